//! The store's memory of every stem that any server has reserved, under any range.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::NumberRange;
use crate::store::{self, Read, Table, Transaction};

const KEY: &[u8] = b"roll";

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Ledger {
    /// The range that a server last started with.
    pub range: Option<NumberRange>,
    /// In order, and never touching each other.
    used: Vec<Range<u64>>,
}

impl Ledger {
    pub fn load(store: &dyn Read) -> store::Result<Self> {
        Ok(store::get_json(store, Table::Meta, KEY)?.unwrap_or_default())
    }

    pub fn save(&self, transaction: &mut Transaction<'_>) {
        transaction.put_json(Table::Meta, KEY, self);
    }

    /// The parts of `stems` that nobody has reserved, in order.
    pub fn free(&self, stems: Range<u64>) -> Vec<Range<u64>> {
        self.used
            .iter()
            .fold(vec![stems], |free, used| without(free, used))
            .into_iter()
            .filter(|gap| !gap.is_empty())
            .collect()
    }

    pub fn used(&self) -> &[Range<u64>] {
        &self.used
    }

    pub fn reserve(&mut self, mut stems: Range<u64>) {
        self.used.retain(|used| {
            let apart = used.end < stems.start || stems.end < used.start;
            if !apart {
                stems = used.start.min(stems.start)..used.end.max(stems.end);
            }
            apart
        });
        let place = self.used.partition_point(|used| used.start < stems.start);
        self.used.insert(place, stems);
    }

    /// Takes back the end of a block from which nothing was issued.
    pub fn release(&mut self, stems: &Range<u64>) {
        self.used = without(std::mem::take(&mut self.used), stems);
    }
}

fn without(ranges: Vec<Range<u64>>, cut: &Range<u64>) -> Vec<Range<u64>> {
    let sides = |range: Range<u64>| {
        [range.start..range.end.min(cut.start), range.start.max(cut.end)..range.end]
    };
    ranges.into_iter().flat_map(sides).filter(|side| !side.is_empty()).collect()
}
