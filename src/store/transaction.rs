//! A writer's view: the store, with its own uncommitted writes on top.

use std::collections::BTreeMap;

use serde::Serialize;

use super::records::Change;
use super::{Backend, Error, Read, Result, Row, Span, Table, Writes, trailing_number};

/// How the keys of the counters in `Meta` begin.
pub(super) const COUNTERS: &[u8] = b"last/";

pub type Work<'a> = dyn FnMut(&dyn Read) -> Writes + 'a;

pub struct Transaction<'a> {
    committed: &'a dyn Read,
    writes: Writes,
    pub(super) change: Change,
}

/// The outer error is the backend's, and the inner one is the work's.
pub(super) fn run<T, E: From<Error>>(
    backend: &dyn Backend,
    work: impl FnOnce(&mut Transaction<'_>) -> Result<T, E>,
) -> Result<Result<T, E>> {
    let (mut work, mut outcome) = (Some(work), None);
    backend.write(&mut |committed| {
        let mut transaction = Transaction::on(committed);
        outcome = work.take().map(|work| {
            let value = work(&mut transaction)?;
            std::mem::take(&mut transaction.change).log(&mut transaction)?;
            crate::limits::note_write();
            Ok(value)
        });
        if matches!(outcome, Some(Ok(_))) { transaction.writes } else { Writes::new() }
    })?;
    Ok(outcome.expect("a backend that reports success has run the work"))
}

impl<'a> Transaction<'a> {
    fn on(committed: &'a dyn Read) -> Self {
        Self { committed, writes: Writes::new(), change: Change::default() }
    }

    pub fn put(&mut self, table: Table, key: impl Into<Vec<u8>>, value: Vec<u8>) {
        self.writes.insert((table, key.into()), Some(value));
    }

    pub fn put_json(&mut self, table: Table, key: impl Into<Vec<u8>>, value: &impl Serialize) {
        let json = serde_json::to_vec(value).expect("stored types have only string keys");
        self.put(table, key, json);
    }

    pub fn remove(&mut self, table: Table, key: impl Into<Vec<u8>>) {
        self.writes.insert((table, key.into()), None);
    }

    /// The next number of a counter that starts at 1.
    pub fn count(&mut self, counter: &str) -> Result<u64> {
        let next = last_counted(self, counter)? + 1;
        self.set_count(counter, next);
        Ok(next)
    }

    pub fn set_count(&mut self, counter: &str, last: u64) {
        self.put(Table::Meta, counter_key(counter), last.to_be_bytes().to_vec());
    }

    /// The biblionumbers of the versions that it has put so far.
    pub fn changed(&self) -> &[u64] {
        &self.change.biblionumbers
    }

    /// What a step would write to a view of the store.
    pub fn trial(view: &'a dyn Read, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<Writes> {
        let mut transaction = Self::on(view);
        step(&mut transaction).map(|()| transaction.writes)
    }

    /// Runs a step whose writes are kept only if it succeeds, while the transaction goes on.
    pub fn attempt<T, E>(
        &mut self,
        step: impl FnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut inner = Transaction::on(self);
        let value = step(&mut inner)?;
        let Transaction { writes, change, .. } = inner;
        self.writes.extend(writes);
        self.change.append(change);
        Ok(value)
    }
}

pub fn last_counted(store: &dyn Read, counter: &str) -> Result<u64> {
    store.get(Table::Meta, &counter_key(counter))?.map_or(Ok(0), |value| trailing_number(&value))
}

fn counter_key(counter: &str) -> Vec<u8> {
    [COUNTERS, counter.as_bytes()].concat()
}

impl Read for Transaction<'_> {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        Overlay { committed: self.committed, writes: &self.writes }.get(table, key)
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        Overlay { committed: self.committed, writes: &self.writes }.rows(table, span, limit)
    }
}

pub(super) struct Overlay<'a> {
    pub committed: &'a dyn Read,
    pub writes: &'a Writes,
}

impl Read for Overlay<'_> {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        match self.writes.get(&(table, key.to_vec())) {
            Some(written) => Ok(written.clone()),
            None => self.committed.get(table, key),
        }
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        let own = span.among(table, self.writes);
        if own.clone().next().is_none() {
            return self.committed.rows(table, span, limit);
        }
        // Each removal may hide a committed entry, so ask for that many more.
        let removed = own.clone().filter(|(_, value)| value.is_none()).count();
        let committed = self.committed.rows(table, span, limit.saturating_add(removed))?;
        let mut merged: BTreeMap<_, _> = committed.into_iter().collect();
        for ((_, key), value) in own {
            match value {
                Some(value) => merged.insert(key.clone(), Ok(value.clone())),
                None => merged.remove(key),
            };
        }
        Ok(merged.into_iter().take(limit).collect())
    }
}
