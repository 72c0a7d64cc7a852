//! Stored records, their versions, their keys, and the log of what changed.

use std::collections::BTreeSet;
use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::transaction::last_counted;
use super::{
    Error, Read, Result, Span, Table, Transaction, codec, entries, from_json, trailing_number,
};
use crate::marc::{Flavour, Record, Subfield};

/// One version of a record, with its items as they then were.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stored {
    pub biblionumber: u64,
    /// From 1.
    pub version: u64,
    pub flavour: Flavour,
    /// The owner.
    pub library: String,
    pub schema: String,
    #[serde(with = "jiff::fmt::serde::timestamp::millisecond::required")]
    pub created: Timestamp,
    #[serde(with = "jiff::fmt::serde::timestamp::millisecond::required")]
    pub changed: Timestamp,
    /// The login that made this version, as `library/user`.
    pub by: String,
    pub door: Door,
    /// The `trackingId` of the `updateRecord` call that made this version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tracking_id: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub deleted: bool,
    /// Saved in spite of cataloguing errors.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub overridden: bool,
    /// The import batch whose commit or revert made this version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub batch: Option<u64>,
    /// The 005 or 001 *c that an imported record came with, which its own stamp has replaced.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dated: Option<String>,
    /// The earlier version that this one brought back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub restores: Option<u64>,
    /// The rights by which this version changed another library's record, under DBC's update rules.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rights: Vec<String>,
    #[serde(skip)]
    pub record: Record,
    #[serde(skip)]
    pub items: Vec<Item>,
}

impl Stored {
    /// Whether it is hidden from callers without a login.
    pub fn is_suppressed(&self) -> bool {
        self.record.is_suppressed(self.flavour)
    }
}

/// One copy on a shelf, as the subfields of Koha's field 952 without its $9.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Item {
    pub itemnumber: u64,
    pub subfields: Vec<Subfield>,
}

/// The way that a change came in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Door {
    Soap,
    Svc,
    Rest,
    Web,
    CommandLine,
}

/// What a record can be looked up by inside a save. The letters are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum KeyKind {
    /// A danMARC2 record's library and id. A deleted record keeps this key.
    Id = b'i',
    /// The id alone of a danMARC2 record that is not common. A deleted record keeps this key.
    BareId = b'a',
    /// The library and id of a danMARC2 record's parent.
    Parent = b'p',
    /// The code and the value of a common record's 002 *a or *x, which name a record that it replaces.
    Replaces = b'r',
    Isbn = b'b',
    Issn = b's',
    ControlNumber = b'c',
    Barcode = b'x',
    /// What makes two common records look like the same publication.
    Likeness = b'd',
    /// The title, and the author if there is one.
    Title = b't',
    /// The number of one of the record's items.
    Item = b'n',
    /// Has no parts. Every deleted record has it.
    Deleted = b'g',
    /// When the record last changed, and its owner. A deleted record has it too.
    Datestamp = b'm',
    /// The library that owns the record, also when it is deleted.
    Owner = b'w',
    /// The record's number in OCLC's WorldCat.
    Oclc = b'o',
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(Vec<u8>);

impl Key {
    pub fn new(kind: KeyKind, parts: &[&str]) -> Self {
        const LONGEST_TEXT: usize = 100;
        let mut bytes = vec![kind as u8];
        // UTF-8 never uses 0xFE or 0xFF, so no text can pass for another's parts or for a hash.
        for part in parts {
            if part.len() > LONGEST_TEXT {
                bytes.push(0xFE);
                bytes.extend(Sha256::digest(part));
            } else {
                bytes.extend(part.bytes());
            }
            bytes.push(0xFF);
        }
        Self(bytes)
    }

    /// The key of this key's entry in the table.
    pub fn entry(&self, biblionumber: u64) -> Vec<u8> {
        [&self.0[..], &biblionumber.to_be_bytes()].concat()
    }

    /// The key and the biblionumber in the key of an entry.
    pub fn of_entry(entry: &[u8]) -> Result<(Self, u64)> {
        trailing_number(entry).map(|number| (Self(entry[..entry.len() - 8].to_vec()), number))
    }

