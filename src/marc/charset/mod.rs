//! The character sets that records come in. Everything is decoded to Unicode, and not normalised.

pub mod danmarc2;
mod detect;
mod iso5426;
mod marc8;
pub mod mnemonics;
mod oddness;

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

pub use detect::{Habit, detect, detect_marc8_text};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
pub use marc8::resolve_references;
use serde::{Deserialize, Serialize};

use super::warnings::Warnings;

/// Opens a subfield in ISO 2709.
pub const DELIMITER: u8 = 0x1F;

/// Appends the text of some bytes, and gives their first fault.
type Decode = fn(&[u8], &mut String) -> Option<String>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Charset {
    Utf8,
    Marc8,
    Danmarc2,
    Iso5426,
    /// Also stands for ISO 8859-1, whose printable characters it includes.
    Windows1252,
    /// Any other encoding of the WHATWG Encoding Standard.
    Other(&'static Encoding),
}

impl fmt::Display for Charset {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Utf8 => "UTF-8",
            Self::Marc8 => "MARC-8",
            Self::Danmarc2 => "the danMARC2 set",
            Self::Iso5426 => "ISO 5426",
            Self::Windows1252 => "Windows-1252",
            Self::Other(encoding) => encoding.name(),
        })
    }
}

/// The name that batches are stored with.
impl From<Charset> for String {
    fn from(charset: Charset) -> Self {
        match charset {
            Charset::Danmarc2 => "danmarc2".into(),
            Charset::Other(encoding) => encoding.name().into(),
            _ => squeezed(&charset.to_string()),
        }
    }
}

impl TryFrom<String> for Charset {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

fn squeezed(name: &str) -> String {
    name.replace([' ', '-', '_'], "").to_ascii_lowercase()
}

impl FromStr for Charset {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match &*squeezed(name) {
            "utf8" => Ok(Self::Utf8),
            "marc8" => Ok(Self::Marc8),
            "danmarc2" | "danmarc" => Ok(Self::Danmarc2),
            "iso5426" => Ok(Self::Iso5426),
            "windows1252" | "cp1252" | "latin1" | "iso88591" => Ok(Self::Windows1252),
            // UTF-16 is recognised by its bytes, and reaches the readers as UTF-8.
            _ => match Encoding::for_label_no_replacement(name.as_bytes()) {
                Some(encoding) if encoding.output_encoding() == UTF_8 => Ok(Self::Utf8),
                Some(encoding) if encoding == WINDOWS_1252 => Ok(Self::Windows1252),
                Some(encoding) => Ok(Self::Other(encoding)),
                None => Err(format!(
                    "{name:?} is not a character set; use utf-8, marc-8, danmarc2, iso-5426 or a \
                     name that browsers know, such as windows-1252, windows-1251 or gb18030"
                )),
            },
        }
    }
}

/// Decodes the fields of an ISO 2709 record, keeping their subfield delimiters.
pub struct FieldDecoder<'a> {
    data: &'a [u8],
    /// The same, if it needs no converting. One test of a record costs less than one a field.
    plain: Option<&'a str>,
    charset: Charset,
    text: String,
}

impl<'a> FieldDecoder<'a> {
    /// `data` is all the fields of a record.
    pub fn new(data: &'a [u8], charset: Charset) -> Self {
        Self { data, plain: as_plain(data, charset), charset, text: String::new() }
    }

    /// Whether the fields come out as they went in.
    pub fn is_plain(&self) -> bool {
        self.plain.is_some()
    }

    pub fn decode(&mut self, tag: &str, span: Range<usize>, warnings: &mut Warnings) -> &str {
        let data = &self.data[span.clone()];
        let plain = self.plain.and_then(|plain| plain.get(span));
        if let Some(text) = plain.or_else(|| as_plain(data, self.charset)) {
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
            Charset::Other(encoding) => self.convert_values(data, |value, out| {
                let (text, has_faults) = encoding.decode_without_bom_handling(value);
                out.push_str(&text);
                has_faults.then(|| invalid(encoding))
            }),
            Charset::Marc8 => self.convert_values(data, marc8::decode),
            Charset::Iso5426 => self.convert_values(data, iso5426::decode),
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

/// The bytes as text, if they mean the same in this set as in UTF-8.
fn as_plain(bytes: &[u8], charset: Charset) -> Option<&str> {
    let is_plain = match charset {
        Charset::Utf8 => true,
        Charset::Marc8 => bytes.is_ascii() && memchr::memchr2(0x1B, b'&', bytes).is_none(),
        Charset::Iso5426 | Charset::Windows1252 => bytes.is_ascii(),
        Charset::Other(encoding) => encoding.is_ascii_compatible() && bytes.is_ascii(),
        Charset::Danmarc2 => false,
    };
    is_plain.then(|| str::from_utf8(bytes).ok())?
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
        Some(Charset::Other(encoding)) => encoding,
        Some(Charset::Marc8) => return by_line(bytes, marc8::decode, warnings).into(),
        Some(Charset::Iso5426) => return by_line(bytes, iso5426::decode, warnings).into(),
        None => detect::text_encoding(bytes, declared, warnings),
    };
    let (text, has_faults) = encoding.decode_without_bom_handling(bytes);
    if has_faults {
        warnings.add(invalid(encoding));
    }
    text
}

fn by_line(bytes: &[u8], decode: Decode, warnings: &mut Warnings) -> String {
    let mut text = String::with_capacity(bytes.len());
    let lines = bytes.split_inclusive(|byte| *byte == b'\n');
    lines.filter_map(|line| decode(line, &mut text)).for_each(|fault| warnings.add(fault));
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
