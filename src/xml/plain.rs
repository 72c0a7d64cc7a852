//! Start tags of the plainest kind, which nearly all are. Scanning one here is much quicker than
//! quick-xml and the checks after it. Anything else, and every fault, is left to them.

use super::name;

/// A tag with more goes the long way, where the limit on attributes is kept.
const MOST_ATTRIBUTES: usize = 12;

pub struct StartTag<'a> {
    pub written: &'a str,
    /// Where the local name begins in it.
    pub local: usize,
    pub length: usize,
    pub closes_itself: bool,
}

/// Scans the tag that `text` opens with, unless an attribute has a prefix, declares a namespace or
/// needs normalising. Its attributes are appended even if it turns out not to be plain.
#[inline]
pub fn start_tag<'a, V: From<&'a str>>(
    text: &'a str,
    attributes: &mut Vec<(&'a str, V)>,
) -> Option<StartTag<'a>> {
    let bytes = text.as_bytes();
    let (mut local, mut at) = (0, name::end_of_part(bytes, 1)?);
    if *bytes.get(at)? == b':' {
        (local, at) = (at, name::end_of_part(bytes, at + 1)?);
    }
    let written = text.get(1..at)?;
    let tag = |length, closes_itself| Some(StartTag { written, local, length, closes_itself });
    loop {
        match bytes.get(at..)? {
            [b'>', ..] => return tag(at + 1, false),
            [b'/', b'>', ..] => return tag(at + 2, true),
            [b' ', ..] if attributes.len() < MOST_ATTRIBUTES => at += 1,
            _ => return None,
        }
        let key_end = name::end_of_part(bytes, at)?;
        let key = text.get(at..key_end)?;
        let [b'=', quote @ (b'"' | b'\''), rest @ ..] = bytes.get(key_end..)? else { return None };
        let length =
            rest.iter().position(|byte| matches!(byte, ..b' ' | b'"' | b'&' | b'\'' | b'<'))?;
        let is_repeated = attributes.iter().any(|(other, _)| is_same(other, key));
        if rest[length] != *quote || key == "xmlns" || is_repeated {
            return None;
        }
        at = key_end + 2 + length;
        attributes.push((key, text.get(key_end + 2..at)?.into()));
        at += 1;
    }
}

/// Names are short, and a call to compare them costs more than the comparing.
#[inline]
pub fn is_same(one: &str, other: &str) -> bool {
    one.len() == other.len() && one.bytes().rev().eq(other.bytes().rev())
}
