//! MarcEdit's mnemonic text, `=245  10$aTitle$cMore`, with a backslash for a blank.

use std::borrow::Cow;
use std::fmt::Write;

use super::delimited::{self, is_control, is_control_tag, settle_empty_fields, split_code};
use super::lines::{self, Block, Role};
use super::{Context, MAX_TEXT_RECORD, Parsed, Parser, Syntax};
use crate::marc::charset::{self, mnemonics};
use crate::marc::source::{Source, TooLong};
use crate::marc::structure::{MAX_INDICATORS, is_tag};
use crate::marc::warnings::Warnings;
use crate::marc::{Content, Field, Flavour, Record, Subfield, Text, direction, leader, quoted};

pub const SYNTAX: Syntax = Syntax {
    name: "mrk",
    media_type: "text/plain",
    extension: "mrk",
    opens: |head| matches!(head, [b'=', _, _, _, b' ' | b'\t', ..] if is_tag(&head[1..4])),
    parser: || Box::new(Mrk),
    max_record: MAX_TEXT_RECORD,
    write,
    prologue: "",
    header: "",
    separator: "",
    footer: "",
};

struct Mrk;

impl Parser for Mrk {
    fn next(
        &mut self,
        source: &mut Source,
        context: &mut Context,
    ) -> Result<Option<Parsed>, TooLong> {
        let block = lines::take_block(source, |line, _| match line.trim_ascii_end() {
            b"" | b"\x1A" => Role::End,
            _ if line.trim_ascii_start().starts_with(b"=LDR") => Role::Leader,
            _ => Role::Field,
        })?;
        Ok(Some(parse(&block, context)))
    }
}

fn parse(block: &Block, context: &mut Context) -> Parsed {
    // MarcEdit leaves MARC-8 bytes as they are when it is not asked to convert them.
    let leader = block.bytes.strip_prefix(b"=LDR  ").unwrap_or_default();
    let says_unicode = leader.get(leader::CHARSET) == Some(&b'a');
    if context.options.charset.is_none() {
        context.options.charset =
            charset::detect_marc8_text(block.bytes, says_unicode, &mut context.warnings);
    }
    let text = context.decode(block.bytes, None);
    lines::check_size(&text, b"$")?;
    let mut record = Record::default();
    for (number, line) in join_wrapped(&text, block.first_line, &mut context.warnings) {
        let line = &direction::unmarked_head(line, &['$'], "=001  ".len());
        let not_a_field =
            || format!("line {number}: {} is not a field, such as =245  10$aTitle", quoted(line));
        let (tag, rest) = split_tag(line).ok_or_else(not_a_field)?;
        if tag == "LDR" || (tag == "000" && number == block.first_line && !rest.contains('$')) {
            record.leader = unescape_blanks(rest);
        } else {
            let field = parse_field(tag, rest, &mut context.warnings);
            record.fields.push(field.ok_or_else(not_a_field)?);
        }
    }
    settle_empty_fields(&mut record);
    lines::warn_of_slips(&record, &mut context.warnings);
    let says_marc8 = record.leader.as_bytes().get(leader::CHARSET) == Some(&b' ');
    if says_marc8 && text.contains("&#x") && Flavour::detect(&record) == Flavour::Marc21 {
        for subfield in record.fields.iter_mut().filter_map(Field::subfields_mut).flatten() {
            subfield.value = charset::resolve_references(&subfield.value).into();
        }
    }
    Ok(record)
}

/// Joins the lines that an editor has wrapped. One that is neither indented nor follows a long
/// line is more likely a stray.
fn join_wrapped<'a>(
    text: &'a str,
    first_line: usize,
    warnings: &mut Warnings,
) -> Vec<(usize, Cow<'a, str>)> {
    const LONG: usize = 50;
    let mut joined: Vec<(usize, Cow<str>)> = Vec::new();
    let mut has_subfields = false;
    for (number, line) in lines::numbered(text, first_line, &['$'], warnings) {
        let rest = line.trim_ascii_start();
        let is_field = matches!(
            rest.as_bytes(),
            [b'=', b'0'..=b'9' | b'L', ..] | [b'0'..=b'9', _, _, b' ', b' ', ..]
        );
        let may_continue = has_subfields && !is_field && !line.starts_with('=');
        match joined.last_mut().filter(|_| may_continue) {
            Some((_, previous)) if line.starts_with([' ', '\t', '$']) || previous.len() >= LONG => {
                lines::join_wrapped(previous, (number, line), warnings);
            }
            _ => {
                has_subfields = line.contains('$');
                joined.push((number, rest.into()));
            }
        }
    }
    joined
}

