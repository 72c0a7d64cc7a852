//! Reads ISO 2709, and recovers what it can from the faults that real exports have.

use memchr::memchr_iter;

use super::directory::{self, RawRecord};
use super::{DELIMITER, FIELD_END, RECORD_END, frame, number, stated_length};
use crate::marc::charset::{self, FieldDecoder, Habit};
use crate::marc::formats::delimited::{
    is_control, is_control_tag, settle_empty_fields, uncoded_text,
};
use crate::marc::formats::{Context, Parsed, Parser};
use crate::marc::source::{Source, TooLong};
use crate::marc::structure::MAX_INDICATORS;
use crate::marc::warnings::Warnings;
use crate::marc::{Field, Flavour, Record, Subfield, Text, direction, quoted};

/// How much of a file is looked through for its habit, when the first record leaves a doubt.
const LOOK_AHEAD: usize = 256 << 10;

#[derive(Default)]
pub struct Iso2709 {
    habit: Habit,
    has_looked_ahead: bool,
}

impl Parser for Iso2709 {
    fn next(
        &mut self,
        source: &mut Source,
        context: &mut Context,
    ) -> Result<Option<Parsed>, TooLong> {
        let length = frame::length(source)?;
        if !self.has_looked_ahead && !is_utf8(&source.window()[..length]) {
            self.has_looked_ahead = true;
            let rest = source.ahead(length, LOOK_AHEAD).unwrap_or_default();
            let records = rest[..rest.len().min(LOOK_AHEAD)].split(|byte| *byte == RECORD_END);
            records.for_each(|record| self.habit.foresee(record));
        }
        Ok(Some(parse(source.take(length), &mut self.habit, context)))
    }
}

/// What the leader says of a data field's parts.
#[derive(Clone, Copy)]
struct Geometry {
    indicators: usize,
    code_length: usize,
}

fn parse(bytes: &[u8], habit: &mut Habit, context: &mut Context) -> Parsed {
    let RawRecord { leader, fields: raw, data } = cut(bytes, &mut context.warnings)?;
    let flavour = context.options.flavour.unwrap_or_else(|| {
        let field = |tag: &str| raw.iter().find(|field| field.tag == tag.as_bytes());
        let subfields_in_001 =
            field("001").is_some_and(|field| opens_subfield(&data[field.span.clone()]));
        Flavour::from_signs(subfields_in_001, |tag| field(tag).is_some())
    });
    let warnings = &mut context.warnings;
    let stated = context.options.charset;
    // A wrong byte in place of the terminator says nothing about the text.
    let body = &bytes[..bytes.len() - 1];
    let charset = stated.unwrap_or_else(|| charset::detect(body, flavour, habit, warnings));
    let geometry = geometry(bytes, warnings);
    let mut decoder = FieldDecoder::new(data, charset);
    let fields = raw.iter().map(|field| {
        let tag = latin1(field.tag);
        let text = decoder.decode(&tag, field.span.clone(), warnings);
        parse_field(tag, text, geometry, warnings)
    });
    let mut record = Record { fields: fields.collect(), leader: latin1(leader) };
    settle_empty_fields(&mut record);
    context.is_text_clean =
        warnings.is_empty() && decoder.is_plain() && has_only_separators(data, &record);
    Ok(record)
}

/// Whether every control byte went to separate fields and subfields. One pass over the record is
/// several times faster than one over each value.
fn has_only_separators(data: &[u8], record: &Record) -> bool {
    // 0xEF opens U+FFFE and U+FFFF. Counting in bytes lets the compiler vectorise.
    let count =
        |block: &[u8]| block.iter().map(|&byte| u8::from(byte < b' ' || byte == 0xEF)).sum::<u8>();
    let controls: usize = data.chunks(128).map(|block| usize::from(count(block))).sum();
    let separators: usize = record.fields.iter().map(|field| 1 + field.subfields().len()).sum();
    controls == separators
}

