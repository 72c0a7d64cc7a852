//! Writes text so that it stays text, and so that the result is always well-formed XML 1.0.

/// The first byte of U+FFFE and U+FFFF.
const NONCHARACTER: u8 = 0xEF;

/// Whether XML 1.0 can carry this character at all, even as a reference.
pub fn is_legal(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Appends element content. A character that XML cannot carry becomes U+FFFD.
#[inline]
pub fn push_text(out: &mut String, text: &str) {
    push_escaped(out, text, false);
}

/// Appends what goes between an attribute's double quotes.
#[inline]
pub fn push_attribute_value(out: &mut String, text: &str) {
    push_escaped(out, text, true);
}

/// Appends `<name>text</name>`.
pub fn push_element(out: &mut String, name: &str, text: &str) {
    out.extend(["<", name, ">"]);
    push_text(out, text);
    out.extend(["</", name, ">"]);
}

/// The first character that XML cannot carry, and its offset.
#[inline]
pub fn first_illegal(text: &str) -> Option<(usize, char)> {
    let suspect = |byte: u8| {
        ((byte < b' ') & (byte != b'\n') & (byte != b'\r') & (byte != b'\t'))
            | (byte == NONCHARACTER)
    };
    if !any_byte(text.as_bytes(), suspect) {
        return None;
    }
    text.char_indices().find(|(_, character)| !is_legal(*character))
}

#[inline]
fn push_escaped(out: &mut String, text: &str, in_attribute: bool) {
    match text.as_bytes() {
        // Codes and indicators: a byte costs less to push than to copy.
        &[byte] if !needs_care(byte) => out.push(char::from(byte & 0x7F)),
        bytes if !any_byte(bytes, needs_care) => out.push_str(text),
        _ => push_with_care(out, text, in_attribute),
    }
}

fn needs_care(byte: u8) -> bool {
    (byte < b' ')
        | (byte == b'<')
        | (byte == b'>')
        | (byte == b'&')
        | (byte == b'"')
        | (byte == NONCHARACTER)
}

/// Tests sixteen bytes at once, which the compiler vectorises. Most values are short, so what is
/// left over is tested by overlapping, never byte by byte.
#[inline]
fn any_byte(bytes: &[u8], test: impl Fn(u8) -> bool) -> bool {
    let any = |block: &[u8]| block.iter().fold(false, |found, byte| found | test(*byte));
    if let Some(last) = bytes.last_chunk::<16>() {
        bytes.as_chunks::<16>().0.iter().any(|block| any(block)) || any(last)
    } else if let (Some(first), Some(last)) = (bytes.first_chunk::<8>(), bytes.last_chunk()) {
        any([*first, *last].as_flattened())
    } else if let (Some(first), Some(last)) = (bytes.first_chunk::<4>(), bytes.last_chunk()) {
        any([*first, *last].as_flattened())
    } else {
        any(bytes)
    }
}

fn push_with_care(out: &mut String, text: &str, in_attribute: bool) {
    for character in text.chars() {
        match character {
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' => out.push_str("&amp;"),
            // A parser would turn these into a line feed or a space.
            '\r' => out.push_str("&#13;"),
            '\n' if in_attribute => out.push_str("&#10;"),
            '\t' if in_attribute => out.push_str("&#9;"),
            '"' if in_attribute => out.push_str("&quot;"),
            legal if is_legal(legal) => out.push(legal),
            _ => out.push(char::REPLACEMENT_CHARACTER),
        }
    }
}
