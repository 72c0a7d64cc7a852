//! The steps that bring stored entries up to today's format. To change what a key is made from,
//! raise the format and add `rebuild_keys` for it at the end of the list.

use crate::catalog::record::keys;
use crate::store::upgrade::Step;
use crate::store::{self, Entry, Store, Table, Transaction, records};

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
    store.upgrade(&steps)
}

/// A disposable store also has the records and keys that a reset goes back to, behind their tables'
/// letters in `Baseline`.
fn rebuild_keys(format: u32) -> [Step; 2] {
    [
        Step {
            format,
            verb: "removed the old keys in",
            over: vec![(Table::Keys, &[]), (Table::Baseline, &[Table::Keys as u8])],
            each: |transaction, table, (key, _)| {
                transaction.remove(table, key);
                Ok(())
            },
        },
        Step {
            format,
            verb: "made new keys for",
            over: vec![(Table::Records, &[]), (Table::Baseline, &[Table::Records as u8])],
            each: put_keys,
        },
    ]
}

fn put_keys(transaction: &mut Transaction<'_>, table: Table, entry: Entry) -> store::Result<()> {
    let biblionumber = store::trailing_number(&entry.0)?;
    // A record that could not be read before must not keep the others shut in. `check` names it.
    let stored = records::decode(biblionumber, &entry.1).inspect_err(|it| tracing::warn!("{it}"));
    for key in stored.iter().flat_map(keys::of).map(|key| key.entry(biblionumber)) {
        match table {
            Table::Baseline => transaction.put(table, Table::Keys.prefixed(&key), Vec::new()),
            _ => transaction.put(Table::Keys, key, Vec::new()),
        }
    }
    Ok(())
}
