//! The keys that a stored record is found by.

use std::collections::BTreeSet;

use compact_str::ToCompactString;
use unicode_normalization::UnicodeNormalization;

use super::danmarc::{self, RecordId};
use super::{datestamp, items, likeness};
use crate::faust::Number;
use crate::marc::numbers::{self, isbn_key, issn_key};
use crate::marc::{Flavour, Record};
use crate::store::records::{Key, KeyKind, Stored};

pub fn of(stored: &Stored) -> BTreeSet<Key> {
    let Stored { record, flavour, .. } = stored;
    let id = RecordId::of(stored);
    let mut keys = BTreeSet::from_iter(id.as_ref().map(RecordId::key));
    keys.extend(datestamp::keys(stored));
    keys.extend(id.as_ref().filter(|id| !id.is_common()).map(RecordId::bare_key));
    // Under DBC's rules a deleted record may keep its items, and they keep their barcodes.
    keys.extend(stored.items.iter().map(|item| itemnumber(item.itemnumber)));
    keys.extend(
        stored.items.iter().filter_map(|item| items::barcode(&item.subfields)).map(barcode),
    );
    if stored.deleted {
        keys.insert(deleted());
        return keys;
    }
    if let Some(id) = id {
        keys.extend(danmarc::parent(&id, record).map(|parent| parent.children_key()));
        if id.is_common() {
            keys.extend(likeness::keys(record));
            keys.extend(danmarc::replaced(record).map(|(code, id)| danmarc::heir_key(code, &id)));
        }
    }
    keys.extend(isbns(record, *flavour));
    keys.extend(issns(record, *flavour));
    keys.extend(control_number(record));
    keys.extend(title(record, *flavour));
    keys.extend(oclc_numbers(record));
    keys
}

pub fn isbns(record: &Record, flavour: Flavour) -> impl Iterator<Item = Key> {
    let (tag, codes): (_, &[&str]) = match flavour {
        Flavour::Danmarc2 => ("021", &["a", "e"]),
        Flavour::Marc21 => ("020", &["a"]),
        Flavour::Unimarc => ("010", &["a"]),
    };
    let values = codes.iter().flat_map(move |code| record.values(tag, code));
    values.filter_map(isbn_key).map(|isbn| Key::new(KeyKind::Isbn, &[&isbn]))
}

pub fn issns(record: &Record, flavour: Flavour) -> impl Iterator<Item = Key> {
    let tag = if flavour == Flavour::Unimarc { "011" } else { "022" };
    record.values(tag, "a").filter_map(issn_key).map(|issn| Key::new(KeyKind::Issn, &[&issn]))
}

pub fn oclc_numbers(record: &Record) -> impl Iterator<Item = Key> {
    numbers::oclc_numbers(record).map(|number| Key::new(KeyKind::Oclc, &[&number]))
}

/// 001, with whoever assigned it: 003, or 001 *b in danMARC2.
pub fn control_number(record: &Record) -> Option<Key> {
    if let Ok(RecordId { library, id }) = RecordId::read(record) {
        return Some(Key::new(KeyKind::ControlNumber, &[&id, &library]));
    }
    let number = record.control("001").map(str::trim).filter(|number| !number.is_empty())?;
    Some(Key::new(
        KeyKind::ControlNumber,
        &[number, record.control("003").unwrap_or_default().trim()],
    ))
}

/// The title and then the author, so that a key without an author finds every record with the title.
pub fn title(record: &Record, flavour: Flavour) -> Option<Key> {
    let (title, author, name_codes): (_, _, &[&str]) = match flavour {
        Flavour::Danmarc2 => ("245", "100", &["a", "h"]),
        Flavour::Marc21 => ("245", "100", &["a"]),
        Flavour::Unimarc => ("200", "700", &["a", "b"]),
    };
    let plain = |text: &str| match text.is_ascii() {
        true => likeness::plain(text),
        false => likeness::plain(&text.nfc().collect::<String>()),
    };
    let title = Some(plain(record.value(title, "a")?)).filter(|title| !title.is_empty())?;
    let author: String =
        name_codes.iter().filter_map(|code| record.value(author, code)).map(plain).collect();
    let parts = if author.is_empty() { 1 } else { 2 };
    Some(Key::new(KeyKind::Title, &[title.as_str(), &author][..parts]))
}

pub fn itemnumber(itemnumber: u64) -> Key {
    Key::new(KeyKind::Item, &[&itemnumber.to_compact_string()])
}

pub fn barcode(barcode: &str) -> Key {
    Key::new(KeyKind::Barcode, &[barcode])
}

pub fn deleted() -> Key {
    Key::new(KeyKind::Deleted, &[])
}

pub fn faust_number(record: &Record) -> Option<Number> {
    Number::parse(record.control("001").or_else(|| record.value("001", "a"))?)
}
