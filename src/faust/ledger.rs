//! The store's memory of every stem that any server has reserved, under any range.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::NumberRange;
use super::stems::Stems;
use crate::store::{self, Read, Table, Transaction};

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
}

impl Ledger {
    pub fn load(store: &dyn Read) -> store::Result<Self> {
        Ok(store::get_json(store, Table::Meta, KEY)?.unwrap_or_default())
    }

    pub fn save(&self, transaction: &mut Transaction<'_>) {
        transaction.put_json(Table::Meta, KEY, self);
    }

    /// The parts of a range that nobody has reserved, in the order in which a server that has come
    /// to `reached` takes them. What others have given back below it comes last, so that its
    /// numbers ascend for as long as they can.
    pub fn free(&self, range: NumberRange, reached: u64) -> Vec<Range<u64>> {
        let Range { start, end } = range.stems();
        [self.used.gaps(start.max(reached)..end), self.used.gaps(start..end.min(reached))].concat()
    }

    pub fn suspends(&self, range: NumberRange) -> bool {
        self.in_doubt.as_ref().is_some_and(|stems| stems.overlaps(&range.stems()))
    }
}

/// What is wrong with the stored roll.
pub fn faults(store: &dyn Read) -> store::Result<Vec<String>> {
    let Ledger { used, known, in_doubt, .. } = Ledger::load(store)?;
    let sets = [("spent", used), ("known", known), ("doubtful", in_doubt.unwrap_or_default())];
    let wrong = sets.into_iter().filter(|(_, stems)| !stems.is_in_order());
    Ok(wrong.map(|(name, _)| format!("the roll's {name} intervals are out of order")).collect())
}
