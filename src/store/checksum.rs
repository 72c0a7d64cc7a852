//! Neither SQLite nor, by default, PostgreSQL notices a changed byte, so each entry has a checksum.
//! The store also keeps the sum of all checksums, which shows when an entry is missing or stale.

use super::{Error, KeyValue, Result, Snapshot, Span, Table, entries, trailing_number};

pub fn crc(bytes: &[u8]) -> i64 {
    crc32fast::hash(bytes).into()
}

/// `key` begins with its table's letter.
pub fn of_entry(key: &[u8], value: &[u8]) -> i64 {
    crc(key) + crc(value)
}

/// Names what is damaged. Other keys are left out, because they may be users' text or a session's.
pub fn damaged(table: Table, key: &[u8], cause: &str) -> Error {
    let numbers = (key.get(..8).map(trailing_number), trailing_number(key));
    Error::Damaged(match (table, numbers) {
        (Table::Records, (_, Ok(number))) => format!("record {number} {cause}"),
        (Table::Versions, (Some(Ok(number)), Ok(version))) => {
            format!("version {version} of record {number} {cause}")
        }
        _ => format!("an entry in the table {table:?} {cause}"),
    })
}

pub const MISMATCH: &str = "does not match its checksum";

/// Reads every entry in order, and fails unless they are exactly those that were committed.
/// A damaged entry is passed on, so that `visit` can go on to the next.
pub fn read_all<E: From<Error>>(
    snapshot: &dyn Snapshot,
    mut visit: impl FnMut(Table, Result<KeyValue>) -> Result<(), E>,
) -> Result<(), E> {
    let (mut tables, mut sum) = (Table::ALL.to_vec(), Some(0_i64));
    tables.sort();
    for table in tables {
        for entry in entries(snapshot, table, Span::default()) {
            sum = sum
                .zip(entry.as_ref().ok())
                .map(|(sum, (key, value))| sum.wrapping_add(of_entry(&table.prefixed(key), value)));
            visit(table, entry)?;
        }
    }
    if sum.is_some() && sum != Some(snapshot.sum_of_checksums()?) {
        return Err(Error::Damaged("some entries are missing or out of date".into()).into());
    }
    Ok(())
}
