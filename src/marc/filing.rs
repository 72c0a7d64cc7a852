//! The marks around the part of a title or name that is not sorted by.

use std::borrow::Cow;
use std::ops::Range;

use super::Flavour;

/// The control characters of MARC 21 and UNIMARC in their two encodings, and what German systems write.
const PAIRS: [(&str, &str); 4] =
    [("\u{98}", "\u{9C}"), ("\u{88}", "\u{89}"), ("<<", ">>"), ("¬", "¬")];
/// Without an opening mark, these set aside all that stands before them.
const ENDS: [char; 3] = ['¤', '\u{89}', '\u{9C}'];

/// The first part that is marked as not sorted by, with its marks.
pub fn marked(value: &str) -> Option<Range<usize>> {
    if !may_have_marks(value) {
        return None;
    }
    PAIRS
        .iter()
        .find_map(|pair| enclosed(value, pair))
        .or_else(|| value.match_indices(ENDS).next().map(|(at, mark)| 0..at + mark.len()))
}

fn enclosed(value: &str, (opening, closing): &(&str, &str)) -> Option<Range<usize>> {
    let start = value.find(opening)?;
    let inside = start + opening.len();
    Some(start..inside + value[inside..].find(closing)? + closing.len())
}

/// Every mark but `<<` begins with the byte C2 in UTF-8.
fn may_have_marks(value: &str) -> bool {
    memchr::memchr2(0xC2, b'<', value.as_bytes()).is_some()
}

impl Flavour {
    /// A value as a reader should see it, without the marks that say where filing begins.
    pub fn without_filing_marks(self, value: &str) -> Cow<'_, str> {
        if !may_have_marks(value) {
            return value.into();
        }
        let is_mark =
            |sign| matches!(sign, '\u{80}'..='\u{9F}') || (sign == '¤' && self == Self::Danmarc2);
        let mut shown = value.replace(is_mark, "");
        for pair @ (opening, closing) in &PAIRS {
            if enclosed(&shown, pair).is_some() {
                shown = shown.replace(opening, "").replace(closing, "");
            }
        }
        shown.into()
    }
}
