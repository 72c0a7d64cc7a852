//! Brings a store of an earlier format up to this one, by ordered steps. Each transaction does a slice
//! of a step and notes where it stopped. An upgrade that is killed therefore goes on from there, and
//! servers that start together on one database share the work.

pub(super) mod old_folder;

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{KeyValue, Read, Result, Span, Store, Table, Transaction, entries, get_json};

/// In `Meta` while steps remain.
const UPGRADE: &[u8] = b"upgrade";
const ENTRIES_AT_A_TIME: usize = 2000;
const BYTES_AT_A_TIME: usize = 4 << 20;

pub struct Step {
    /// Stores of an earlier format than this need the step.
    pub format: u32,
    /// What it has done to so many entries, such as "removed".
    pub verb: &'static str,
    /// The entries to go through: a table, and how their keys begin.
    pub over: Vec<(Table, &'static [u8])>,
    pub each: fn(&mut Transaction<'_>, Table, KeyValue) -> Result<()>,
}

#[derive(Default, Serialize, Deserialize)]
struct Position {
    format: u32,
    step: usize,
    part: usize,
    key: Vec<u8>,
}

/// Notes that the store's entries are still those of this format.
pub(super) fn begin(transaction: &mut Transaction<'_>, format: u32) -> Result<()> {
    if transaction.get(Table::Meta, UPGRADE)?.is_none() {
        transaction.put_json(Table::Meta, UPGRADE, &Position { format, ..Position::default() });
    }
    Ok(())
}

impl Store {
    /// Does the steps that this store still needs. The list may only ever grow at its end.
    pub fn upgrade(&self, steps: &[Step]) -> Result<()> {
        let (mut progress, mut count, mut counted) = (ProgressLog::new(), 0, 0);
        while let Some(Position { step, .. }) = get_json(self, Table::Meta, UPGRADE)? {
            count = if step == counted { count } else { 0 };
            (count, counted) = (count + self.transact(|it| next_slice(it, steps))?, step);
            steps.get(step).inspect(|step| progress.report(step.verb, count));
        }
        Ok(())
    }
}

/// Returns how many entries it went through.
fn next_slice(transaction: &mut Transaction<'_>, steps: &[Step]) -> Result<u64> {
    let Some(mut at) = get_json::<Position>(transaction, Table::Meta, UPGRADE)? else {
        return Ok(0);
    };
    let Some(step) = steps.get(at.step) else {
        transaction.remove(Table::Meta, UPGRADE);
        return Ok(0);
    };
    let (mut slice, mut bytes) = (Vec::new(), 0);
    match step.over.get(at.part).filter(|_| at.format < step.format) {
        None => (at.step, at.part) = (at.step + 1, 0),
        Some(&(table, prefix)) => {
            let span = Span { from: at.key.max(prefix.to_vec()), ..Span::prefix(prefix) };
            for entry in entries(transaction, table, span.clone()).take(ENTRIES_AT_A_TIME) {
                let entry = entry?;
                bytes += entry.1.len();
                slice.push(entry);
                if bytes > BYTES_AT_A_TIME {
                    break;
                }
            }
            at.key = slice.last().map_or(Vec::new(), |(last, _)| span.after(last).from);
            at.part += usize::from(slice.is_empty());
            slice.iter().try_for_each(|entry| (step.each)(transaction, table, entry.clone()))?;
        }
    }
    transaction.put_json(Table::Meta, UPGRADE, &at);
    Ok(slice.len() as u64)
}

/// A line every few seconds, so that a small store is upgraded quietly.
struct ProgressLog(Instant);

impl ProgressLog {
    fn new() -> Self {
        Self(Instant::now())
    }

    fn report(&mut self, verb: &str, count: u64) {
        if self.0.elapsed() > Duration::from_secs(2) {
            tracing::info!("upgrading the store: {verb} {count} entries");
            self.0 = Instant::now();
        }
    }
}
