//! Tags, indicators, codes and characters: what is sound, and what can safely be made so.

use super::warnings::Warnings;
use super::{Content, Field, Flavour, Record, Text, leader, quoted};
use crate::xml::{first_illegal, is_legal};

pub const MAX_INDICATORS: usize = 9;
/// Stands in for a subfield code that is missing or cannot be shown.
const UNKNOWN_CODE: &str = "?";

pub fn is_tag(tag: &[u8]) -> bool {
    tag.len() == 3 && tag.iter().all(u8::is_ascii_alphanumeric)
}

pub fn is_indicator(indicator: char) -> bool {
    matches!(indicator, ' '..='~')
}

pub fn is_code(code: &str) -> bool {
    let is_visible = |sign: char| !sign.is_control() && !sign.is_whitespace() && is_legal(sign);
    matches!(code.as_bytes(), [b'!'..=b'~']) || (!code.is_empty() && code.chars().all(is_visible))
}

/// Mends the leader, tags, indicators and codes. The error is why the record is past mending.
pub fn repair(
    record: &mut Record,
    flavour: Flavour,
    warnings: &mut Warnings,
) -> Result<(), String> {
    take_leader_field(record, warnings);
    if record.fields.is_empty() {
        return Err("the record has no fields".into());
    }
    repair_leader(record, flavour, warnings);
    if let Some(mended) = unimarc_in_unicode(record, flavour) {
        record.field_mut("100").into_iter().for_each(|field| field.set("a", &*mended));
    }
    for field in &mut record.fields {
        if !is_tag(field.tag.as_bytes()) {
            repair_tag(field, warnings)?;
        }
        let Field { tag, content } = field;
        let (indicators, subfields) = match content {
            Content::Data { indicators, subfields } => (indicators, subfields),
            Content::Control(value) => {
                repair_blanks(tag, value, warnings);
                continue;
            }
        };
        if indicators.len() < 2 || !indicators.chars().all(is_indicator) {
            repair_indicators(tag, indicators, warnings);
        }
        for subfield in subfields.iter_mut().filter(|subfield| !is_code(&subfield.code)) {
            let code = quoted(&subfield.code);
            warnings.add(format_args!(
                "field {tag}: replaced the subfield code {code} with {UNKNOWN_CODE:?}"
            ));
            subfield.code = UNKNOWN_CODE.into();
        }
    }
    Ok(())
}

/// UNIMARC names its character sets in 100 $a/26-29. This is that value as it should be in
/// Unicode, if it is not so already.
pub fn unimarc_in_unicode(record: &Record, flavour: Flavour) -> Option<String> {
    let given = (flavour == Flavour::Unimarc).then(|| record.field("100")?.value("a"))??;
    if !given.is_ascii() || given.get(26..30)? == "50  " {
        return None;
    }
    Some([&given[..26], "50  ", &given[30..]].concat())
}

/// Replaces the control characters that have no place in a record's text.
pub fn repair_text(record: &mut Record, warnings: &mut Warnings) {
    for Field { tag, content } in &mut record.fields {
        match content {
            Content::Control(value) => repair_value(tag, value, warnings),
            Content::Data { subfields, .. } => {
                for subfield in subfields {
                    repair_value(tag, &mut subfield.value, warnings);
                }
            }
        }
    }
}

/// Aleph writes the leader as a control field, in place of the real one or beside it.
fn take_leader_field(record: &mut Record, warnings: &mut Warnings) {
    let is_leader =
        |field: &Field| field.tag == "LDR" && field.control_value().is_some_and(leader::is_sound);
    let Some(at) = record.fields.iter().position(is_leader) else { return };
    let field = record.fields.remove(at);
    if record.leader.is_empty() {
        record.leader = field.control_value().unwrap_or_default().replace(['^', '-'], " ").into();
        warnings.add("read the field LDR as the leader");
    } else {
        warnings.add("left out the field LDR, since the record has a leader");
    }
}

fn repair_leader(record: &mut Record, flavour: Flavour, warnings: &mut Warnings) {
    let given = record.leader.clone();
    leader::repair(record, flavour);
    let fault = match given.chars().count() {
        _ if leader::is_sound(&given) => return,
        0 => "is missing".into(),
        leader::LENGTH => {
            format!("{} holds a character that is not printable ASCII", quoted(&given))
        }
        length => format!("has {length} characters instead of {}", leader::LENGTH),
    };
    warnings.add(format_args!("the leader {fault}; replaced it with {:?}", record.leader));
}

/// Restores the leading zeros that a spreadsheet or a number column drops.
fn repair_tag(field: &mut Field, warnings: &mut Warnings) -> Result<(), String> {
    let given = quoted(&field.tag);
    let digits = field.tag.trim_start_matches([' ', '0']);
    let written = field.tag.bytes().filter(u8::is_ascii_digit).count();
    let numeric = field.tag.len() <= 3 && digits.bytes().all(|byte| byte.is_ascii_digit());
    // One digit makes a tag of the form 00X, which is no safe guess for a data field.
    let enough = if field.control_value().is_some() { 1 } else { 2 };
    if !numeric || written < enough {
        return Err(format!("the tag {given} is not three letters or digits"));
    }
    field.tag = format!("{digits:0>3}").into();
    warnings.add(format_args!("the tag {given} is not three digits; read it as {}", field.tag));
    Ok(())
}

/// A web page keeps a fixed field's blanks from collapsing by showing them as no-break spaces.
fn repair_blanks(tag: &str, value: &mut Text, warnings: &mut Warnings) {
    if !value.is_ascii() && matches!(tag, "006" | "007" | "008") && value.contains('\u{A0}') {
        warnings.add(format_args!("field {tag}: replaced the no-break spaces with blanks"));
        *value = value.replace('\u{A0}', " ").into();
    }
}

fn repair_indicators(tag: &str, indicators: &mut Text, warnings: &mut Warnings) {
    let kept = indicators.chars().map(|given| if is_indicator(given) { given } else { ' ' });
    let repaired = format!("{:2}", kept.collect::<String>());
    if indicators.is_empty() {
        warnings.add(format_args!("field {tag} has no indicators; read them as blanks"));
    } else {
        let given = quoted(indicators);
        warnings
            .add(format_args!("field {tag}: replaced the indicators {given} with {repaired:?}"));
    }
    *indicators = repaired.into();
}

fn repair_value(tag: &str, value: &mut Text, warnings: &mut Warnings) {
    if let Some((_, first)) = first_illegal(value) {
        let (tag, point) = (tag.escape_debug().take(30).collect::<String>(), u32::from(first));
        warnings.add(format_args!(
            "field {tag}: replaced the control character U+{point:04X} with U+FFFD"
        ));
        *value = value.replace(|character| !is_legal(character), "\u{FFFD}").into();
    }
}
