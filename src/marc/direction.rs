//! The invisible marks that editors put around right-to-left text. Inside a value they are data.
//! In a tag, an indicator or a code they are not.

use std::borrow::Cow;

use super::{Content, Record, Text};
pub use crate::xml::is_invisible_mark as is_mark;

const BYTE_ORDER_MARK: char = '\u{FEFF}';

pub fn unmarked(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.replace(is_mark, "").into() }
}

/// A line without the marks that it opens with. Files that were joined leave a byte order mark there.
pub fn after_opening_marks(line: &str) -> &str {
    line.trim_start_matches(|sign| is_mark(sign) || sign == BYTE_ORDER_MARK)
}

/// The same for bytes that may be UTF-8.
pub fn after_marks(bytes: &[u8]) -> &[u8] {
    let start = bytes[..bytes.len().min(24)].utf8_chunks().next().map_or("", |it| it.valid());
    &bytes[start.len() - after_opening_marks(start).len()..]
}

/// A field of a text format without the marks before its first subfield, which one of `signs`
/// opens. A control field has no such sign near its start, and its value begins at `value_start`.
pub fn unmarked_head<'a>(line: Cow<'a, str>, signs: &[char], value_start: usize) -> Cow<'a, str> {
    /// A tag, nine indicators and what separates them.
    const LONGEST_HEAD: usize = 16;
    if line.is_ascii() {
        return line;
    }
    let visible = || line.char_indices().filter(|(_, sign)| !is_mark(*sign));
    let subfield = visible().take(LONGEST_HEAD).find(|(_, sign)| signs.contains(sign));
    let last = subfield.or_else(|| visible().nth(value_start - 1));
    let (head, rest) = line.split_at(last.map_or(line.len(), |(at, _)| at));
    if head.contains(is_mark) { [&unmarked(head), rest].concat().into() } else { line }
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
