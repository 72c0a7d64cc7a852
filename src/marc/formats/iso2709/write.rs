//! Writes ISO 2709. A record that does not fit is refused; no number is ever wrapped.

use super::{DELIMITER, FIELD_END, RECORD_END};
use crate::marc::charset::danmarc2;
use crate::marc::formats::delimited;
use crate::marc::leader::{self, DIRECTORY_ENTRY, MAX_RECORD_LENGTH};
use crate::marc::{Content, Field, Flavour, Record};

const MAX_FIELD_LENGTH: usize = 9_999;

pub fn write(out: &mut String, record: &Record, flavour: Flavour) -> Result<(), String> {
    delimited::check(record, "ISO 2709")?;
    let (length, base) = leader::lengths(record);
    if length > MAX_RECORD_LENGTH {
        return Err(too_long("the record", length, MAX_RECORD_LENGTH));
    }
    let indicators = leader::indicator_count(record);
    let mut directory = Vec::with_capacity(base);
    let mut data = String::with_capacity(length - base);
    for field in &record.fields {
        let start = data.len();
        write_field(&mut data, field, indicators)?;
        let length = data.len() - start;
        if length > MAX_FIELD_LENGTH {
            return Err(too_long(&format!("field {}", field.tag), length, MAX_FIELD_LENGTH));
        }
        let mut entry = [0; DIRECTORY_ENTRY];
        entry[..3].copy_from_slice(field.tag.as_bytes());
        leader::put_number(&mut entry[3..7], length);
        leader::put_number(&mut entry[7..], start);
        directory.extend(entry);
    }
    let mut leader = leader::repaired(&record.leader, flavour);
    leader::put_lengths(&mut leader, length, base);
    leader::put_number(&mut leader[10..12], indicators * 10 + 2);
    leader[20..23].copy_from_slice(b"450");
    // Unmarked, such text would be read back as escapes of the danMARC2 character set.
    if flavour == Flavour::Danmarc2 && danmarc2::looks_escaped(data.as_bytes()) {
        leader[leader::CHARSET] = b'a';
    }
    out.push_str(&String::from_utf8_lossy(&leader));
    out.push_str(&String::from_utf8_lossy(&directory));
    out.push(FIELD_END.into());
    out.push_str(&data);
    out.push(RECORD_END.into());
    Ok(())
}

fn write_field(out: &mut String, field: &Field, indicator_count: usize) -> Result<(), String> {
    let push_value = |out: &mut String, value: &str| {
        if memchr::memchr3(RECORD_END, FIELD_END, DELIMITER, value.as_bytes()).is_some() {
            return Err(format!("field {} holds one of ISO 2709's separator bytes", field.tag));
        }
        out.push_str(value);
        Ok(())
    };
    match &field.content {
        Content::Control(value) => push_value(out, value)?,
        Content::Data { indicators, subfields } => {
            out.push_str(indicators);
            out.extend(std::iter::repeat_n(' ', indicator_count - indicators.len()));
            for subfield in subfields {
                out.push(DELIMITER.into());
                out.push_str(&subfield.code);
                push_value(out, &subfield.value)?;
            }
        }
    }
    out.push(FIELD_END.into());
    Ok(())
}

fn too_long(what: &str, length: usize, limit: usize) -> String {
    format!(
        "{what} is too long for ISO 2709: {length} bytes, and the limit is {limit}; use MARCXML"
    )
}
