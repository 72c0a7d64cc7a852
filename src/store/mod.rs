//! Where everything is kept. A backend offers ordered tables and one writer at a time; what the
//! bytes mean is decided here, once, for all of them. `docs/storage.md` describes the format.

pub mod backup;
pub mod checksum;
pub mod codec;
mod counter;
mod folder;
mod group_commit;
mod identity;
mod memory;
mod postgres;
pub mod records;
mod rehearsal;
mod sqlite;
mod transaction;
pub mod upgrade;

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::de::DeserializeOwned;

pub use counter::Counter;
use folder::Folder;
pub use identity::{Environment, Identity, OWN_KEYS};
pub use postgres::Address;
pub use transaction::{Transaction, last_counted};

#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    #[error(
        "the data folder {0} is in use by another marcsmith; stop that one, or choose another folder with --data"
    )]
    Locked(String),
    /// The store is sound, but this program must not use it.
    #[error("{0}")]
    Unsuitable(String),
    #[error("the store is not available: {0}")]
    Unavailable(String),
    /// A commit was sent and not confirmed. It holds only the cause, without advice.
    #[error("{}", crate::messages::outcome_unknown(.0).english())]
    OutcomeUnknown(String),
    /// It holds only the cause. The advice is for the operator, and clients are not given it.
    #[error(
        "the store is damaged: {0}; restore a backup into a new store, unless the right files can be put back"
    )]
    Damaged(String),
}

impl Error {
    fn disk_full() -> Self {
        Self::Unavailable("the disk is full, so nothing was saved".into())
    }
}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            ErrorKind::StorageFull => Self::disk_full(),
            _ => Self::Unavailable(format!("the data folder cannot be used: {cause}")),
        }
    }
}

