//! A whole store as one file, and back. `docs/backup.md` describes the file.

mod file;
mod restore;

use std::io::{self, Write};

use jiff::Timestamp;

pub use file::{Heading, Reader, verify};
pub use restore::Vacancy;

use super::identity::{FORMAT, OWN_KEYS};
use super::{Span, Store, Table, entries};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it is not a marcsmith backup")]
    NotABackup,
    #[error("it was made by a newer marcsmith, and has {0}; restore it with that version")]
    Newer(String),
    #[error("it is damaged at byte {at}: {cause}")]
    Damaged { at: u64, cause: &'static str },
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Store(#[from] super::Error),
}

/// Sessions are better ended than copied, and a restored store gets an identity of its own.
fn is_copied(table: Table, key: &[u8]) -> bool {
    table != Table::Sessions
        && table != Table::Baseline
        && !(table == Table::Meta && OWN_KEYS.contains(&key))
}

/// Writes the store as it is at this moment, while saves go on.
pub fn write(store: &Store, out: &mut dyn Write) -> Result<(), Error> {
    let snapshot = store.snapshot()?;
    let heading = Heading {
        format: FORMAT,
        environment: store.identity().environment,
        made: Timestamp::now(),
        program: concat!("marcsmith ", env!("CARGO_PKG_VERSION")).into(),
    };
    let mut writer = file::Writer::new(out, &heading)?;
    let mut tables = Table::ALL.to_vec();
    tables.sort();
    for table in tables {
        for entry in entries(snapshot.as_ref(), table, Span::default()) {
            let (key, value) = entry?;
            if is_copied(table, &key) {
                writer.entry(table, &key, &value)?;
            }
        }
    }
    Ok(writer.finish()?)
}
