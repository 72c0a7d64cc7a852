//! The invisible marks that editors put around right-to-left text. Inside a value they are data.
//! In a tag, an indicator or a code they are not.

use std::borrow::Cow;

use super::{Content, Record, Text};

pub fn is_mark(sign: char) -> bool {
    matches!(sign, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

pub fn unmarked(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.replace(is_mark, "").into() }
}

/// What follows any marks that UTF-8 bytes open with.
pub fn after_marks(bytes: &[u8]) -> &[u8] {
    let start = bytes[..bytes.len().min(24)].utf8_chunks().next().map_or("", |it| it.valid());
    &bytes[start.len() - start.trim_start_matches(is_mark).len()..]
}

/// A line of a text format without the marks before its first subfield and before each code.
pub fn unmarked_line<'a>(line: &'a str, signs: &[char]) -> Cow<'a, str> {
    if line.is_ascii() || !line.contains(is_mark) {
        return line.into();
    }
    let (head, subfields) = line.split_at(line.find(signs).unwrap_or(line.len()));
    let pieces = subfields.split_inclusive(signs).map(|piece| piece.trim_start_matches(is_mark));
    [&*unmarked(head)].into_iter().chain(pieces).collect::<String>().into()
}

pub fn unmark_structure(record: &mut Record) {
    let unmark = |text: &mut Text| {
        // Most are a code of one byte, which cannot be a mark.
        if text.len() > 1 && !text.is_ascii() {
            text.retain(|sign| !is_mark(sign));
        }
    };
    unmark(&mut record.leader);
    for field in &mut record.fields {
        unmark(&mut field.tag);
        if let Content::Data { indicators, subfields } = &mut field.content {
            unmark(indicators);
            subfields.iter_mut().for_each(|subfield| unmark(&mut subfield.code));
        }
    }
}
