use std::fmt::Write;

use super::read::is_upper;
use super::{CONTINUATION, LEADER_TAG, WIDTH, starts_padded};
use crate::marc::formats::delimited;
use crate::marc::{Field, Flavour, Record, Text};

const SPACE: &str = "@0020";

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Strict,
    Padded,
    /// Padded, for reading only: nothing is escaped, and the sign is the flavour's.
    Display(char),
}

/// A field as cataloguers write it, `245 10 $a Title $c More`, with the flavour's subfield sign.
/// Nothing is escaped, so text that is to be read back needs `Format::LinePadded` instead.
pub fn padded_line(field: &Field, flavour: Flavour) -> String {
    line(field, Style::Display(flavour.subfield_sign()))
}

pub fn strict(out: &mut String, record: &Record, flavour: Flavour) -> Result<(), String> {
    begin(out, record, flavour)?;
    for field in &record.fields {
        let mut line = line(field, Style::Strict);
        // A reader cannot tell such a space from one that an editor has left.
        if flavour == Flavour::Danmarc2 && !field.subfields().is_empty() {
            let end = line.trim_end_matches(' ').len();
            line.replace_range(end.., &SPACE.repeat(line.len() - end));
        }
        let (mut rest, mut room) = (line.as_str(), WIDTH);
        while let Some((end, _)) = rest.char_indices().nth(room) {
            out.extend([&rest[..end], "\n", CONTINUATION]);
            (rest, room) = (&rest[end..], WIDTH - CONTINUATION.len());
        }
        out.extend([rest, "\n"]);
    }
    out.push_str("$\n");
    Ok(())
}

pub fn padded(out: &mut String, record: &Record, flavour: Flavour) -> Result<(), String> {
    begin(out, record, flavour)?;
    for field in &record.fields {
        out.extend([&line(field, Style::Padded), "\n"]);
    }
    out.push('\n');
    Ok(())
}

fn begin(out: &mut String, record: &Record, flavour: Flavour) -> Result<(), String> {
    delimited::check_as_lines(record, "the line format")?;
    let reads_as_prose = |field: &&Field| field.control_value().is_some() && !is_upper(&field.tag);
    if let Some(Field { tag, .. }) = record.fields.iter().find(reads_as_prose) {
        return Err(format!(
            "{tag} is a control field with a small letter in its tag, which the line format cannot hold"
        ));
    }
    // Danish systems expect no leader: what it says is in fields 004, 008 and 009.
    if flavour != Flavour::Danmarc2 {
        out.extend([LEADER_TAG, " ", &record.leader, "\n"]);
    }
    Ok(())
}

fn line(field: &Field, style: Style) -> String {
    let mut line = format!("{} ", field.tag);
    if let Some(value) = field.control_value() {
        push_escaped(&mut line, value, style);
        return line;
    }
    push_escaped(&mut line, &field.padded_indicators().collect::<Text>(), style);
    for (index, subfield) in field.subfields().iter().enumerate() {
        if index == 0 || style != Style::Strict {
            line.push(' ');
        }
        line.push(if let Style::Display(sign) = style { sign } else { '*' });
        line.push_str(&subfield.code);
        if style != Style::Strict && !subfield.value.is_empty() {
            line.push(' ');
        }
        push_value(&mut line, &subfield.value, style);
    }
    line
}

/// Escapes a space at either end where it would be taken for padding.
fn push_value(line: &mut String, value: &str, style: Style) {
    let (guard_start, guard_end) = match style {
        Style::Strict => (starts_padded(value), false),
        Style::Padded => (true, true),
        Style::Display(_) => (false, false),
    };
    let after = value.strip_prefix(' ').filter(|_| guard_start);
    let value = after.unwrap_or(value);
    let before = value.strip_suffix(' ').filter(|_| guard_end);
    line.push_str(after.map_or("", |_| SPACE));
    push_escaped(line, before.unwrap_or(value), style);
    line.push_str(before.map_or("", |_| SPACE));
}

fn push_escaped(line: &mut String, text: &str, style: Style) {
    if let Style::Display(_) = style {
        return line.push_str(text);
    }
    for character in text.chars() {
        match character {
            '*' | '@' => line.extend(['@', character]),
            '\0'..' ' => _ = write!(line, "@{:04X}", u32::from(character)),
            _ => line.push(character),
        }
    }
}
