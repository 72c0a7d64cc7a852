//! Looks for common records that describe the same publication as a new one.

use std::collections::BTreeSet;

use jiff::Timestamp;
use subtle::ConstantTimeEq;
use uuid::Uuid;

use super::danmarc::RecordId;
use crate::marc::Record;
use crate::marc::numbers::isbn_key;
use crate::store::records::{self, Key, KeyKind};
use crate::store::{self, Identity, Read};

const MOST_REPORTED: usize = 20;
const KEY_SECONDS: i64 = 24 * 3600;
const STANDARD_NUMBERS: [(&str, &str); 7] = [
    ("021", "a"),
    ("021", "e"),
    ("022", "a"),
    ("023", "a"),
    ("023", "b"),
    ("024", "a"),
    ("028", "a"),
];

#[derive(Debug)]
pub struct Double {
    /// `ID:870970`
    pub pid: String,
    pub message: String,
}

/// One way in which two records can be alike: where to look, and what stands there.
struct Likeness {
    places: String,
    key: Key,
}

impl Likeness {
    fn new(places: impl Into<String>, values: &[&str]) -> Self {
        let places = places.into();
        let values: Vec<_> = values.iter().map(|value| plain(value)).collect();
        Self {
            key: Key::new(KeyKind::Likeness, &[&format!("{places}|{}", values.join("|"))]),
            places,
        }
    }
}

pub(super) fn plain(text: &str) -> String {
    text.chars().filter(|sign| sign.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn by_standard_number(record: &Record) -> Vec<Likeness> {
    let values = STANDARD_NUMBERS
        .iter()
        .flat_map(|(tag, code)| record.values(tag, code).map(move |value| (*tag, value)));
    let likeness = |(tag, value): (&str, &str)| {
        let isbn = isbn_key(value).filter(|_| tag == "021");
        Likeness::new(format!("standard number in {tag}"), &[isbn.as_deref().unwrap_or(value)])
    };
    values.filter(|(_, value)| !plain(value).is_empty()).map(likeness).collect()
}

fn by_description(record: &Record) -> Option<Likeness> {
    let value = |tag, code| record.value(tag, code).unwrap_or_default();
    if let level @ ("b" | "s") = value("004", "a") {
        let (code, part) = ["g", "n", "a"]
            .into_iter()
            .find_map(|code| Some((code, record.value("245", code)?)))?;
        return Some(Likeness::new(
            format!("004 *a, 014 *a and 245 *{code}"),
            &[level, value("014", "a"), part],
        ));
    }
    let title: String =
        record.value("245", "a")?.chars().filter(|sign| *sign != '¤').take(20).collect();
    let creator = record.value("100", "a").unwrap_or_else(|| value("110", "a"));
    let (places, marks) = match value("009", "a") {
        "c" | "d" | "s" => ("100 or 110 *a", [creator, ""]),
        "m" | "n" | "r" => ("008 *a and 300 *e", [value("008", "a"), value("300", "e")]),
        _ => ("008 *a and 260 *b", [value("008", "a"), value("260", "b")]),
    };
    let values = [value("009", "a"), value("009", "g"), &title, marks[0], marks[1]];
    Some(Likeness::new(format!("009 *a *g, start of 245 *a, {places}"), &values))
}

/// Every key under which a later record may find this one.
pub(super) fn keys(record: &Record) -> impl Iterator<Item = Key> {
    by_standard_number(record)
        .into_iter()
        .chain(by_description(record))
        .map(|likeness| likeness.key)
}

pub(super) fn find(store: &dyn Read, record: &Record) -> store::Result<Vec<Double>> {
    // A standard number of its own shows a record to be new, however alike its description is.
    let mut likenesses = by_standard_number(record);
    if likenesses.is_empty() {
        likenesses.extend(by_description(record));
    }
    let (mut seen, mut doubles) = (BTreeSet::new(), Vec::new());
    for Likeness { places, key } in likenesses {
        for biblionumber in key.holders(store, MOST_REPORTED)? {
            if seen.len() < MOST_REPORTED
                && seen.insert(biblionumber)
                && let Some(stored) = records::live(store, biblionumber)?
                && let Ok(RecordId { library, id }) = RecordId::read(&stored.record)
            {
                let message = format!(
                    "record {id} may describe the same publication: it has the same {places}"
                );
                doubles.push(Double { pid: format!("{id}:{library}"), message });
            }
        }
    }
    Ok(doubles)
}

/// The key that lets one library save one record in spite of its doubles. It holds its own expiry
/// and a signature, so nothing is stored and every server accepts it.
pub(super) fn issue_key(identity: &Identity, library: &str, id: &RecordId, now: Timestamp) -> Uuid {
    signed_key(identity, library, id, ((now.as_second() + KEY_SECONDS) as u32).to_be_bytes())
}

pub(super) fn accepts_key(
    identity: &Identity,
    library: &str,
    id: &RecordId,
    key: &str,
    now: Timestamp,
) -> bool {
    Uuid::try_parse(key).is_ok_and(|key| {
        let expiry = key.as_fields().0;
        let ours = signed_key(identity, library, id, expiry.to_be_bytes());
        now.as_second() < i64::from(expiry) && bool::from(ours.as_bytes().ct_eq(key.as_bytes()))
    })
}

fn signed_key(identity: &Identity, library: &str, id: &RecordId, expiry: [u8; 4]) -> Uuid {
    let signature = identity.sign(&[
        b"double record",
        library.as_bytes(),
        id.id.as_bytes(),
        id.library.as_bytes(),
        &expiry,
    ]);
    let bytes = std::array::from_fn(|at| *expiry.get(at).unwrap_or(&signature[at]));
    uuid::Builder::from_random_bytes(bytes).into_uuid()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_lasts_a_day() {
        let store = store::Store::ephemeral().unwrap();
        let id = RecordId { library: "870970".into(), id: "20171065".into() };
        let hour = |hours: i64| Timestamp::from_second(1_800_000_000 + hours * 3600).unwrap();
        let key = issue_key(store.identity(), "710100", &id, hour(0)).to_string();
        assert!(accepts_key(store.identity(), "710100", &id, &key, hour(23)));
        assert!(!accepts_key(store.identity(), "710100", &id, &key, hour(24)));
        let prolonged = format!("7{}", &key[1..]);
        assert!(!accepts_key(store.identity(), "710100", &id, &prolonged, hour(24)));
    }
}
