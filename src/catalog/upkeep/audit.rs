//! Holds the store against what every save promises. It reads a snapshot, so saves may go on.

use std::hash::{BuildHasher, RandomState};
use std::num::Wrapping;

use crate::catalog::Catalog;
use crate::catalog::record::key::{Key, KeyKind};
use crate::catalog::record::keys;
use crate::faust::{self, Number};
use crate::store::records::{self, Change, Stored};
use crate::store::{self, Error, Read, Result, Span, Table, checksum, entries, last_counted};

const LISTED_FAULTS: usize = 1000;
/// The kinds of key that only one record may have.
const UNIQUE: [KeyKind; 2] = [KeyKind::Id, KeyKind::Barcode];

#[derive(Default)]
pub struct Audit {
    pub records: u64,
    pub versions: u64,
    pub keys: u64,
    pub faults: usize,
    pub first_faults: Vec<String>,
}

impl Catalog {
    pub fn audit(&self) -> Result<Audit> {
        let snapshot = self.store.snapshot()?;
        let mut auditor = Auditor {
            store: snapshot.as_ref(),
            audit: Audit::default(),
            hasher: RandomState::new(),
            key_balance: Wrapping(0),
        };
        let read =
            checksum::read_all(snapshot.as_ref(), |_, it| auditor.unless_damaged(it).map(drop));
        auditor.unless_damaged(read)?;
        for part in [Auditor::records, Auditor::keys, Auditor::changes, Auditor::roll] {
            let outcome = part(&mut auditor);
            auditor.unless_damaged(outcome)?;
        }
        Ok(auditor.audit)
    }
}

struct Auditor<'a> {
    store: &'a dyn Read,
    audit: Audit,
    hasher: RandomState,
    /// The hashes of the keys that records should have, less those of the keys that are stored. When
    /// that comes to zero, no key has to be looked up.
    key_balance: Wrapping<u64>,
}

/// What the rest of the store has given out, and no version may go beyond.
struct Given {
    biblionumber: u64,
    item: u64,
    faust_numbers: Vec<u64>,
}

impl Given {
    fn read(store: &dyn Read) -> Result<Self> {
        let numbers = entries(store, Table::Numbers, Span::default());
        Ok(Self {
            biblionumber: last_counted(store, "biblionumber")?,
            item: last_counted(store, "item")?,
            faust_numbers: numbers
                .map(|entry| store::trailing_number(&entry?.0))
                .collect::<Result<_>>()?,
        })
    }
}

