//! The notation for a part of a record, which every built-in mapping uses.
//!
//! | Selector | Selects |
//! | --- | --- |
//! | `245abc` | those subfields |
//! | `650` | every subfield with a lower-case letter, or a control field's value |
//! | `5XX` | `X` is any digit |
//! | `008/7-10`, `100a/9-12`, `LDR/6` | character positions from 0, both ends included |
//! | `ALL` | every tag but `00X`, which hold codes, and 999 |

use super::{Field, Record, Subfield, structure};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Selector<'a> {
    /// As written: a tag, a pattern, `LDR` or `ALL`.
    pub tag: &'a str,
    /// One character each, in the order written. Empty if none is named.
    pub codes: &'a str,
    /// The first and the last.
    pub positions: Option<(usize, usize)>,
}

impl<'a> Selector<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let (name, positions) = match text.split_once('/') {
            None => (text, None),
            Some((name, range)) => {
                let (first, last) = range.split_once('-').unwrap_or((range, range));
                (name, Some((first.parse().ok()?, last.parse().ok()?)))
            }
        };
        let (tag, codes) = name.split_at_checked(3)?;
        let is_sound = structure::is_tag(tag.as_bytes())
            && codes.chars().all(|code| code.is_alphanumeric() || code == '&')
            && positions.is_none_or(|(first, last)| first <= last);
        is_sound.then_some(Self { tag, codes, positions })
    }

    /// The selectors of a built-in mapping, which has white space between them. It panics on one
    /// that is malformed, so read what a user wrote with [`parse`](Self::parse).
    pub fn list(text: &'a str) -> impl Iterator<Item = Self> {
        let parse = |word| Self::parse(word).unwrap_or_else(|| panic!("{word:?} is no selector"));
        text.split_whitespace().map(parse)
    }

    pub fn is_leader(self) -> bool {
        self.tag == "LDR"
    }

    pub fn has_tag(self, tag: &str) -> bool {
        if self.tag == "ALL" {
            return !(tag.starts_with("00") || tag == "999");
        }
        let fits = |(wanted, given): (u8, u8)| {
            wanted == given || (wanted == b'X' && given.is_ascii_digit())
        };
        tag.len() == 3 && !self.is_leader() && self.tag.bytes().zip(tag.bytes()).all(fits)
    }

    /// Where no code is named, digits, capitals and `å` are left out: they hold links, sort forms
    /// and danMARC2's numerator, not text.
    pub fn has_code(self, code: &str) -> bool {
        let mut chars = code.chars();
        match (chars.next(), chars.next()) {
            (Some(code), None) if self.codes.is_empty() => matches!(code, 'a'..='z' | 'æ' | 'ø'),
            (Some(code), None) => self.codes.contains(code),
            _ => false,
        }
    }

    /// In the record's order.
    pub fn fields(self, record: &Record) -> impl Iterator<Item = &Field> {
        record.fields.iter().filter(move |field| self.has_tag(&field.tag))
    }

    /// What it selects of each field that has any of it, with spaces between the subfields.
    pub fn texts(self, record: &Record) -> impl Iterator<Item = String> {
        let of_field = move |field: &Field| match field.control_value() {
            Some(value) => value.to_owned(),
            None => Vec::from_iter(self.subfields(field).map(|it| it.value.as_str())).join(" "),
        };
        let whole = self.is_leader().then(|| record.leader.to_string());
        let texts = whole.into_iter().chain(self.fields(record).map(of_field));
        let part = move |text: String| match self.positions {
            Some((first, last)) => text.chars().take(last.saturating_add(1)).skip(first).collect(),
            None => text,
        };
        texts.map(part).filter(|text: &String| !text.is_empty())
    }

    /// In the field's order.
    pub fn subfields(self, field: &Field) -> impl Iterator<Item = &Subfield> {
        field.subfields().iter().filter(move |subfield| self.has_code(&subfield.code))
    }
}

#[cfg(test)]
mod tests {
    use super::Selector;

    #[test]
    fn a_selector_has_a_tag_codes_and_positions() {
        let parts = |text| Selector::parse(text).map(|it| (it.tag, it.codes, it.positions));
        assert_eq!(parts("245aæø"), Some(("245", "aæø", None)));
        assert_eq!(parts("100a/9-12"), Some(("100", "a", Some((9, 12)))));
        assert_eq!(parts("LDR/6"), Some(("LDR", "", Some((6, 6)))));
        for malformed in ["", "24", "24æ", "245$a", "008/", "008/9-7", "008/a-b"] {
            assert_eq!(parts(malformed), None, "{malformed}");
        }
    }

    #[test]
    fn patterns_select_tags_and_codes() {
        let tags = |text| {
            let selector = Selector::parse(text).unwrap();
            let tags = ["008", "504", "5a4", "5040", "999", "d08", "LDR"];
            Vec::from_iter(tags.into_iter().filter(|tag| selector.has_tag(tag)))
        };
        assert_eq!(tags("5XX"), ["504"]);
        assert_eq!(tags("d08a"), ["d08"]);
        assert_eq!(tags("ALL"), ["504", "5a4", "5040", "d08", "LDR"]);
        assert!(tags("LDR/6").is_empty());
        let codes = |text| {
            let selector = Selector::parse(text).unwrap();
            let codes = ["a", "A", "ø", "å", "9", "ab", ""];
            Vec::from_iter(codes.into_iter().filter(|code| selector.has_code(code)))
        };
        assert_eq!(codes("650"), ["a", "ø"]);
        assert_eq!(codes("650ab9"), ["a", "9"]);
    }
}
