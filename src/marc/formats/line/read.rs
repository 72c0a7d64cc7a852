use std::borrow::Cow;

use super::sign::{SIGNS, Sign};
use super::{CONTINUATION, LEADER_TAG, WIDTH, starts_padded};
use crate::marc::charset::danmarc2;
use crate::marc::formats::delimited::{
    is_control, is_control_tag, settle_empty_fields, split_code,
};
use crate::marc::formats::lines::{self, Block, Role};
use crate::marc::formats::{Context, Parsed, Parser};
use crate::marc::source::{Source, TooLong};
use crate::marc::structure::{MAX_INDICATORS, is_tag};
use crate::marc::warnings::Warnings;
use crate::marc::{
    Charset, Content, Field, Flavour, Record, Subfield, Text, direction, leader, quoted,
};

pub struct Line;

pub fn opens(head: &[u8]) -> bool {
    let line = head.split(|byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or_default();
    let is_field = match line {
        [b'0', b'0', b'1'..=b'9', b' ', ..] => true,
        [_, _, _, b' ', _, _, b' ', b'*' | b'$', ..] | [_, _, _, b' ', _, _, b'*' | b'$', ..] => {
            is_tag(&line[..3])
        }
        _ => false,
    };
    is_field || is_leader(line)
}

fn is_leader(line: &[u8]) -> bool {
    leader_start(line).is_some()
}

/// A leader follows its tag, or stands bare, as yaz-marcdump writes it.
fn leader_start(line: &[u8]) -> Option<usize> {
    let is_bare = || {
        (leader::LENGTH - 4..=leader::LENGTH).contains(&line.trim_ascii_end().len())
            && line[..5].iter().all(u8::is_ascii_digit)
    };
    let after = |tag: &str| line.strip_prefix(tag.as_bytes())?.strip_prefix(b" ");
    // Koha and Voyager show it as field 000.
    let as_field = || after("000").filter(|rest| rest.trim_ascii_end().ends_with(b"4500"));
    let rest = after(LEADER_TAG).or_else(|| after("LEADER")).or_else(as_field);
    rest.map(|rest| line.len() - rest.len()).or_else(|| is_bare().then_some(0))
}

fn role(line: &[u8], previous: &[u8]) -> Role {
    // A run of spaces in a value can fill a whole continuation line.
    let continues = line.starts_with(CONTINUATION.as_bytes()) && previous.len() >= WIDTH;
    match line.trim_ascii() {
        _ if continues => Role::Field,
        b"" | b"\x1A" => Role::End,
        [b'$', rest @ ..] if direction::after_marks(rest).is_empty() => Role::End,
        _ if is_leader(line) => Role::Leader,
        _ => Role::Field,
    }
}

impl Parser for Line {
    fn next(
        &mut self,
        source: &mut Source,
        context: &mut Context,
    ) -> Result<Option<Parsed>, TooLong> {
        let block = lines::take_block(source, role)?;
        Ok((!block.bytes.is_empty()).then(|| parse(&block, context)))
    }
}

fn parse(block: &Block, context: &mut Context) -> Parsed {
    let text = context.decode(block.bytes, None);
    lines::check_size(&text, b"*$|")?;
    let lines: Vec<_> =
        lines::numbered(&text, block.first_line, &SIGNS, &mut context.warnings).collect();
    let sign = Sign::of(lines.iter().map(|it| it.1).filter(|line| !is_leader(line.as_bytes())));
    let mut record = Record::default();
    for (number, line) in join_continuations(lines, sign, &mut context.warnings) {
        let line = direction::unmarked_head(line, &[sign.character()], "001 ".len());
        if let Some(start) = leader_start(line.as_bytes()) {
            record.leader = line[start..].into();
        } else {
            let field = parse_field(&line, sign);
            record.fields.push(field.map_err(|cause| format!("line {number}: {cause}"))?);
        }
    }
    if sign == Sign::Asterisk {
        if is_padded(&record, &mut context.warnings) {
            remove_padding(&mut record);
        } else if Flavour::detect(&record) == Flavour::Danmarc2 {
            warn_of_trailing_space(&record, &mut context.warnings);
        }
        let marks_first = context.options.charset == Some(Charset::Danmarc2);
        record.fields.iter_mut().for_each(|field| unescape(field, marks_first));
    } else {
        remove_alignment(&mut record, sign);
        restore_blank_indicators(&mut record, &mut context.warnings);
    }
    lines::warn_of_slips(&record, &mut context.warnings);
    settle_empty_fields(&mut record);
    let flavour = context.options.flavour.unwrap_or_else(|| Flavour::detect(&record));
    if record.leader.is_empty() && flavour == Flavour::Danmarc2 {
        record.leader = leader::default(flavour).into();
    }
    Ok(record)
}

/// Gives each field on one line. In the strict format, four spaces continue a line at any letter.
/// Any other indented line was wrapped between two words, unless it is a field of its own.
fn join_continuations<'a>(
    lines: Vec<(usize, &'a str)>,
    sign: Sign,
    warnings: &mut Warnings,
) -> Vec<(usize, Cow<'a, str>)> {
    /// No writer wraps a line that is shorter.
    const WRAPPED: usize = 60;
    let mut joined: Vec<(usize, Cow<str>)> = Vec::new();
    let mut has_indented_fields = false;
    for (number, line) in lines {
        let text = line.trim_ascii_start();
        let is_field = opens(text.as_bytes());
        let is_strict = sign == Sign::Asterisk && !(is_field && has_indented_fields);
        let continued = line.strip_prefix(CONTINUATION).filter(|_| is_strict);
        match (joined.last_mut(), continued) {
            (Some((_, previous)), Some(rest)) if !is_field || previous.len() >= WRAPPED => {
                previous.to_mut().push_str(rest);
            }
            (Some((_, previous)), _) if !is_field && text.len() < line.len() => {
                lines::join_wrapped(previous, (number, line), warnings);
            }
            _ => {
                has_indented_fields |= text.len() < line.len();
                joined.push((number, text.into()));
            }
        }
    }
    joined
}

/// A dump may line its leader and control fields up with the data fields' text.
fn remove_alignment(record: &mut Record, sign: Sign) {
    const INDICATORS_PLACE: &str = "   ";
    let leader =
        record.leader.strip_prefix(INDICATORS_PLACE).filter(|it| it.len() >= leader::LENGTH);
    if leader.is_none() && !sign.implies_a() {
        return;
    }
    record.leader = leader.unwrap_or(&record.leader).into();
    let mut values = record.fields.iter().filter_map(Field::control_value);
    if values.all(|value| value.starts_with(INDICATORS_PLACE)) {
        for field in &mut record.fields {
            if let Content::Control(value) = &mut field.content {
                *value = value[INDICATORS_PLACE.len()..].into();
            }
        }
    }
}

/// A dump may show a blank indicator by a sign.
fn restore_blank_indicators(record: &mut Record, warnings: &mut Warnings) {
    const BLANKS: [char; 3] = ['_', '#', '\\'];
    for field in &mut record.fields {
        if let Content::Data { indicators, .. } = &mut field.content
            && let Some(shown) = indicators.chars().find(|it| BLANKS.contains(it))
        {
            warnings.add(format_args!("read the indicator {shown} as a blank"));
            *indicators = indicators.replace(BLANKS, " ").into();
        }
    }
}

/// Padding and escapes are left in.
fn parse_field(line: &str, sign: Sign) -> Result<Field, String> {
    let (tag, rest) = line.split_once(' ').unwrap_or((line, ""));
    if sign.implies_a()
        && tag.bytes().all(|byte| byte.is_ascii_digit())
        && !is_control_tag(tag)
        && let Some((indicators, text)) = rest.split_at_checked("10 ".len())
        && indicators.ends_with(' ')
        && !text.is_empty()
        && !text.starts_with(sign.character())
    {
        let coded = format!("{}a{text}", sign.character());
        return Ok(Field::data(tag, &indicators[..2], parse_subfields(&coded, sign)));
    }
    let start = sign.find(rest, true);
    let head = &rest[..start.unwrap_or(rest.len())];
    let width = |text| danmarc2::unescape(text).count();
    let fits = width(head) <= MAX_INDICATORS + 1;
    let is_data = match start {
        // A bar fills the places of a fixed field that have no code.
        Some(_) if is_control_tag(tag) && sign.implies_a() => false,
        Some(_) if is_control_tag(tag) => {
            let is_tight = matches!(head.as_bytes(), [b'0', b'0'..=b'9']) && sign == Sign::Asterisk;
            is_tight || (fits && head.len() > 2 && head.ends_with(' '))
        }
        Some(_) => fits,
        None => width(rest.trim_end()) <= 2 && !is_control_tag(tag),
    };
    match start {
        Some(start) if is_data => {
            let indicators = head.strip_suffix(' ').filter(|_| head.len() != 2).unwrap_or(head);
            Ok(Field::data(tag, indicators, parse_subfields(&rest[start..], sign)))
        }
        None if is_data && is_tag(tag.as_bytes()) => {
            let blanks = " ".repeat(2 - width(rest.trim_end()));
            Ok(Field::data(tag, [rest.trim_end(), &blanks].concat(), Vec::new()))
        }
        _ if is_tag(tag.as_bytes()) && is_upper(tag) && is_control(tag, rest) => {
            Ok(Field::control(tag, rest))
        }
        _ => Err(format!(
            "{} is not a field, such as 245 00 {}aTitle",
            quoted(line),
            sign.character()
        )),
    }
}

/// Tells a local system's letter tag from the first word of a stray sentence.
pub fn is_upper(tag: &str) -> bool {
    !tag.bytes().any(|byte| byte.is_ascii_lowercase())
}

/// `text` starts with a sign.
fn parse_subfields(mut text: &str, sign: Sign) -> Vec<Subfield> {
    let mut subfields = Vec::new();
    while let Some(subfield) = text.strip_prefix(sign.character()) {
        let (code, rest) = split_code(subfield);
        let mut value;
        (value, text) = rest.split_at(sign.find(rest, false).unwrap_or(rest.len()));
        if let Sign::Padded(_) = sign {
            value = value.strip_prefix(' ').unwrap_or(value);
            value = value.strip_suffix(' ').filter(|_| !text.is_empty()).unwrap_or(value);
        }
        // A display sets its subfields apart with blanks, which are not the record's.
        if sign.implies_a() {
            value = value.trim_end_matches(' ');
        }
        subfields.push(Subfield::new(code, value));
    }
    subfields
}

/// Decides for the whole record, so that one value that starts with a space stays as it is.
fn is_padded(record: &Record, warnings: &mut Warnings) -> bool {
    let (mut padded, mut strict) = (Vec::new(), 0);
    for field in &record.fields {
        let values = || field.subfields().iter().map(|subfield| &subfield.value);
        let is_spaced = values().all(|value| value.is_empty() || value.starts_with(' '))
            && values().rev().skip(1).all(|value| value.ends_with(' '));
        if !is_spaced {
            strict += 1;
        } else if values().any(|value| starts_padded(value)) {
            padded.push(&field.tag);
        }
    }
    let is_padded = !padded.is_empty() && padded.len() >= strict;
    if let (false, Some(tag)) = (is_padded, padded.first()) {
        let tag = quoted(tag);
        warnings.add(format_args!("field {tag} looks padded in a strict record; kept its spaces"));
    }
    is_padded
}

/// Nobody sees such a space, and it makes a code or a number another. MARC 21 has values that
/// end in one by rule.
fn warn_of_trailing_space(record: &Record, warnings: &mut Warnings) {
    let ends_in_space = |field: &&Field| {
        field.subfields().last().is_some_and(|last| last.value.ends_with([' ', '\t']))
    };
    if let Some(field) = record.fields.iter().find(ends_in_space) {
        warnings
            .add(format_args!("the line of field {} ends in a blank; kept it", quoted(&field.tag)));
    }
}

fn remove_padding(record: &mut Record) {
    for subfield in record.fields.iter_mut().filter_map(Field::subfields_mut).flatten() {
        subfield.value = subfield.value.trim_matches(' ').into();
    }
}

fn unescape(field: &mut Field, marks_first: bool) {
    let unescape = |text: &mut Text, marks_first| {
        if marks_first {
            *text = danmarc2::decode(text).into();
        } else if text.contains('@') {
            *text = danmarc2::unescape(text).collect();
        }
    };
    match &mut field.content {
        Content::Control(value) => unescape(value, marks_first),
        Content::Data { indicators, subfields } => {
            unescape(indicators, false);
            subfields.iter_mut().for_each(|subfield| unescape(&mut subfield.value, marks_first));
        }
    }
}
