//! What makes two common records look like the same publication.

use unicode_normalization::UnicodeNormalization;

use super::key::{Key, KeyKind};
use crate::marc::Record;
use crate::marc::numbers::{is_placeholder, isbn_key};
use crate::messages::{self, Message, all_of, any_of};

const STANDARD_NUMBERS: [(&str, &str); 7] = [
    ("021", "a"),
    ("021", "e"),
    ("022", "a"),
    ("023", "a"),
    ("023", "b"),
    ("024", "a"),
    ("028", "a"),
];

/// One way in which two records can be alike: where to look, and what stands there.
pub struct Likeness {
    pub places: Message,
    pub key: Key,
}

impl Likeness {
    /// `name` is part of stored keys, so it stays as it is when the wording of `places` changes.
    fn new(name: &str, places: Message, values: &[&str]) -> Self {
        let values: Vec<_> = values.iter().map(|value| plain(value)).collect();
        Self {
            key: Key::new(KeyKind::Likeness, &[&format!("{name}|{}", values.join("|"))]),
            places,
        }
    }
}

/// Only the letters and digits, in lower case and in one normal form.
pub fn plain(text: &str) -> String {
    if text.is_ascii() {
        let signs = text.chars().filter(char::is_ascii_alphanumeric);
        return signs.map(|sign| sign.to_ascii_lowercase()).collect();
    }
    text.nfc().filter(|sign| sign.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn by_standard_number(record: &Record) -> Vec<Likeness> {
    let values = STANDARD_NUMBERS
        .iter()
        .flat_map(|(tag, code)| record.values(tag, code).map(move |value| (*tag, value)));
    let likeness = |(tag, value): (&str, &str)| {
        let isbn = isbn_key(value).filter(|_| tag == "021");
        Likeness::new(
            &format!("standard number in {tag}"),
            messages::alike_in_standard_number(tag),
            &[isbn.as_deref().unwrap_or(value)],
        )
    };
    values.filter(|(_, value)| !is_placeholder(value)).map(likeness).collect()
}

pub fn by_description(record: &Record) -> Option<Likeness> {
    let value = |tag, code| record.value(tag, code).unwrap_or_default();
    if let level @ ("b" | "s") = value("004", "a") {
        let (code, part) = ["g", "n", "a"]
            .into_iter()
            .find_map(|code| Some((code, record.value("245", code)?)))?;
        return Some(Likeness::new(
            &format!("004 *a, 014 *a and 245 *{code}"),
            all_of(["004 *a", "014 *a", &format!("245 *{code}")]),
            &[level, value("014", "a"), part],
        ));
    }
    let title: String =
        record.value("245", "a")?.nfc().filter(|sign| *sign != '¤').take(20).collect();
    let creator = record.value("100", "a").unwrap_or_else(|| value("110", "a"));
    let (name, places, marks) = match value("009", "a") {
        "c" | "d" | "s" => ("100 or 110 *a", any_of(["100", "110 *a"]), [creator, ""]),
        "m" | "n" | "r" => (
            "008 *a and 300 *e",
            all_of(["008 *a", "300 *e"]),
            [value("008", "a"), value("300", "e")],
        ),
        _ => (
            "008 *a and 260 *b",
            all_of(["008 *a", "260 *b"]),
            [value("008", "a"), value("260", "b")],
        ),
    };
    let values = [value("009", "a"), value("009", "g"), &title, marks[0], marks[1]];
    let name = format!("009 *a *g, start of 245 *a, {name}");
    Some(Likeness::new(&name, messages::alike_in_title(places), &values))
}

/// Every key under which a later record may find this one.
pub fn keys(record: &Record) -> impl Iterator<Item = Key> {
    by_standard_number(record)
        .into_iter()
        .chain(by_description(record))
        .map(|likeness| likeness.key)
}
