//! The bytes of a stored version, as `docs/storage.md` describes them.

use super::records::{Item, Stored};
use crate::marc::{Content, Field, Subfield, Text};

const ENCODING: u8 = 1;
/// LZ4 cannot do better, so a larger claim is damage and must not be allocated.
const BEST_RATIO: usize = 256;

pub fn encode(stored: &Stored) -> Vec<u8> {
    let mut body = Vec::with_capacity(4096);
    put_text(&mut body, &stored.record.leader);
    put_number(&mut body, stored.record.fields.len() as u64);
    for field in &stored.record.fields {
        put_text(&mut body, &field.tag);
        match &field.content {
            Content::Control(value) => {
                body.push(0);
                put_text(&mut body, value);
            }
            Content::Data { indicators, subfields } => {
                body.push(1);
                put_text(&mut body, indicators);
                put_subfields(&mut body, subfields);
            }
        }
    }
    put_number(&mut body, stored.items.len() as u64);
    for item in &stored.items {
        put_number(&mut body, item.itemnumber);
        put_subfields(&mut body, &item.subfields);
    }
    let mut bytes = vec![ENCODING];
    put_text(&mut bytes, &serde_json::to_string(stored).expect("the heading has only string keys"));
    put_number(&mut bytes, body.len() as u64);
    bytes.extend(lz4_flex::block::compress(&body));
    bytes
}

fn put_subfields(out: &mut Vec<u8>, subfields: &[Subfield]) {
    put_number(out, subfields.len() as u64);
    for subfield in subfields {
        put_text(out, &subfield.code);
        put_text(out, &subfield.value);
    }
}

fn put_text(out: &mut Vec<u8>, text: &str) {
    put_number(out, text.len() as u64);
    out.extend_from_slice(text.as_bytes());
}

fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub fn decode(bytes: &[u8]) -> Option<Stored> {
    let mut input = Input(bytes.strip_prefix(&[ENCODING])?);
    let mut stored: Stored = serde_json::from_str(input.str()?).ok()?;
    let length = usize::try_from(input.number()?)
        .ok()
        .filter(|length| length / BEST_RATIO <= bytes.len())?;
    let body = lz4_flex::block::decompress(input.0, length).ok()?;
    let mut input = Input(&body);
    stored.record.leader = input.text()?;
    stored.record.fields = input.list(|input| {
        let tag = input.text()?;
        match input.number()? {
            0 => Some(Field::control(tag, input.text()?)),
            1 => Some(Field::data(tag, input.text()?, input.subfields()?)),
            _ => None,
        }
    })?;
    stored.items = input
        .list(|input| Some(Item { itemnumber: input.number()?, subfields: input.subfields()? }))?;
    input.0.is_empty().then_some(stored)
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    fn str(&mut self) -> Option<&'a str> {
        let length = usize::try_from(self.number()?).ok()?;
        str::from_utf8(self.0.split_off(..length)?).ok()
    }

    fn text(&mut self) -> Option<Text> {
        self.str().map(Text::from)
    }

    fn subfields(&mut self) -> Option<Vec<Subfield>> {
        self.list(|input| Some(Subfield { code: input.text()?, value: input.text()? }))
    }

    fn list<T>(&mut self, element: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = usize::try_from(self.number()?).ok().filter(|count| *count <= self.0.len())?;
        let mut list = Vec::with_capacity(count);
        for _ in 0..count {
            list.push(element(self)?);
        }
        Some(list)
    }
}
