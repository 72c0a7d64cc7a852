//! The character sets that records come in. Everything is decoded to Unicode, and not normalised.

pub mod danmarc2;
mod detect;
mod marc8;
pub mod mnemonics;

use std::borrow::Cow;
use std::str::FromStr;

pub use detect::{detect, looks_like_marc8};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use serde::{Deserialize, Serialize};

use super::warnings::Warnings;

const DELIMITER: u8 = 0x1F;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Charset {
    Utf8,
    Marc8,
    Danmarc2,
    /// Also stands for ISO 8859-1, whose printable characters it includes.
    Windows1252,
}

impl FromStr for Charset {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match &*name.replace([' ', '-', '_'], "").to_ascii_lowercase() {
            "utf8" => Ok(Self::Utf8),
            "marc8" => Ok(Self::Marc8),
            "danmarc2" | "danmarc" => Ok(Self::Danmarc2),
            "windows1252" | "cp1252" | "latin1" | "iso88591" => Ok(Self::Windows1252),
            _ => Err(format!(
                "{name:?} is not a character set; use utf-8, marc-8, danmarc2 or windows-1252 \
                 (UTF-16 is always recognised)"
            )),
        }
    }
}

/// Decodes the fields of an ISO 2709 record, keeping their subfield delimiters.
pub struct FieldDecoder {
    charset: Charset,
    text: String,
}

impl FieldDecoder {
    pub fn new(charset: Charset) -> Self {
        Self { charset, text: String::new() }
    }

    pub fn decode<'a>(&'a mut self, tag: &str, data: &'a [u8], warnings: &mut Warnings) -> &'a str {
        let is_plain = match self.charset {
            Charset::Utf8 => true,
            Charset::Marc8 => data.is_ascii() && memchr::memchr2(0x1B, b'&', data).is_none(),
            Charset::Danmarc2 | Charset::Windows1252 => false,
        };
        if is_plain && let Ok(text) = str::from_utf8(data) {
            return text;
        }
        self.text.clear();
        if let Some(fault) = self.convert(data) {
            warnings.add(format_args!("field {}: {fault}", tag.escape_debug()));
        }
        &self.text
    }

    /// Gives the first fault.
    fn convert(&mut self, data: &[u8]) -> Option<String> {
        match self.charset {
            Charset::Utf8 => {
                self.text.push_str(&String::from_utf8_lossy(data));
                Some(invalid(UTF_8))
            }
            Charset::Windows1252 => {
                self.text.push_str(&windows_1252(data));
                None
            }
            Charset::Marc8 => self.convert_values(data, marc8::decode),
            Charset::Danmarc2 => self.convert_values(data, |value, out| {
                // An escape must not be able to open a subfield.
                let text = encoding_rs::mem::decode_latin1(value);
                out.push_str(&danmarc2::decode(&text).replace(char::from(DELIMITER), "\u{FFFD}"));
                None
            }),
        }
    }

    /// Escapes and combining marks reach no further than one value, and never indicators or codes.
    fn convert_values(
        &mut self,
        data: &[u8],
        decode: impl Fn(&[u8], &mut String) -> Option<String>,
    ) -> Option<String> {
        let mut pieces = data.split(|byte| *byte == DELIMITER);
        let head = pieces.next().unwrap_or_default();
        let indicators = if head.len() < data.len() { head.len().min(2) } else { 0 };
        self.text.extend(head[..indicators].iter().copied().map(char::from));
        let mut fault = decode(&head[indicators..], &mut self.text);
        for piece in pieces {
            self.text.push(DELIMITER.into());
            if let Some((code, value)) = piece.split_first() {
                self.text.push(char::from(*code));
                fault = fault.or(decode(value, &mut self.text));
            }
        }
        fault
    }
}

/// Decodes one record of a text format. The caller's word goes before the file's.
/// The danMARC2 set's escapes are the line format's own, so they are left for it.
pub fn decode_text<'a>(
    bytes: &'a [u8],
    stated: Option<Charset>,
    declared: Option<&'static Encoding>,
    warnings: &mut Warnings,
) -> Cow<'a, str> {
    let encoding = match stated {
        Some(Charset::Utf8) => UTF_8,
        Some(Charset::Windows1252 | Charset::Danmarc2) => WINDOWS_1252,
        Some(Charset::Marc8) => {
            let mut text = String::with_capacity(bytes.len());
            let lines = bytes.split_inclusive(|byte| *byte == b'\n');
            lines
                .filter_map(|line| marc8::decode(line, &mut text))
                .for_each(|fault| warnings.add(fault));
            return text.into();
        }
        None => detect::text_encoding(bytes, declared, warnings),
    };
    let (text, has_faults) = encoding.decode_without_bom_handling(bytes);
    if has_faults {
        warnings.add(invalid(encoding));
    }
    text
}

fn windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

fn invalid(encoding: &'static Encoding) -> String {
    format!("replaced bytes that are not valid {} with U+FFFD", encoding.name())
}

/// Turns text whose combining marks come before their letter into Unicode's order.
#[derive(Default)]
struct Marks(String);

impl Marks {
    fn hold(&mut self, mark: char) {
        self.0.push(mark);
    }

    fn put(&mut self, letter: char, out: &mut String) {
        out.push(letter);
        self.flush(out);
    }

    fn flush(&mut self, out: &mut String) {
        out.push_str(&self.0);
        self.0.clear();
    }
}
