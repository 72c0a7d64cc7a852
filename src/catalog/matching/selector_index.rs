//! Which records have which values, for the match rules that the configuration defines.
//!
//! It is kept in memory, so that a rule can be added or changed without changing the store. A rule's
//! first use reads every record, and later ones read the log of changes. Nothing is ever taken out:
//! whoever gets a candidate holds it against the record as it is.

use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, RandomState};

use parking_lot::Mutex;

use super::match_rules::MOST_CANDIDATES;
use super::selected;
use crate::catalog::record::key::Key;
use crate::store::records::{self, Stored};
use crate::store::{Result, Store};

const CHANGES_AT_A_TIME: usize = 256;

pub struct SelectorIndex {
    /// The real one, also for a rehearsal.
    store: Store,
    hasher: RandomState,
    /// For each rule, the last change that has been read. It is held while the store is read.
    positions: Mutex<HashMap<String, u64>>,
    /// The hash of a rule's name and a value, and a record that has had that value.
    holders: Mutex<BTreeSet<(u64, u64)>>,
}

impl SelectorIndex {
    pub fn new(store: Store) -> Self {
        let (hasher, positions, holders) = Default::default();
        Self { store, hasher, positions, holders }
    }

    /// It may read the whole store, so no transaction should be open.
    pub fn catch_up(&self, rule: &str, selectors: &str) -> Result<()> {
        let mut positions = self.positions.lock();
        let last = records::last_change(&self.store)?;
        let mut position = positions.get(rule).copied();
        if position.is_none() {
            for stored in records::all_from(&self.store, 0) {
                self.add(rule, selectors, &stored?);
            }
        }
        while let Some(after) = position.take().filter(|after| *after < last) {
            for (number, change) in records::changes_after(&self.store, after, CHANGES_AT_A_TIME)? {
                for stored in records::latest_of(&self.store, &change.biblionumbers) {
                    stored?.inspect(|stored| self.add(rule, selectors, stored));
                }
                position = Some(number);
            }
        }
        positions.insert(rule.into(), last);
        Ok(())
    }

    /// Also for a record that is not committed yet.
    pub fn add(&self, rule: &str, selectors: &str, stored: &Stored) {
        let keys = selected::keys(selectors, &stored.record, stored.flavour);
        let entries = keys.iter().map(|key| (self.hash(rule, key), stored.biblionumber));
        self.holders.lock().extend(entries);
    }

    pub fn holders(&self, rule: &str, key: &Key) -> Vec<u64> {
        let (hash, holders) = (self.hash(rule, key), self.holders.lock());
        holders.range((hash, 0)..=(hash, u64::MAX)).take(MOST_CANDIDATES).map(|it| it.1).collect()
    }

    /// For a reset, which changes records without a word in the log.
    pub fn clear(&self) {
        let mut positions = self.positions.lock();
        positions.clear();
        self.holders.lock().clear();
    }

    fn hash(&self, rule: &str, key: &Key) -> u64 {
        self.hasher.hash_one((rule, key))
    }
}
