//! Writes text so that it stays text, and so that the result is always well-formed XML 1.0.

/// The first byte of U+FFFE and U+FFFF.
const NONCHARACTER: u8 = 0xEF;

const NEEDS_CARE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < u8::MAX {
        table[byte as usize] = needs_care(byte);
        byte += 1;
    }
    table
};

/// Whether XML 1.0 can carry this character at all, even as a reference.
pub fn is_legal(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Appends element content. A character that XML cannot carry becomes U+FFFD.
#[inline(always)]
pub fn push_text(out: &mut String, text: &str) {
    push_escaped(out, text, false);
}

/// Appends what goes between an attribute's double quotes.
#[inline(always)]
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
pub fn first_illegal(text: &str) -> Option<(usize, char)> {
    let suspect = |byte: u8| {
        ((byte < b' ') & (byte != b'\n') & (byte != b'\r') & (byte != b'\t'))
            | (byte == NONCHARACTER)
    };
    // Without an early exit, the compiler vectorises the scan.
    if !text.bytes().fold(false, |found, byte| found | suspect(byte)) {
        return None;
    }
    text.char_indices().find(|(_, character)| !is_legal(*character))
}

// Inlined, because a MARC record is thousands of values that are a few bytes long.
#[inline(always)]
fn push_escaped(out: &mut String, text: &str, in_attribute: bool) {
    let is_plain = |byte: u8| !NEEDS_CARE[usize::from(byte)];
    match *text.as_bytes() {
        [byte @ ..0x80] if is_plain(byte) => out.push(char::from(byte)),
        _ if is_all_plain(text.as_bytes()) => out.push_str(text),
        _ => push_with_care(out, text, in_attribute),
    }
}

/// Tests sixteen bytes a step, which the compiler vectorises. The last step overlaps the one before.
#[inline(always)]
fn is_all_plain(bytes: &[u8]) -> bool {
    let any =
        |block: &[u8; 16]| block.iter().fold(0, |any, byte| any | u8::from(needs_care(*byte))) != 0;
    match bytes.last_chunk() {
        Some(last) => !any(last) && !bytes.as_chunks().0.iter().any(any),
        None => !bytes.iter().fold(false, |any, byte| any | NEEDS_CARE[usize::from(*byte)]),
    }
}

const fn needs_care(byte: u8) -> bool {
    (byte < b' ')
        | (byte == b'<')
        | (byte == b'>')
        | (byte == b'&')
        | (byte == b'"')
        | (byte == NONCHARACTER)
}

fn push_with_care(out: &mut String, text: &str, in_attribute: bool) {
    let mut rest = text;
    while let Some(at) = rest.bytes().position(|byte| NEEDS_CARE[usize::from(byte)]) {
        out.push_str(&rest[..at]);
        let mut characters = rest[at..].chars();
        let Some(character) = characters.next() else { break };
        rest = characters.as_str();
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
    out.push_str(rest);
}
