//! A whole store as one file, and back. `docs/storage.md` describes the file.

mod file;
mod restore;

use std::io::{self, Write};

use jiff::Timestamp;

pub use file::{Heading, Reader, verify};
pub use restore::{Purpose, Restore};

use super::identity::{FORMAT, OWN_KEYS};
use super::{Store, Table, checksum};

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

pub(super) fn not_empty() -> super::Error {
    super::Error::Unsuitable(
        "the store is not empty; restore into a new folder or database, before any server has started on it".into(),
    )
}

/// Writes the store as it is at this moment, while saves go on. If an entry is damaged or missing,
/// it fails before the closing checksum, so that the output cannot pass for a backup.
pub fn write(store: &Store, out: &mut dyn Write) -> Result<(), Error> {
    let snapshot = store.snapshot()?;
    let heading = Heading {
        format: FORMAT,
        environment: store.identity().environment,
        made: Timestamp::now(),
        program: concat!("marcsmith ", env!("CARGO_PKG_VERSION")).into(),
    };
    let mut writer = file::Writer::new(out, &heading)?;
    checksum::read_all(snapshot.as_ref(), |table, entry| {
        let (key, value) = entry?;
        if is_copied(table, &key) {
            writer.entry(table, &key, &value)?;
        }
        Ok::<_, Error>(())
    })?;
    Ok(writer.finish()?)
}