impl Auditor<'_> {
    fn fault(&mut self, fault: String) {
        self.audit.faults += 1;
        if self.audit.first_faults.len() < LISTED_FAULTS {
            self.audit.first_faults.push(fault);
        }
    }

    /// Damage is a fault to report, while any other error ends the audit.
    fn unless_damaged<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(Error::Damaged(fault)) => {
                // Several parts of the audit may stumble on the same entry.
                if !self.audit.first_faults.contains(&fault) {
                    self.fault(fault);
                }
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    fn records(&mut self) -> Result<()> {
        let given = Given::read(self.store)?;
        let mut earlier = entries(self.store, Table::Versions, Span::default()).peekable();
        for entry in entries(self.store, Table::Records, Span::default()) {
            let Some((key, value)) = self.unless_damaged(entry)? else { continue };
            let (number, mut next_version) = (store::trailing_number(&key)?, 1);
            self.audit.records += 1;
            let is_due = |(other, _): &store::KeyValue| *other < key || other.starts_with(&key);
            while let Some(entry) = earlier.next_if(|entry| entry.as_ref().map_or(true, is_due)) {
                let Some((place, value)) = self.unless_damaged(entry)? else { continue };
                if place.starts_with(&key) {
                    self.version(number, &mut next_version, &value, &given)?;
                } else {
                    self.orphan(&place)?;
                }
            }
            if let Some(latest) = self.version(number, &mut next_version, &value, &given)? {
                for key in keys::of(&latest) {
                    self.key_balance += self.hasher.hash_one(key.entry(number));
                }
            }
            if number > given.biblionumber {
                self.fault(format!("record {number} is beyond the counter of biblionumbers"));
            }
        }
        earlier.try_for_each(|entry| self.orphan(&entry?.0))
    }

    fn orphan(&mut self, place: &[u8]) -> Result<()> {
        let number = store::trailing_number(&place[..place.len().min(8)])?;
        self.fault(format!("record {number} has an earlier version, but no latest"));
        Ok(())
    }

    fn version(
        &mut self,
        number: u64,
        next_version: &mut u64,
        value: &[u8],
        given: &Given,
    ) -> Result<Option<Stored>> {
        self.audit.versions += 1;
        let due = *next_version;
        let decoded = self.unless_damaged(records::decode(number, value))?;
        *next_version = decoded.as_ref().map_or(due, |stored| stored.version).saturating_add(1);
        let Some(stored) = decoded else { return Ok(None) };
        let Stored { biblionumber, version, .. } = stored;
        let mut fault = |what| self.fault(format!("record {number}, version {version}: {what}"));
        if biblionumber != number {
            fault(format!("it says that it is record {biblionumber}"));
        }
        if version != due {
            fault(format!("it stands where version {due} should"));
        }
        for item in stored.items.iter().filter(|item| item.itemnumber > given.item) {
            fault(format!("item {} is beyond the counter of items", item.itemnumber));
        }
        let is_unnoted = |faust: &Number| given.faust_numbers.binary_search(&faust.0).is_err();
        if let Some(faust) = keys::faust_number(&stored.record).filter(is_unnoted) {
            fault(format!("the roll does not know that it has the number {faust}"));
        }
        Ok(Some(stored))
    }

    fn keys(&mut self) -> Result<()> {
        let mut previous: Option<(Key, u64)> = None;
        for entry in entries(self.store, Table::Keys, Span::default()) {
            let (entry, _) = entry?;
            self.audit.keys += 1;
            self.key_balance -= self.hasher.hash_one(&entry);
            let (key, number) = Key::of_entry(&entry)?;
            if let Some((_, other)) = previous.filter(|(other, _)| *other == key)
                && UNIQUE.iter().any(|kind| key.is(*kind))
            {
                self.fault(format!("records {other} and {number} both have the key {key}"));
            }
            previous = Some((key, number));
        }
        if self.key_balance.0 != 0 {
            self.missing_keys()?;
            self.stray_keys()?;
        }
        Ok(())
    }

    fn missing_keys(&mut self) -> Result<()> {
        for stored in records::all_from(self.store, 0) {
            let stored = match stored {
                Err(Error::Damaged(_)) => continue,
                stored => stored?,
            };
            let number = stored.biblionumber;
            for key in keys::of(&stored) {
                if self.store.get(Table::Keys, &key.entry(number))?.is_none() {
                    self.fault(format!("record {number} lacks the key {key}"));
                }
            }
        }
        Ok(())
    }

    fn stray_keys(&mut self) -> Result<()> {
        for entry in entries(self.store, Table::Keys, Span::default()) {
            let (key, number) = Key::of_entry(&entry?.0)?;
            let stored = match records::latest(self.store, number) {
                Err(Error::Damaged(_)) => continue,
                stored => stored?,
            };
            if stored.is_none_or(|stored| !keys::of(&stored).contains(&key)) {
                self.fault(format!(
                    "the key {key} leads to record {number}, which does not have it"
                ));
            }
        }
        Ok(())
    }

    fn changes(&mut self) -> Result<()> {
        let mut last: u64 = 0;
        for entry in entries(self.store, Table::Changes, Span::default()) {
            let (key, value) = entry?;
            let sequence = store::trailing_number(&key)?;
            if last.checked_add(1) != Some(sequence) {
                self.fault(format!("the change log goes from {last} to {sequence}"));
            }
            self.unless_damaged(store::from_json::<Change>(Table::Changes, &value))?;
            last = sequence;
        }
        let counted = records::last_change(self.store)?;
        if last != counted {
            self.fault(format!("the change log ends at {last}, but its counter is at {counted}"));
        }
        Ok(())
    }

    fn roll(&mut self) -> Result<()> {
        faust::faults(self.store)?.into_iter().for_each(|fault| self.fault(fault));
        Ok(())
    }
}