fn cut<'a>(bytes: &'a [u8], warnings: &mut Warnings) -> Result<RawRecord<'a>, String> {
    let (stated, length) = (stated_length(bytes), bytes.len());
    let Some(body) = bytes.strip_suffix(&[RECORD_END]) else {
        let body = bytes.trim_ascii_end();
        return match stated {
            Some(stated) if body.ends_with(&[FIELD_END]) && body.len() + 1 >= stated => {
                warnings.add("the record terminator is missing");
                directory::cut(body, warnings)
            }
            Some(stated)
                if (body.len()..=length).contains(&stated)
                    && bytes[..stated].iter().rev().nth(1) == Some(&FIELD_END) =>
            {
                let last = bytes[stated - 1];
                warnings.add(format_args!("the record ends in {last:02X}, not in its terminator"));
                directory::cut(&bytes[..stated - 1], warnings)
            }
            Some(stated) if stated > length => {
                Err(format!("the record is cut short: it has {length} of its {stated} bytes"))
            }
            _ => {
                let start = quoted(&latin1(&bytes[..length.min(40)]));
                Err(format!("{length} bytes that begin {start} are not an ISO 2709 record"))
            }
        };
    };
    if stated != Some(length) {
        let stated = bytes[..length.min(5)].escape_ascii();
        warnings.add(format_args!(
            "the leader gives the length {stated}, but the record has {length} bytes"
        ));
    }
    directory::cut(body, warnings)
}

fn geometry(record: &[u8], warnings: &mut Warnings) -> Geometry {
    match (number(&record[10..11]), number(&record[11..12])) {
        // Unusual counts are believed only of a leader that has its length right.
        (Some(indicators), Some(identifier @ 2..))
            if (indicators, identifier) == (2, 2)
                || stated_length(record) == Some(record.len()) =>
        {
            Geometry { indicators: indicators.max(2), code_length: identifier - 1 }
        }
        _ => {
            let given = record[10..12].escape_ascii();
            warnings.add(format_args!("leader/10-11 is \"{given}\"; read it as \"22\""));
            Geometry { indicators: 2, code_length: 1 }
        }
    }
}

/// Whether a subfield begins right after what could be indicators.
fn opens_subfield(data: &[u8]) -> bool {
    let start = data.iter().take(MAX_INDICATORS + 1).position(|byte| *byte == DELIMITER);
    // Some control numbers end in a stray delimiter.
    start.is_some_and(|at| at + 1 < data.len())
}

fn parse_field(tag: Text, text: &str, geometry: Geometry, warnings: &mut Warnings) -> Field {
    let mut delimiters = memchr_iter(DELIMITER, text.as_bytes());
    let first = delimiters.next();
    let control = match first {
        Some(_) => is_control_tag(&tag) && !opens_subfield(text.as_bytes()),
        None => is_control(&tag, text) && text.len() != geometry.indicators || is_control_tag(&tag),
    };
    if control {
        return Field::control(tag, text);
    }
    let mut start = first.unwrap_or(text.len());
    let head = direction::unmarked(&text[..start]);
    let (indicators, stray) = split_after(&head, geometry.indicators);
    let mut subfields = Vec::new();
    let name = || tag.escape_debug();
    if !stray.is_empty() {
        subfields.push(uncoded_text(&tag, stray, warnings));
    }
    while start < text.len() {
        let end = delimiters.next().unwrap_or(text.len());
        let subfield = text[start + 1..end].trim_start_matches(direction::is_mark);
        match split_after(subfield, geometry.code_length) {
            ("", _) => warnings.add(format_args!("field {}: left out a stray delimiter", name())),
            (code, value) => subfields.push(Subfield::new(code, value)),
        }
        start = end;
    }
    Field::data(tag, indicators, subfields)
}

#[inline(always)]
fn split_after(text: &str, characters: usize) -> (&str, &str) {
    if text.as_bytes().get(..characters).is_some_and(|start| start.iter().all(u8::is_ascii)) {
        return text.split_at(characters);
    }
    text.split_at(text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at))
}

/// One character a byte, so that positions stay where they are.
#[inline]
fn latin1(bytes: &[u8]) -> Text {
    match str::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => text.into(),
        _ => bytes.iter().copied().map(char::from).collect(),
    }
}

fn is_utf8(bytes: &[u8]) -> bool {
    encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len()
}
