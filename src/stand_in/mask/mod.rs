//! Takes passwords and tokens out of what the journal shows. A secret is known by the name that it
//! travels under. Where the syntax says where it ends, it alone is masked; where not, everything
//! from its name on is left out.

mod names;
mod xml;

use std::borrow::Cow;

use memchr::memmem;
use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::http::request::text;
use names::{is_secret, safe_start};

const MASK: &str = "***";
pub const LEFT_OUT: &str = "[left out]";
/// How often masking starts again after a fault in a body. Each time reads the rest once more.
const MOST_RESUMPTIONS: usize = 8;

/// Text of no known syntax, up to the first secret's name.
pub fn prose(text: &str) -> String {
    match safe_start(text) {
        all if all.len() == text.len() => all.into(),
        start => format!("{start}{LEFT_OUT}"),
    }
}

/// A URL, or the path and query of one.
pub fn target(url: &str) -> String {
    let (address, query) = url.split_once('?').map_or((url, None), |(it, query)| (it, Some(query)));
    let address = match address.split_once("://").zip(address.rsplit_once('@')) {
        Some(((scheme, _), (_, rest))) => prose(&format!("{scheme}://{MASK}@{rest}")),
        None => prose(address),
    };
    query.map_or(address.clone(), |query| format!("{address}?{}", form(query)))
}

/// `name` is in lower case.
pub fn header(name: &str, value: &str) -> String {
    let cookie =
        |pair: &str| pair.split_once('=').map_or(MASK.into(), |(it, _)| format!("{it}={MASK}"));
    match (name, value.split_once(' ')) {
        ("cookie", _) => value.split(';').map(cookie).collect::<Vec<_>>().join(";"),
        ("set-cookie", _) => {
            let (pair, attributes) = value.split_at(value.find(';').unwrap_or(value.len()));
            cookie(pair) + attributes
        }
        ("authorization", Some((scheme @ ("Basic" | "Bearer"), _))) => format!("{scheme} {MASK}"),
        _ if is_secret(name) => MASK.into(),
        ("referer" | "location" | "origin", _) => target(value),
        _ => prose(value),
    }
}

/// The bytes may be only the start of the body. The media type is not relied on: clients get it wrong.
pub fn body(bytes: &[u8], media_type: &str) -> String {
    let kind = media_type.trim_start().to_ascii_lowercase();
    if kind.starts_with("multipart/") {
        return multipart(bytes);
    }
    let decoded = decode(bytes);
    // A page has CSRF tokens, and NUL marks an encoding in which no name would be recognised.
    if kind.starts_with("text/html") || decoded.contains('\0') {
        return LEFT_OUT.into();
    }
    match decoded.trim_start().bytes().next() {
        Some(b'<') => xml::masked(&decoded),
        Some(b'{' | b'[') => json(&decoded).unwrap_or_else(|| faulty_json(&decoded)),
        // Multipart under another name.
        Some(b'-') => prose(&decoded),
        _ if kind.starts_with("application/x-www-form-urlencoded") => form(&decoded),
        _ => prose(&decoded),
    }
}

/// Never fails, since a body may be cut in the middle of a character.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let by_zeros = match bytes {
        [1..=0x7F, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=0x7F, ..] => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    crate::xml::decode(bytes, None).unwrap_or_else(|_| by_zeros.decode(bytes).0)
}

fn form(encoded: &str) -> String {
    let mut in_secret = false;
    let pairs = encoded.split('&').filter_map(|pair| {
        let Some((name, value)) = pair.split_once('=') else {
            // The rest of a password whose ampersand was not encoded.
            return (!in_secret).then(|| prose(pair));
        };
        let [plain_name, plain_value] =
            [name, value].map(|part| percent_decode_str(part).decode_utf8_lossy());
        in_secret = is_secret(&plain_name) || safe_start(&plain_value).len() < plain_value.len();
        // A value may be a whole file, in any encoding.
        let value = if in_secret || plain_value.contains('\0') { MASK } else { value };
        Some(format!("{}={value}", prose(name)))
    });
    pairs.collect::<Vec<_>>().join("&")
}

fn json(text: &str) -> Option<String> {
    fn mask(value: &mut Value) {
        match value {
            Value::String(text) => *text = prose(text),
            Value::Array(values) => values.iter_mut().for_each(mask),
            Value::Object(members) => {
                for (name, value) in members {
                    if is_secret(name) { *value = MASK.into() } else { mask(value) }
                }
            }
            _ => {}
        }
    }
    let mut value = serde_json::from_str(text).ok()?;
    mask(&mut value);
    Some(value.to_string())
}

/// To the letter, as long as each secret is a string that plainly ends where it seems to.
fn faulty_json(mut rest: &str) -> String {
    let mut out = String::new();
    for _ in 0..MOST_RESUMPTIONS {
        let before = safe_start(rest);
        let member = rest[before.len()..].split_once('"').filter(|(name, _)| is_secret(name));
        let Some((name, after)) = member.filter(|_| before.ends_with('"')) else { break };
        let Some(after) = past_colon(after).and_then(past_string) else { break };
        let next_member =
            || after.trim_start().strip_prefix(',').and_then(past_string).and_then(past_colon);
        if !after.trim_start().starts_with('}') && next_member().is_none() {
            break;
        }
        out.extend([before, name, "\": \"", MASK, "\""]);
        rest = after;
    }
    out + &prose(rest)
}

fn past_colon(text: &str) -> Option<&str> {
    text.trim_start().strip_prefix(':')
}

fn past_string(text: &str) -> Option<&str> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
    strings.next()?.ok().and_then(|_| text.get(strings.byte_offset()..))
}

fn multipart(bytes: &[u8]) -> String {
    let bytes = bytes.trim_ascii_start();
    let first_line = bytes.split(|byte| matches!(byte, b'\r' | b'\n')).next().unwrap_or_default();
    if !first_line.starts_with(b"--") || first_line.len() < 3 {
        return LEFT_OUT.into();
    }
    let boundary = [b"\n", first_line].concat();
    let mut shown = String::new();
    let mut start = 0;
    for end in memmem::find_iter(bytes, &boundary).map(|at| at + 1).chain([bytes.len()]) {
        let part = &bytes[std::mem::replace(&mut start, end)..end];
        let Some(length) = memmem::find(part, b"\r\n\r\n").map(|at| at + 4) else {
            let is_last = part.trim_ascii_end().strip_prefix(first_line) == Some(b"--");
            shown += &if is_last { text(part) } else { LEFT_OUT.into() };
            continue;
        };
        let head = text(&part[..length]);
        let is_plain = head.lines().skip(1).all(|line| line.is_empty() || line.contains(':'));
        if !is_plain || head.to_ascii_lowercase().contains("base64") {
            shown += LEFT_OUT;
        } else if names::is_mentioned(&head) {
            shown += &format!("{head}{MASK}\r\n");
        } else {
            shown += &format!("{head}{}", body(&part[length..], ""));
        }
    }
    shown
}

#[cfg(test)]
mod tests;