    /// The parts, of which one that was too long to keep is empty.
    pub fn parts(&self) -> Vec<&str> {
        let (mut parts, mut rest) = (Vec::new(), self.0.get(1..).unwrap_or_default());
        while !rest.is_empty() {
            let hashed = (rest[0] == 0xFE).then(|| 1 + Sha256::output_size());
            let end = hashed.or_else(|| rest.iter().position(|byte| *byte == 0xFF));
            let (part, after) = rest.split_at(end.unwrap_or(rest.len()).min(rest.len()));
            parts.push(str::from_utf8(part).unwrap_or_default());
            rest = after.get(1..).unwrap_or_default();
        }
        parts
    }

    /// The entries of this key, and of every key that begins with its parts.
    pub fn span(&self) -> Span {
        Span::prefix(&self.0)
    }

    pub fn is(&self, kind: KeyKind) -> bool {
        self.0.first() == Some(&(kind as u8))
    }

    /// The biblionumbers that have this key, oldest first.
    pub fn holders(&self, store: &dyn Read, limit: usize) -> Result<Vec<u64>> {
        let found = store.scan(Table::Keys, &Span::prefix(&self.0), limit)?;
        found.iter().map(|(entry, _)| trailing_number(entry)).collect()
    }

    pub fn all_holders<'a>(
        &self,
        store: &'a dyn Read,
    ) -> impl Iterator<Item = Result<u64>> + use<'a> {
        entries(store, Table::Keys, Span::prefix(&self.0)).map(|entry| trailing_number(&entry?.0))
    }

    pub fn holder(&self, store: &dyn Read) -> Result<Option<u64>> {
        Ok(self.holders(store, 1)?.pop())
    }
}

/// The kind's letter and the parts, such as `i "710100" "10000009"`.
impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, parts) = self.0.split_at(self.0.len().min(1));
        write!(out, "{}", kind.escape_ascii())?;
        let mut parts = parts.split(|byte| *byte == 0xFF).filter(|part| !part.is_empty());
        parts.try_for_each(|part| write!(out, " {:?}", String::from_utf8_lossy(part)))
    }
}

/// What one transaction did to the records. Changes are numbered from 1, without gaps, in the
/// order in which they commit.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Change {
    pub biblionumbers: Vec<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub faust_numbers: Vec<u64>,
    /// The version that each of `biblionumbers` got.
    #[serde(default)]
    pub versions: Vec<u64>,
    /// The owners of those versions and the libraries of their logins, so that a list of one
    /// library's changes need not read the others' records. Empty before format 3.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub libraries: BTreeSet<String>,
    /// The time of the newest of them in milliseconds, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub newest: Option<i64>,
}

impl Stored {
    /// Its owner, and the library of the login that made this version.
    pub fn libraries(&self) -> [&str; 2] {
        [&self.library, self.by.split('/').next().unwrap_or_default()]
    }
}

impl Change {
    fn add(&mut self, stored: &Stored) {
        self.biblionumbers.push(stored.biblionumber);
        self.versions.push(stored.version);
        self.libraries.extend(stored.libraries().map(String::from));
        self.newest = self.newest.max(Some(stored.changed.as_millisecond()));
    }

    /// Adds what a step inside the same transaction did.
    pub(super) fn append(&mut self, step: Self) {
        self.biblionumbers.extend(step.biblionumbers);
        self.faust_numbers.extend(step.faust_numbers);
        self.versions.extend(step.versions);
        self.libraries.extend(step.libraries);
        self.newest = self.newest.max(step.newest);
    }

    pub(super) fn log(self, transaction: &mut Transaction<'_>) -> Result<()> {
        if !self.biblionumbers.is_empty() {
            let sequence = transaction.count("change")?;
            transaction.put_json(Table::Changes, sequence.to_be_bytes(), &self);
        }
        Ok(())
    }
}

pub fn last_change(store: &dyn Read) -> Result<u64> {
    last_counted(store, "change")
}

