//! Writes text so that it stays text, and so that the result is always well-formed XML 1.0.

/// Whether XML 1.0 can carry this character at all, even as a reference.
pub fn is_legal(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Appends element content. A character that XML cannot carry becomes U+FFFD.
pub fn push_text(out: &mut String, text: &str) {
    push_escaped(out, text, false);
}

/// Appends what goes between an attribute's double quotes.
pub fn push_attribute_value(out: &mut String, text: &str) {
    push_escaped(out, text, true);
}

/// Appends `<name>text</name>`.
pub fn push_element(out: &mut String, name: &str, text: &str) {
    out.extend(["<", name, ">"]);
    push_text(out, text);
    out.extend(["</", name, ">"]);
}

fn push_escaped(out: &mut String, text: &str, in_attribute: bool) {
    // 0xEF opens U+FFFE and U+FFFF. Without an early exit, the compiler vectorises the scan.
    let suspect = |byte: u8| (byte < b' ') | matches!(byte, b'<' | b'>' | b'&' | b'"' | 0xEF);
    if !text.bytes().fold(false, |found, byte| found | suspect(byte)) {
        return out.push_str(text);
    }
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
