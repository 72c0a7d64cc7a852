//! Rules of the formats that mark a subfield with a sign, and do not mark a control field at all:
//! ISO 2709, the line format and `.mrk`.

use crate::marc::structure::{MAX_INDICATORS, is_code, is_indicator, is_tag};
use crate::marc::warnings::Warnings;
use crate::marc::{Field, Flavour, Record, Subfield, direction, quoted};

/// Whether the tag is one of 00X, or Aleph's FMT.
pub fn is_control_tag(tag: &str) -> bool {
    tag.starts_with("00") || tag == "FMT"
}

/// Whether a field with no subfield sign is a control field. Some systems give theirs letter tags.
pub fn is_control(tag: &str, text: &str) -> bool {
    is_control_tag(tag) || (!is_numeric(tag) && text.len() > 2 && !text.starts_with("  "))
}

/// danMARC2 has no control fields, so there a 00X of two characters is a field with no subfields.
pub fn settle_empty_fields(record: &mut Record) {
    if Flavour::detect(record) != Flavour::Danmarc2 {
        return;
    }
    for field in record.fields.iter_mut().filter(|field| field.tag.starts_with("00")) {
        if let Some(indicators) = field.control_value().filter(|value| value.len() == 2) {
            *field = Field::data(field.tag.clone(), indicators, Vec::new());
        }
    }
}

/// The text between a field's indicators and its first subfield.
pub fn uncoded_text(tag: &str, text: &str, warnings: &mut Warnings) -> Subfield {
    warnings.add(format_args!(
        "field {}: the text {} has no subfield code; read it as subfield a",
        tag.escape_debug(),
        quoted(text)
    ));
    Subfield::new("a", text)
}

/// Refuses a record that would be read back as another.
pub fn check(record: &Record, format: &str) -> Result<(), String> {
    match record.fields.iter().find_map(fault) {
        Some(fault) => Err(format!("{fault}, which {format} cannot hold")),
        None => Ok(()),
    }
}

/// The same for the formats that give the leader a line with the tag `LDR`.
pub fn check_as_lines(record: &Record, format: &str) -> Result<(), String> {
    match record.field("LDR") {
        Some(_) => Err(format!("a field has the leader's tag LDR, which {format} cannot hold")),
        None => check(record, format),
    }
}

fn fault(field: &Field) -> Option<String> {
    let (tag, indicators) = (&field.tag, field.indicators());
    if !is_tag(tag.as_bytes()) {
        return Some(format!("a field has the tag {}", quoted(tag)));
    }
    if field.control_value().is_some() && is_numeric(tag) && !is_control_tag(tag) {
        return Some(format!("field {tag} is a control field with a data field's tag"));
    }
    if indicators.len() > MAX_INDICATORS || !indicators.chars().all(is_indicator) {
        return Some(format!("field {tag} has the indicators {}", quoted(indicators)));
    }
    let mut codes = field.subfields().iter().map(|subfield| &subfield.code);
    let code = codes.find(|code| !is_code(code) || code.chars().count() > 1)?;
    Some(format!("field {tag} has the subfield code {}", quoted(code)))
}

fn is_numeric(tag: &str) -> bool {
    tag.bytes().all(|byte| byte.is_ascii_digit())
}

/// Splits off a subfield's code, which is its first visible character.
pub fn split_code(subfield: &str) -> (&str, &str) {
    let subfield = subfield.trim_start_matches(direction::is_mark);
    subfield.split_at(subfield.chars().next().map_or(0, char::len_utf8))
}