impl From<crate::limits::Exceeded> for Error {
    fn from(cause: crate::limits::Exceeded) -> Self {
        Self::Unavailable(cause.to_string())
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Declares `Table` together with the list of all of them, so that a backup can miss none.
macro_rules! tables {
    ($($(#[$doc:meta])* $name:ident = $letter:literal,)*) => {
        /// The letters are stored, so they never change.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        #[repr(u8)]
        pub enum Table {
            $($(#[$doc])* $name = $letter,)*
        }

        impl Table {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

tables! {
    Meta = b'm',
    Logins = b'l',
    Sessions = b's',
    Records = b'r',
    Versions = b'v',
    Keys = b'k',
    Numbers = b'n',
    Changes = b'c',
    Baseline = b'f',
    Batches = b'b',
    BatchEntries = b'e',
    BatchSummaries = b'u',
    Reservoir = b'w',
    Register = b'g',
    Draws = b'd',
    SaveKeys = b'o',
}

impl Table {
    fn with_letter(letter: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|table| *table as u8 == letter)
    }

    /// Whether all that the table says is in its keys.
    fn has_empty_values(self) -> bool {
        matches!(self, Self::Keys | Self::Numbers)
    }

    /// The key behind the table's letter, for where all tables are kept in one.
    pub fn prefixed(self, key: &[u8]) -> Vec<u8> {
        [&[self as u8], key].concat()
    }

    pub fn prefixed_span(self, span: &Span) -> Range<Vec<u8>> {
        let to = span.to.as_ref().map_or_else(|| vec![self as u8 + 1], |to| self.prefixed(to));
        self.prefixed(&span.from)..to
    }
}

/// A key and its value.
pub type KeyValue = (Vec<u8>, Vec<u8>);

/// A key, and its value unless that is damaged.
pub type Row = (Vec<u8>, Result<Vec<u8>>);

/// What one transaction changes. `None` removes the key.
pub type Writes = BTreeMap<(Table, Vec<u8>), Option<Vec<u8>>>;

/// The keys from `from`, up to but not including `to`.
#[derive(Debug, Clone, Default)]
pub struct Span {
    pub from: Vec<u8>,
    pub to: Option<Vec<u8>>,
}

impl Span {
    pub fn starting(from: impl Into<Vec<u8>>) -> Self {
        Self { from: from.into(), to: None }
    }

    pub fn prefix(prefix: &[u8]) -> Self {
        let to = prefix
            .iter()
            .rposition(|byte| *byte < u8::MAX)
            .map(|at| [&prefix[..at], &[prefix[at] + 1]].concat());
        Self { from: prefix.to_vec(), to }
    }

    /// What is left of the span after this key.
    fn after(&self, key: &[u8]) -> Self {
        Self { from: [key, &[0]].concat(), to: self.to.clone() }
    }

    /// The part of a map of all tables that lies in this span of one.
    fn among<'a, V>(
        &'a self,
        table: Table,
        map: &'a BTreeMap<(Table, Vec<u8>), V>,
    ) -> impl Iterator<Item = (&'a (Table, Vec<u8>), &'a V)> + Clone {
        map.range((table, self.from.clone())..).take_while(move |((other, key), _)| {
            *other == table && self.to.as_ref().is_none_or(|to| key < to)
        })
    }
}

/// Every method blocks.
pub trait Read {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>>;

    /// The first `limit` entries of the span, in key order.
    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>>;

    /// The same, but one damaged value fails them all.
    fn scan(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<KeyValue>> {
        self.rows(table, span, limit)?.into_iter().map(|(key, value)| Ok((key, value?))).collect()
    }

    /// The values of the first of these keys, and of as many more as one round trip brings.
    fn get_some(&self, table: Table, keys: &[Vec<u8>]) -> Result<Vec<Option<Vec<u8>>>> {
        keys.iter().take(1).map(|key| self.get(table, key)).collect()
    }
}

/// The store as it was at one moment. Writers do not wait for it.
pub trait Snapshot: Read {
    /// As the commits have kept it, to hold against the entries that are found.
    fn sum_of_checksums(&self) -> Result<i64>;
}

/// Its readers see only what is committed and on disk.
pub trait Backend: Read + Send + Sync {
    /// Runs `work` once, with no other writer at work on any server, and applies what it returns
    /// whole or not at all. Success means that this, and all that `work` could read, is on disk.
    fn write(&self, work: &mut transaction::Work<'_>) -> Result<()>;

    fn snapshot(&self) -> Result<Box<dyn Snapshot + '_>>;

    /// Whether other servers may write to it.
    fn is_shared(&self) -> bool {
        false
    }

    /// Leaves nothing only in a log.
    fn close(&self) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone)]
pub struct Store {
    backend: Arc<dyn Backend>,
    identity: Arc<Identity>,
    /// A write has failed, and no probe has written since.
    in_doubt: Arc<AtomicBool>,
    /// A data folder's counter and lock. They come last, so that they are dropped last.
    folder: Option<(Arc<Counter>, Arc<Folder>)>,
}

impl Store {
    /// Opens the store in a data folder, making it if need be. With no environment stated, an
    /// existing store's is adopted and a new store is `test`.
    pub fn in_folder(folder: &Path, environment: Option<Environment>) -> Result<Self> {
        Self::with_counter(folder, Counter::new(folder, false), environment)
    }

    /// The same, also if the catalogue is behind the roll's note. Its first write replaces the note.
    pub fn in_folder_as_found(folder: &Path, environment: Option<Environment>) -> Result<Self> {
        Self::with_counter(folder, Counter::new(folder, true), environment)
    }

    fn with_counter(path: &Path, counter: Counter, stated: Option<Environment>) -> Result<Self> {
        let (folder, counter) = (Folder::lock(path)?, Arc::new(counter));
        let store = Self::on(Arc::new(folder.open(counter.clone())?), stated)?;
        Ok(Self { folder: Some((counter, folder.into())), ..store })
    }

    /// Whether a store has ever been opened in this folder.
    pub fn is_in(folder: &Path) -> bool {
        folder::holds_a_store(folder)
    }

    /// Opens a store in PostgreSQL, which is made only if `may_make`.
    pub fn in_database(
        address: Address,
        environment: Option<Environment>,
        may_make: bool,
    ) -> Result<Self> {
        Self::on(Arc::new(postgres::Postgres::open(address, may_make)?), environment)
    }

    /// A store that is gone when the process ends.
    pub fn ephemeral() -> Result<Self> {
        Self::on(Arc::new(memory::Memory::default()), None)
    }

    /// A store that starts as this one, and whose changes go when it is dropped.
    pub fn rehearsal(&self) -> Result<Self> {
        Self::on(Arc::new(rehearsal::Rehearsal::new(self.backend.clone())?), None)
    }

    fn on(backend: Arc<dyn Backend>, environment: Option<Environment>) -> Result<Self> {
        let identity = Arc::new(Identity::establish(backend.as_ref(), environment)?);
        Ok(Self { backend, identity, in_doubt: Arc::default(), folder: None })
    }

    /// For a clean stop. If it fails, nothing is lost: the next start reads the log.
    pub fn close(&self) {
        let counter = self.counter().map_or(Ok(()), Counter::close);
        if let Err(cause) = self.backend.close().and(counter) {
            tracing::warn!("the latest saves are only in the file catalogue.sqlite-wal: {cause}");
        }
    }

    /// The FAUST counter, which only a data folder keeps apart from its tables.
    pub fn counter(&self) -> Option<&Counter> {
        self.folder.as_ref().map(|(counter, _)| counter.as_ref())
    }

    pub fn is_shared(&self) -> bool {
        self.backend.is_shared()
    }

    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    pub fn snapshot(&self) -> Result<Box<dyn Snapshot + '_>> {
        self.backend.snapshot()
    }

    /// Runs `work` alone among writers, so whatever it checks still holds when it commits. If it
    /// fails, nothing is written. It must not start another transaction.
    pub fn transact<T, E: From<Error>>(
        &self,
        work: impl FnOnce(&mut Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let written = transaction::run(self.backend.as_ref(), work);
        written.inspect_err(|_| self.in_doubt.store(true, Ordering::Relaxed))?
    }

    /// Whether the store works. It writes only after a failed write, since a sound store should not
    /// be kept busy by those who ask, nor they be kept waiting by a long transaction.
    pub fn probe(&self) -> Result<()> {
        if self.in_doubt.load(Ordering::Relaxed) {
            self.transact(|transaction| {
                transaction.remove(Table::Meta, b"probe");
                Ok::<_, Error>(())
            })?;
            self.in_doubt.store(false, Ordering::Relaxed);
        }
        self.get(Table::Meta, b"format").map(drop)
    }
}

impl Read for Store {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.backend.get(table, key)
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        self.backend.rows(table, span, limit)
    }

    fn get_some(&self, table: Table, keys: &[Vec<u8>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.backend.get_some(table, keys)
    }
}

pub fn get_json<T: DeserializeOwned>(
    store: &dyn Read,
    table: Table,
    key: &[u8],
) -> Result<Option<T>> {
    store.get(table, key)?.map(|value| from_json(table, &value)).transpose()
}

pub fn from_json<T: DeserializeOwned>(table: Table, value: &[u8]) -> Result<T> {
    serde_json::from_slice(value)
        .map_err(|cause| Error::Damaged(format!("an entry in {table:?} cannot be read: {cause}")))
}

/// The big-endian number that ends a key or fills a value.
pub fn trailing_number(bytes: &[u8]) -> Result<u64> {
    let number = bytes.last_chunk().map(|chunk| u64::from_be_bytes(*chunk));
    number.ok_or_else(|| Error::Damaged(format!("{bytes:?} is too short for a number")))
}

/// Every entry of a span, fetched a page at a time. Outside a transaction it is no snapshot.
/// It goes on after a damaged value, and ends after any other error.
pub fn entries(
    store: &dyn Read,
    table: Table,
    span: Span,
) -> impl Iterator<Item = Result<KeyValue>> {
    // Small, because an entry may be a record of several megabytes.
    const PAGE: usize = 64;
    let (mut rest, mut page) = (Some(span), Vec::new().into_iter());
    std::iter::from_fn(move || {
        if page.len() == 0 {
            let span = rest.take()?;
            let found = match next_page(store, table, &span, PAGE) {
                Ok(found) => found,
                Err(error) => return Some(Err(error)),
            };
            rest = found.get(PAGE - 1).map(|(last, _)| span.after(last));
            page = found.into_iter();
        }
        page.next().map(|(key, value)| Ok((key, value?)))
    })
}

/// Every long read of the store passes here, so this is where it stops when its request must.
fn next_page(store: &dyn Read, table: Table, span: &Span, length: usize) -> Result<Vec<Row>> {
    crate::limits::check()?;
    let page = store.rows(table, span, length)?;
    crate::limits::hold(page.iter().flat_map(|(_, value)| value).map(Vec::len).sum())?;
    Ok(page)
}

#[cfg(test)]
mod tests;
