//! The keys that a stored record is found by.

use std::collections::BTreeSet;

use compact_str::ToCompactString;

use super::danmarc::{self, RecordId};
use super::key::{Key, KeyKind};
use super::{datestamp, items, likeness};
use crate::faust::Number;
use crate::marc::numbers::{self, isbn_key, issn_key};
use crate::marc::{Field, Flavour, Record, Selector};
use crate::store::records::Stored;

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
    keys.extend(isbns_in(record, *flavour).map(|(digits, _)| isbn(&digits)));
    keys.extend(issns(record, *flavour));
    keys.extend(control_number(record));
    keys.extend(title(record, *flavour));
    keys.extend(oclc_numbers(record));
    keys
}

/// Each ISBN as thirteen digits, with the field that has it.
pub fn isbns_in(record: &Record, flavour: Flavour) -> impl Iterator<Item = (String, &Field)> {
    let codes: &[&str] = if flavour == Flavour::Danmarc2 { &["a", "e"] } else { &["a"] };
    record.tagged(isbn_tag(flavour)).flat_map(move |field| {
        let values = codes.iter().flat_map(move |code| field.values(code));
        values.filter_map(isbn_key).map(move |isbn| (isbn, field))
    })
}

pub fn isbn_tag(flavour: Flavour) -> &'static str {
    match flavour {
        Flavour::Danmarc2 => "021",
        Flavour::Marc21 => "020",
        Flavour::Unimarc => "010",
    }
}

pub fn issn_tag(flavour: Flavour) -> &'static str {
    if flavour == Flavour::Unimarc { "011" } else { "022" }
}

pub fn isbn(digits: &str) -> Key {
    Key::new(KeyKind::Isbn, &[digits])
}

pub fn issns(record: &Record, flavour: Flavour) -> impl Iterator<Item = Key> {
    record.values(issn_tag(flavour), "a").filter_map(issn)
}

/// The key of an ISSN as it is written, if it is one.
pub fn issn(text: &str) -> Option<Key> {
    issn_key(text).map(|issn| Key::new(KeyKind::Issn, &[&issn]))
}

pub fn oclc_numbers(record: &Record) -> impl Iterator<Item = Key> {
    numbers::oclc_numbers(record).map(|number| Key::new(KeyKind::Oclc, &[&number]))
}

/// 001, with whoever assigned it: 003, or 001 *b in danMARC2.
pub fn control_number(record: &Record) -> Option<Key> {
    if let Ok(RecordId { library, id }) = RecordId::read(record) {
        return Some(Key::new(KeyKind::ControlNumber, &[&id, &library]));
    }
    let (number, source) = numbers::control_number(record)?;
    Some(Key::new(KeyKind::ControlNumber, &[&number, source]))
}

/// The title with its part, and then the person, body or meeting that is responsible: the main
/// entry, or else the first added one that is no person. A key without one finds every record with
/// the title.
pub fn title(record: &Record, flavour: Flavour) -> Option<Key> {
    let (title, creators) = match flavour {
        Flavour::Danmarc2 => ("245agno", "100ah 110aceijks 710aceijks"),
        Flavour::Marc21 => ("245afnp", "100a 110abcdn 111acden 130a 710abcdn 711acden"),
        Flavour::Unimarc => ("200ahi", "700ab 710abdef 711abdef 712abdef"),
    };
    let first = |selectors| {
        Selector::list(selectors).find_map(|it| Some(likeness::plain(&it.texts(record).next()?)))
    };
    let title = first(title).filter(|title| !title.is_empty())?;
    let creator = first(creators).unwrap_or_default();
    let parts = if creator.is_empty() { 1 } else { 2 };
    Some(Key::new(KeyKind::Title, &[title.as_str(), &creator][..parts]))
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
