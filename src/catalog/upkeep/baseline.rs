//! The state that a disposable store can be put back to. It is kept in the store itself, as a copy
//! of each entry behind its table's letter, so that it outlasts a restart and the fixtures' files.
//!
//! The work is cut into small transactions, since memory grows with their size. The mark
//! says whether it was finished, and the caller keeps everybody else out meanwhile.

use std::cmp::Ordering;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::store::{
    Environment, Error, KeyValue, OWN_KEYS, Read, Result, Row, Span, Store, Table, Transaction,
    entries, get_json,
};

/// No table has this letter.
const MARK: &[u8] = b"!";
/// What a reset leaves in `Meta`, beside the store's own keys. The change log only ever grows.
const LASTING_KEYS: [&[u8]; 4] = [b"roll", b"built-in-logins", b"last/change", b"listed-changes"];
const WRITES_AT_A_TIME: usize = 2000;

/// A store that has one is disposable. The text is a digest of the fixtures.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mark {
    Loading,
    Resetting(String),
    Ready(String),
}

#[derive(Clone, Copy)]
pub struct Baseline<'a>(pub &'a Store);

impl Baseline<'_> {
    pub fn mark(self) -> Result<Option<Mark>> {
        get_json(self.0, Table::Baseline, MARK)
    }

    pub fn set_mark(self, mark: Option<&Mark>) -> Result<()> {
        self.0.transact(|transaction| {
            match mark {
                Some(mark) => transaction.put_json(Table::Baseline, MARK, mark),
                None => transaction.remove(Table::Baseline, MARK),
            }
            Ok(())
        })
    }

    /// Makes the baseline that of an empty store.
    pub fn forget(self) -> Result<()> {
        let mut writes = BatchedWrites::new(self.0);
        for entry in entries(self.0, Table::Baseline, Span::starting([MARK[0] + 1])) {
            writes.push(Table::Baseline, entry?.0, None)?;
        }
        writes.flush()
    }

    /// Makes the present state the baseline, which must be empty.
    pub fn take(self) -> Result<()> {
        let mut writes = BatchedWrites::new(self.0);
        for table in self.tables_to_reset() {
            for entry in self.entries_to_reset(table) {
                let (key, value) = entry?;
                writes.push(Table::Baseline, table.prefixed(&key), Some(value))?;
            }
        }
        writes.flush()
    }

    /// Writes only what differs. Returns whether any record did.
    pub fn restore(self) -> Result<bool> {
        let (mut writes, mut records_differed) = (BatchedWrites::new(self.0), false);
        let copies = Copies(self.0);
        for table in self.tables_to_reset() {
            let mut present = self.entries_to_reset(table);
            let mut wanted = entries(&copies, table, Span::default());
            let (mut is, mut was) = (present.next().transpose()?, wanted.next().transpose()?);
            loop {
                let (order, write) = match (&is, &was) {
                    (None, None) => break,
                    (Some((key, _)), was) if was.as_ref().is_none_or(|(other, _)| key < other) => {
                        (Ordering::Less, Some((key.clone(), None)))
                    }
                    (Some((key, _)), Some((other, value))) if key == other => {
                        (Ordering::Equal, (is != was).then(|| (key.clone(), Some(value.clone()))))
                    }
                    _ => (Ordering::Greater, was.take().map(|(key, value)| (key, Some(value)))),
                };
                if let Some((key, value)) = write {
                    records_differed |= table == Table::Records;
                    writes.push(table, key, value)?;
                }
                if order.is_le() {
                    is = present.next().transpose()?;
                }
                if order.is_ge() {
                    was = wanted.next().transpose()?;
                }
            }
        }
        writes.flush().map(|()| records_differed)
    }

    /// Whether the store holds nothing but logins, sessions and a roll.
    pub fn is_store_empty(self) -> Result<bool> {
        let tables = self.tables_to_reset().filter(|table| *table != Table::Sessions);
        Ok(tables.flat_map(|table| self.entries_to_reset(table)).next().transpose()?.is_none())
    }

    fn tables_to_reset(self) -> impl Iterator<Item = Table> {
        let in_test = self.0.identity().environment == Environment::Test;
        Table::ALL.iter().copied().filter(move |table| match table {
            Table::Logins | Table::Changes | Table::Baseline => false,
            // Elsewhere, a number that a record has had must never be issued.
            Table::Numbers | Table::Draws => in_test,
            _ => true,
        })
    }

    fn entries_to_reset(self, table: Table) -> impl Iterator<Item = Result<KeyValue>> {
        let lasts = move |(key, _): &KeyValue| {
            table == Table::Meta && OWN_KEYS.iter().chain(&LASTING_KEYS).any(|it| it == key)
        };
        entries(self.0, table, Span::default())
            .filter(move |entry| !entry.as_ref().is_ok_and(lasts))
    }
}

