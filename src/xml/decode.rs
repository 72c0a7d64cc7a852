//! Turns the bytes of an XML document into text.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Error;

/// Decodes a whole document. `charset` is what the transport says, such as HTTP's Content-Type.
///
/// A byte order mark or UTF-16's zero bytes decide first. The transport and the XML declaration
/// follow in that order; when they disagree, the first that can decode the bytes wins, because
/// clients often send a fixed Content-Type whatever the file holds.
pub fn decode<'a>(bytes: &'a [u8], charset: Option<&str>) -> Result<Cow<'a, str>, Error> {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return decode_as(encoding, &bytes[mark..]);
    }
    match bytes {
        [1..=0x7F, 0, ..] => return decode_as(UTF_16LE, bytes),
        [0, 1..=0x7F, ..] => return decode_as(UTF_16BE, bytes),
        _ => {}
    }
    let stated = charset.map(|label| named(label.as_bytes())).transpose()?;
    let declared = declared_label(bytes).map(named).transpose();
    match (stated, declared) {
        (None, declared) => decode_as(declared?.unwrap_or(UTF_8), bytes),
        // Every byte string is valid Latin-1, so only UTF-8 can be put to the test.
        (Some(stated), Ok(Some(declared))) if declared == UTF_8 => {
            decode_as(UTF_8, bytes).or_else(|_| decode_as(stated, bytes))
        }
        (Some(stated), Ok(Some(declared))) => {
            decode_as(stated, bytes).or_else(|_| decode_as(declared, bytes))
        }
        (Some(stated), _) => decode_as(stated, bytes),
    }
}

fn named(label: &[u8]) -> Result<&'static Encoding, Error> {
    let label = if label.eq_ignore_ascii_case(b"latin-1") { b"latin1" } else { label };
    // Real UTF-16 was recognised by its bytes. The label alone is what .NET leaves on UTF-8.
    let found = Encoding::for_label_no_replacement(label).map(Encoding::output_encoding);
    found.ok_or_else(|| {
        let label = String::from_utf8_lossy(&label[..label.len().min(40)]);
        Error::at("", 0, format!("the encoding {label:?} is unknown; use UTF-8"))
    })
}

/// The encoding that an XML declaration at the start of `bytes` names.
pub fn declared_label(bytes: &[u8]) -> Option<&[u8]> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = &rest[..memchr::memchr(b'>', rest)?];
    let value = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    value.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)
}

fn decode_as<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
    if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        return Ok(text);
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut good = String::with_capacity(room.unwrap_or(0));
    let offset = match decoder.decode_to_string_without_replacement(bytes, &mut good, true) {
        (DecoderResult::Malformed(bad, after), read) => {
            read.saturating_sub(usize::from(bad + after))
        }
        (_, read) => read,
    };
    let cause = format!(
        "byte {offset} is not valid {}; send UTF-8, or name the real encoding in the XML declaration",
        encoding.name()
    );
    Err(Error::at(&good, good.len(), cause))
}
