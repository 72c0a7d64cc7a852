//! The steps that bring stored entries up to today's format. To change what a key is made from,
//! raise the format and add `rebuild_keys` for it at the end of the list.

use super::baseline::beside;
use crate::catalog::record::keys;
use crate::catalog::{batch, register};
use crate::store::records::{self, Change, Stored};
use crate::store::upgrade::Step;
use crate::store::{self, KeyValue, Store, Table, Transaction};

/// A disposable store also has the entries that a reset goes back to, behind their tables' letters
/// in `Baseline`.
const RECORDS: [(Table, &[u8]); 2] =
    [(Table::Records, &[]), (Table::Baseline, &[Table::Records as u8])];

pub fn upgrade(store: &Store) -> store::Result<()> {
    let mut steps = vec![Step {
        format: 3,
        verb: "given checksums to",
        // A data folder's entries got theirs when they were copied into SQLite.
        over: Table::ALL.iter().filter(|_| store.is_shared()).map(|it| (*it, &[][..])).collect(),
        each: |transaction, table, (key, value)| {
            transaction.put(table, key, value);
            Ok(())
        },
    }];
    steps.extend(rebuild_keys(3));
    steps.push(Step { format: 3, verb: "registered", over: RECORDS.into(), each: put_in_register });
    steps.extend(name_versions_in_changes());
    steps.push(Step {
        format: 3,
        verb: "summarised",
        over: vec![(Table::BatchEntries, &[]), (Table::Baseline, &[Table::BatchEntries as u8])],
        each: |transaction, table, (key, value)| {
            let key = key[usize::from(table == Table::Baseline)..].to_vec();
            beside(transaction, table, |transaction| batch::summarise(transaction, (key, value)))
        },
    });
    store.upgrade(&steps)
}

fn rebuild_keys(format: u32) -> [Step; 2] {
    [
        Step {
            format,
            verb: "removed the old keys in",
            over: vec![(Table::Keys, &[]), (Table::Baseline, &[Table::Keys as u8])],
            each: remove,
        },
        Step { format, verb: "made new keys for", over: RECORDS.into(), each: put_keys },
    ]
}

/// The log of changes named only the records. Each mention of one is its next version, so a counter
/// for each record tells which, and is then removed.
fn name_versions_in_changes() -> [Step; 2] {
    let name = |transaction: &mut Transaction<'_>, table, (key, value): KeyValue| {
        let mut change: Change = store::from_json(table, &value)?;
        let count = |number| transaction.count(&format!("versions/{number}"));
        change.versions = change.biblionumbers.iter().map(count).collect::<store::Result<_>>()?;
        transaction.put_json(table, key, &change);
        Ok(())
    };
    let (log, counters) = ((Table::Changes, &[][..]), (Table::Meta, &b"last/versions/"[..]));
    [
        Step { format: 3, verb: "named the versions in", over: vec![log], each: name },
        Step { format: 3, verb: "tidied", over: vec![counters], each: remove },
    ]
}

fn remove(
    transaction: &mut Transaction<'_>,
    table: Table,
    (key, _): KeyValue,
) -> store::Result<()> {
    transaction.remove(table, key);
    Ok(())
}

/// A record that could not be read before must not keep the others shut in. `check` names it.
fn readable((key, value): &KeyValue) -> store::Result<Option<Stored>> {
    let stored = records::decode(store::trailing_number(key)?, value);
    Ok(stored.inspect_err(|cause| tracing::warn!("{cause}")).ok())
}

fn put_keys(transaction: &mut Transaction<'_>, table: Table, entry: KeyValue) -> store::Result<()> {
    let Some(stored) = readable(&entry)? else { return Ok(()) };
    beside(transaction, table, |transaction| {
        for key in keys::of(&stored) {
            transaction.put(Table::Keys, key.entry(stored.biblionumber), Vec::new());
        }
        Ok(())
    })
}

fn put_in_register(
    transaction: &mut Transaction<'_>,
    table: Table,
    entry: KeyValue,
) -> store::Result<()> {
    let Some(stored) = readable(&entry)? else { return Ok(()) };
    beside(transaction, table, |transaction| register::update(transaction, None, &stored))
}