/// Runs a step on the tables that an entry of `table` belongs with. For `Baseline`, those are the
/// copies in it.
pub fn beside(
    transaction: &mut Transaction<'_>,
    table: Table,
    step: impl FnOnce(&mut Transaction<'_>) -> Result<()>,
) -> Result<()> {
    if table != Table::Baseline {
        return step(transaction);
    }
    for ((of, key), value) in Transaction::trial(&Copies(transaction), step)? {
        match value {
            Some(value) => transaction.put(table, of.prefixed(&key), value),
            None => transaction.remove(table, of.prefixed(&key)),
        }
    }
    Ok(())
}

/// The baseline, read as the tables that it is a copy of.
struct Copies<'a>(&'a dyn Read);

impl Read for Copies<'_> {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.0.get(Table::Baseline, &table.prefixed(key))
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        let Range { start, end } = table.prefixed_span(span);
        let rows = self.0.rows(Table::Baseline, &Span { from: start, to: Some(end) }, limit)?;
        Ok(rows.into_iter().map(|(key, value)| (key[1..].to_vec(), value)).collect())
    }
}

/// Commits each time that enough writes have gathered.
struct BatchedWrites<'a> {
    store: &'a Store,
    waiting: Vec<(Table, Vec<u8>, Option<Vec<u8>>)>,
}

impl<'a> BatchedWrites<'a> {
    fn new(store: &'a Store) -> Self {
        Self { store, waiting: Vec::new() }
    }

    fn push(&mut self, table: Table, key: Vec<u8>, value: Option<Vec<u8>>) -> Result<()> {
        self.waiting.push((table, key, value));
        if self.waiting.len() < WRITES_AT_A_TIME { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Result<()> {
        self.store.transact(|transaction| {
            for (table, key, value) in self.waiting.drain(..) {
                match value {
                    Some(value) => transaction.put(table, key, value),
                    None => transaction.remove(table, key),
                }
            }
            Ok::<_, Error>(())
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn change(store: &Store, changes: &[(bool, u16, Option<u8>)]) {
        let mut writes = BatchedWrites::new(store);
        for (is_record, key, value) in changes {
            let table = if *is_record { Table::Records } else { Table::Keys };
            writes.push(table, key.to_be_bytes().into(), value.map(|it| vec![it])).unwrap();
        }
        writes.flush().unwrap();
    }

    proptest! {
        #![proptest_config(crate::seeded::cases(32))]

        #[test]
        fn any_changes_are_undone(
            [fixtures, work] in prop::array::uniform(prop::collection::vec(
                (any::<bool>(), 0..400_u16, prop::option::of(0..3_u8)), 0..900,
            )),
        ) {
            let store = Store::ephemeral().unwrap();
            let state = || {
                [Table::Records, Table::Keys].map(|it| store.scan(it, &Span::default(), 1000).unwrap())
            };
            change(&store, &fixtures);
            Baseline(&store).take().unwrap();
            let start = state();
            change(&store, &work);
            let records_differ = state()[0] != start[0];
            prop_assert_eq!(Baseline(&store).restore().unwrap(), records_differ);
            prop_assert_eq!(state(), start);
            Baseline(&store).forget().unwrap();
            Baseline(&store).restore().unwrap();
            prop_assert!(Baseline(&store).is_store_empty().unwrap());
        }
    }
}
