//! The bytes of a stored version, as `docs/storage.md` describes them.

use super::records::{Item, Stored};
use crate::limits;
use crate::marc::{Content, Field, Record, Subfield, Text};

const ENCODING: u8 = 1;
/// LZ4 cannot do better, so a larger claim is damage and must not be allocated.
const BEST_RATIO: usize = 256;

pub fn encode(stored: &Stored) -> Vec<u8> {
    let mut body = Vec::with_capacity(4096);
    put_record(&mut body, &stored.record);
    put_number(&mut body, stored.items.len() as u64);
    for item in &stored.items {
        put_number(&mut body, item.itemnumber);
        put_subfields(&mut body, &item.subfields);
    }
    let mut bytes = vec![ENCODING];
    put_text(&mut bytes, &serde_json::to_string(stored).expect("the heading has only string keys"));
    bytes.extend(compress(&body));
    bytes
}

/// A record that is not in the catalogue.
pub fn encode_record(record: &Record) -> Vec<u8> {
    let mut body = Vec::with_capacity(4096);
    put_record(&mut body, record);
    compress(&body)
}

pub fn compress(body: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    put_number(&mut bytes, body.len() as u64);
    bytes.extend(lz4_flex::block::compress(body));
    bytes
}

pub fn put_record(out: &mut Vec<u8>, record: &Record) {
    put_text(out, &record.leader);
    put_number(out, record.fields.len() as u64);
    for field in &record.fields {
        put_text(out, &field.tag);
        match &field.content {
            Content::Control(value) => {
                out.push(0);
                put_text(out, value);
            }
            Content::Data { indicators, subfields } => {
                out.push(1);
                put_text(out, indicators);
                put_subfields(out, subfields);
            }
        }
    }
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

/// Also gives `None` if the request that asks is refused the memory: see [`limits::check`].
pub fn decode(bytes: &[u8]) -> Option<Stored> {
    let mut input = Input::new(bytes.strip_prefix(&[ENCODING])?);
    let mut stored: Stored = serde_json::from_str(input.str()?).ok()?;
    let body = decompress(input.rest)?;
    let mut input = Input::new(&body);
    stored.record = input.record()?;
    stored.items = input
        .list(|input| Some(Item { itemnumber: input.number()?, subfields: input.subfields()? }))?;
    input.rest.is_empty().then_some(stored)
}

pub fn decode_record(bytes: &[u8]) -> Option<Record> {
    let body = decompress(bytes)?;
    let mut input = Input::new(&body);
    input.record().filter(|_| input.rest.is_empty())
}

pub fn decompress(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut input = Input::new(bytes);
    let length = usize::try_from(input.number()?)
        .ok()
        .filter(|length| length / BEST_RATIO <= bytes.len())?;
    limits::hold(length).ok()?;
    lz4_flex::block::decompress(input.rest, length).ok()
}

struct Input<'a> {
    rest: &'a [u8],
    length: usize,
    /// The fields, subfields and items so far.
    parts: usize,
}

impl<'a> Input<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, length: bytes.len(), parts: 0 }
    }

    /// Charges the request for further parts, before they are allocated.
    fn admit(&mut self, count: usize) -> Option<()> {
        const STEP: usize = 1024;
        let before = self.parts;
        self.parts += count;
        if before / STEP != self.parts / STEP {
            limits::hold(limits::of_record(self.length, self.parts)).ok()?;
        }
        Some(())
    }

    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.rest.split_off_first()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    fn str(&mut self) -> Option<&'a str> {
        let length = usize::try_from(self.number()?).ok()?;
        str::from_utf8(self.rest.split_off(..length)?).ok()
    }

    fn text(&mut self) -> Option<Text> {
        self.str().map(Text::from)
    }

    fn record(&mut self) -> Option<Record> {
        let leader = self.text()?;
        let fields = self.list(|input| {
            let tag = input.text()?;
            match input.number()? {
                0 => Some(Field::control(tag, input.text()?)),
                1 => Some(Field::data(tag, input.text()?, input.subfields()?)),
                _ => None,
            }
        })?;
        Some(Record { leader, fields })
    }

    fn subfields(&mut self) -> Option<Vec<Subfield>> {
        self.list(|input| Some(Subfield { code: input.text()?, value: input.text()? }))
    }

    fn list<T>(&mut self, element: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count =
            usize::try_from(self.number()?).ok().filter(|count| *count <= self.rest.len())?;
        self.admit(count)?;
        let mut list = Vec::with_capacity(count);
        for _ in 0..count {
            list.push(element(self)?);
        }
        Some(list)
    }
}