/// The changes after the one with this number, each with its own.
pub fn changes_after(store: &dyn Read, sequence: u64, limit: usize) -> Result<Vec<(u64, Change)>> {
    let found = store.scan(Table::Changes, &Span::starting((sequence + 1).to_be_bytes()), limit)?;
    found
        .iter()
        .map(|(key, value)| Ok((trailing_number(key)?, from_json(Table::Changes, value)?)))
        .collect()
}

/// A record's latest version, which may be its deletion.
pub fn latest(store: &dyn Read, biblionumber: u64) -> Result<Option<Stored>> {
    store
        .get(Table::Records, &biblionumber.to_be_bytes())?
        .map(|value| decode(biblionumber, &value))
        .transpose()
}

/// A record's latest version, unless it is deleted.
pub fn live(store: &dyn Read, biblionumber: u64) -> Result<Option<Stored>> {
    Ok(latest(store, biblionumber)?.filter(|stored| !stored.deleted))
}

/// The latest version of each of these records in turn, read in as few round trips as may be.
pub fn latest_of<'a>(
    store: &'a dyn Read,
    biblionumbers: &'a [u64],
) -> impl Iterator<Item = Result<Option<Stored>>> {
    let keys: Vec<_> = biblionumbers.iter().map(|it| it.to_be_bytes().to_vec()).collect();
    let mut values = Vec::new().into_iter();
    biblionumbers.iter().enumerate().map(move |(at, biblionumber)| {
        if values.len() == 0 {
            values = store.get_some(Table::Records, &keys[at..])?.into_iter();
        }
        values.next().flatten().map(|value| decode(*biblionumber, &value)).transpose()
    })
}

/// The latest version of every record from this biblionumber on, deleted ones included.
pub fn all_from(store: &dyn Read, biblionumber: u64) -> impl Iterator<Item = Result<Stored>> {
    all_in(store, Span::starting(biblionumber.to_be_bytes()))
}

/// The same, for the biblionumbers from `first` to `last`.
pub fn between(store: &dyn Read, first: u64, last: u64) -> impl Iterator<Item = Result<Stored>> {
    let to = Span::prefix(&last.to_be_bytes()).to;
    all_in(store, Span { from: first.to_be_bytes().into(), to })
}

fn all_in(store: &dyn Read, span: Span) -> impl Iterator<Item = Result<Stored>> {
    entries(store, Table::Records, span)
        .map(|entry| entry.and_then(|(key, value)| decode(trailing_number(&key)?, &value)))
}

pub fn version(store: &dyn Read, biblionumber: u64, version: u64) -> Result<Option<Stored>> {
    // The latest first: a save in between moves it to the earlier ones, never back.
    match latest(store, biblionumber)? {
        Some(stored) if stored.version > version => {
            let earlier = store.get(Table::Versions, &version_key(biblionumber, version))?;
            earlier.map(|value| decode(biblionumber, &value)).transpose()
        }
        found => Ok(found.filter(|stored| stored.version == version)),
    }
}

impl Transaction<'_> {
    /// Makes this the record's latest version, and keeps the one before.
    pub fn put_record(&mut self, stored: &Stored) -> Result<()> {
        let key = stored.biblionumber.to_be_bytes();
        if stored.version > 1
            && let Some(earlier) = self.get(Table::Records, &key)?
        {
            self.put(
                Table::Versions,
                version_key(stored.biblionumber, stored.version - 1),
                earlier,
            );
        }
        self.put(Table::Records, key, codec::encode(stored));
        self.change.add(stored);
        Ok(())
    }

    /// Notes for good that a record has this FAUST number.
    pub fn put_faust_number(&mut self, number: u64) {
        self.put(Table::Numbers, number.to_be_bytes(), Vec::new());
        self.change.faust_numbers.push(number);
    }
}

fn version_key(biblionumber: u64, version: u64) -> Vec<u8> {
    [biblionumber.to_be_bytes(), version.to_be_bytes()].concat()
}

pub fn decode(biblionumber: u64, value: &[u8]) -> Result<Stored> {
    let stored = codec::decode(value);
    crate::limits::check()?;
    stored
        .ok_or_else(|| Error::Damaged(format!("a version of record {biblionumber} cannot be read")))
}