fn split_tag(line: &str) -> Option<(&str, &str)> {
    let line = line.strip_prefix('=')?;
    let (tag, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    Some((tag, rest.strip_prefix(' ').unwrap_or(rest)))
}

fn parse_field(tag: &str, text: &str, warnings: &mut Warnings) -> Option<Field> {
    let (head, mut rest) = text.split_at(text.find('$').unwrap_or(text.len()));
    let mut indicators = unescape_blanks(head);
    let count = indicators.chars().count();
    let control = match rest {
        "" => is_control(tag, &indicators),
        _ => is_control_tag(tag) && !(2..=MAX_INDICATORS).contains(&count),
    };
    if control {
        return Some(Field::control(tag, unescape_blanks(text)));
    }
    let mut subfields = Vec::new();
    // A blank indicator is a backslash, so a space after the usual two is a slip.
    match head.split_at_checked(2).filter(|(usual, _)| !usual.contains('{')) {
        Some((usual, more)) if more.trim_ascii().is_empty() => indicators = unescape_blanks(usual),
        Some((usual, more)) if !rest.is_empty() && is_prose(more) => {
            subfields.push(delimited::uncoded_text(tag, &mnemonics::decode(more), warnings));
            indicators = unescape_blanks(usual);
        }
        _ if count > if rest.is_empty() { 2 } else { MAX_INDICATORS } => return None,
        _ => {}
    }
    while let Some(subfield) = rest.strip_prefix('$') {
        let (code, after) = split_code(subfield);
        let value;
        (value, rest) = after.split_at(after.find('$').unwrap_or(after.len()));
        if value.is_empty()
            && matches!(rest.as_bytes(), [b'$', b'0'..=b'9', b'0'..=b'9' | b'.', ..])
        {
            let tag = quoted(tag);
            warnings.add(format_args!("field {tag} may hold a price; write its $ as {{dollar}}"));
        }
        subfields.push(Subfield::new(code, mnemonics::decode(value)));
    }
    Some(Field::data(tag, indicators, subfields))
}

/// Whether it is a word or more, and not further indicators.
fn is_prose(text: &str) -> bool {
    !text.contains(['\\', '{']) && text.chars().filter(|sign| sign.is_alphabetic()).count() >= 3
}

fn unescape_blanks(text: &str) -> Text {
    mnemonics::decode(&text.replace('\\', " "))
}

fn write(out: &mut String, record: &Record, _: Flavour) -> Result<(), String> {
    delimited::check_as_lines(record, ".mrk")?;
    out.push_str("=LDR  ");
    push_escaped(out, &record.leader, ' ');
    for field in &record.fields {
        out.extend(["\n=", &field.tag, "  "]);
        match &field.content {
            Content::Control(value) => push_escaped(out, value, '\\'),
            Content::Data { subfields, .. } => {
                push_escaped(out, &field.padded_indicators().collect::<Text>(), '\\');
                for subfield in subfields {
                    out.extend(["$", &subfield.code]);
                    push_escaped(out, &subfield.value, ' ');
                }
            }
        }
    }
    out.push_str("\n\n");
    Ok(())
}

fn push_escaped(out: &mut String, text: &str, blank: char) {
    for character in text.chars() {
        match character {
            ' ' => out.push(blank),
            '$' => out.push_str("{dollar}"),
            '\\' => out.push_str("{bsol}"),
            '{' => out.push_str("{lcub}"),
            '}' => out.push_str("{rcub}"),
            '\0'..' ' => _ = write!(out, "{{{:02X}}}", u32::from(character)),
            _ => out.push(character),
        }
    }
}
