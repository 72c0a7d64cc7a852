//! The store's memory of every stem that any server has reserved, under any range.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::stems::Stems;
use super::{DrawError, NumberRange};
use crate::store::{self, Read, Store, Table, Transaction};

const KEY: &[u8] = b"roll";

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Ledger {
    /// The range that a server last started with.
    pub range: Option<NumberRange>,
    pub used: Stems,
    /// Every range that a server has started with. Several servers may each have their own.
    #[serde(default)]
    pub known: Stems,
    /// After a restore, the stems that may have been issued since the backup.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub in_doubt: Option<Stems>,
    /// In a copy of another site, the ranges of that site, which it may still be issuing from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub foreign: Option<Stems>,
}

impl Ledger {
    pub fn load(store: &dyn Read) -> store::Result<Self> {
        Ok(store::get_json(store, Table::Meta, KEY)?.unwrap_or_default())
    }

    pub fn save(&self, transaction: &mut Transaction<'_>) {
        transaction.put_json(Table::Meta, KEY, self);
    }

    /// Saves what is spent in the folder's counter first, and then in the catalogue. A number is
    /// issued only once both have it, so that either can be lost.
    pub fn save_both(&self, store: &Store, transaction: &mut Transaction<'_>) -> store::Result<()> {
        store.counter().map_or(Ok(()), |counter| counter.set_spent(&self.used))?;
        self.save(transaction);
        Ok(())
    }

    /// Adds what only the counter knows to be spent. Returns whether the two had come apart.
    pub fn add_counter(&mut self, store: &Store) -> store::Result<bool> {
        let Some(counter) = store.counter() else { return Ok(false) };
        let counted: Stems = counter.spent()?.unwrap_or_default();
        let differed = counted.intervals() != self.used.intervals();
        counted.intervals().iter().for_each(|stems| self.used.add(stems.clone()));
        Ok(differed)
    }

    /// The parts of a range that nobody has reserved, in the order in which a server that has come
    /// to `reached` takes them. What others have given back below it comes last, so that its
    /// numbers ascend for as long as they can.
    pub fn free(&self, range: NumberRange, reached: u64) -> Vec<Range<u64>> {
        let Range { start, end } = range.stems();
        [self.used.gaps(start.max(reached)..end), self.used.gaps(start..end.min(reached))].concat()
    }

    /// Why nothing may be issued from this range, if that is so.
    pub fn bar(&self, range: NumberRange) -> Option<DrawError> {
        let overlaps =
            |stems: &Option<Stems>| stems.as_ref().is_some_and(|it| it.overlaps(&range.stems()));
        match overlaps(&self.foreign) {
            true => Some(DrawError::Foreign(range)),
            false => overlaps(&self.in_doubt).then_some(DrawError::Suspended),
        }
    }

    /// Every stem that the store has spent, or has had in a range.
    pub fn ever_known(&self, environment: store::Environment) -> Stems {
        let latest = NumberRange::in_force(self.range, environment).map(NumberRange::stems);
        let mut stems = self.known.clone();
        self.used.intervals().iter().cloned().chain(latest).for_each(|it| stems.add(it));
        stems
    }
}

/// What is wrong with the stored roll.
pub fn faults(store: &dyn Read) -> store::Result<Vec<String>> {
    let Ledger { used, known, in_doubt, .. } = Ledger::load(store)?;
    let sets = [("spent", used), ("known", known), ("doubtful", in_doubt.unwrap_or_default())];
    let wrong = sets.into_iter().filter(|(_, stems)| !stems.is_in_order());
    Ok(wrong.map(|(name, _)| format!("the roll's {name} intervals are out of order")).collect())
}
