//! Stored records, their versions, and the log of what changed.

use std::collections::BTreeSet;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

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

    /// Its owner, and the library of the login that made this version.
    pub fn libraries(&self) -> [&str; 2] {
        [&self.library, self.by.split('/').next().unwrap_or_default()]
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
            let place = version_key(stored.biblionumber, stored.version - 1);
            self.put(Table::Versions, place, earlier);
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
