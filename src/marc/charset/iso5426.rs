//! ISO 5426, the extended Latin set of older UNIMARC files. Each mark comes before its letter.

use unicode_normalization::char::is_combining_mark;

use super::Marks;

const UNDEFINED: char = char::REPLACEMENT_CHARACTER;

/// Bytes A0 to FF, sixteen a row.
const ROWS: [&str; 6] = [
    "�¡„£$¥†§′‘“«♭©℗®",
    "ʻʼ‚���‡·″’”»♯ʹʺ¿",
    "\u{309}\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\
     \u{308}\u{308}\u{30A}\u{315}\u{313}\u{30B}\u{31B}\u{30C}",
    "\u{327}\u{31C}\u{326}\u{328}\u{325}\u{32E}\u{323}\u{324}\
     \u{332}\u{333}\u{329}\u{32D}�\u{360}��",
    "�ÆĐ���Ĳ�ŁØŒ�Þ���",
    "�æđð�ıĳ�łøœßþ���",
];

fn character(byte: u8) -> char {
    match byte {
        ..0x80 => byte.into(),
        // The start and the end of what is ignored in sorting.
        0x88 => '\u{98}',
        0x89 => '\u{9C}',
        0x80..0xA0 => UNDEFINED,
        _ => ROWS[usize::from(byte >> 4) - 0xA]
            .chars()
            .nth(usize::from(byte & 0xF))
            .unwrap_or(UNDEFINED),
    }
}

/// Appends the text of one value. An undefined byte becomes U+FFFD, and the first is named.
pub fn decode(bytes: &[u8], out: &mut String) -> Option<String> {
    let mut marks = Marks::default();
    for &byte in bytes {
        match character(byte) {
            mark if is_combining_mark(mark) => marks.hold(mark),
            letter => marks.put(letter, out),
        }
    }
    marks.flush(out);
    let byte = bytes.iter().find(|byte| character(**byte) == UNDEFINED)?;
    Some(format!("replaced {byte:02X}, which is not an ISO 5426 character, with U+FFFD"))
}
