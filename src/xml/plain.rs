//! Tags of the plainest kind, which nearly all are. Scanning one here is much quicker than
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
        let length = plain_value_length(rest)?;
        let is_repeated = attributes.iter().any(|(other, _)| is_same(other, key));
        if rest[length] != *quote || key == "xmlns" || is_repeated {
            return None;
        }
        at = key_end + 2 + length;
        attributes.push((key, text.get(key_end + 2..at)?.into()));
        at += 1;
    }
}

/// How far an attribute's value runs before a quote, or a byte that needs a closer look.
#[inline]
fn plain_value_length(bytes: &[u8]) -> Option<usize> {
    bytes.iter().position(|byte| matches!(byte, ..b' ' | b'"' | b'&' | b'\'' | b'<'))
}

/// An element with one attribute and only text.
pub struct Leaf<'a> {
    pub value: &'a str,
    pub text: &'a str,
    pub length: usize,
}

/// Scans the element that `source` opens with, if it has just this name and attribute, and no reference.
// Inlined, so that the caller's names are compared as constants.
#[inline(always)]
pub fn leaf<'a>(source: &'a str, prefix: &str, name: &str, attribute: &str) -> Option<Leaf<'a>> {
    let past_prefix =
        |rest: &'a str| if prefix.is_empty() { Some(rest) } else { rest.strip_prefix(prefix) };
    let rest = past_prefix(source.strip_prefix('<')?)?.strip_prefix(name)?;
    let rest = rest.strip_prefix(' ')?.strip_prefix(attribute)?.strip_prefix("=\"")?;
    let (value, rest) = rest.split_at_checked(plain_value_length(rest.as_bytes())?)?;
    let rest = rest.strip_prefix("\">")?;
    let (text, rest) = rest.split_at_checked(memchr::memchr2(b'<', b'&', rest.as_bytes())?)?;
    let rest = past_prefix(rest.strip_prefix("</")?)?.strip_prefix(name)?.strip_prefix('>')?;
    Some(Leaf { value, text, length: source.len() - rest.len() })
}

/// Names are short, and a call to compare them costs more than the comparing.
#[inline]
pub fn is_same(one: &str, other: &str) -> bool {
    one.len() == other.len() && one.bytes().rev().eq(other.bytes().rev())
}
