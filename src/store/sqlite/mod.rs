//! The catalogue of a data folder: one SQLite file with a write-ahead log, one writing connection
//! and a few reading ones. Readers see only what is committed, and never wait for the writer.

mod tables;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::{Mutex, MutexGuard};
use rusqlite::ffi::{SQLITE_FULL, SQLITE_IOERR_WRITE};
use serde::{Deserialize, Serialize};

use super::counter::{Counter, Progress};
use super::group_commit::{self, GroupCommit};
use super::transaction::Work;
use super::{Backend, Error, Read, Result, Row, Snapshot, Span, Table, Writes, checksum};
pub use tables::Tables;

const READERS: usize = 8;
/// The log is copied into the file at 32 MB, and cut back to 64 MB if a long reader has let it grow.
const WRITER_SETTINGS: &str = "
    PRAGMA synchronous = FULL;
    PRAGMA cache_size = -16000;
    PRAGMA wal_autocheckpoint = 4000;
    PRAGMA journal_size_limit = 64000000;";
/// Writes stop short of a full disk, which leaves room for the roll's own files.
const SPARE_BYTES: u64 = 2 << 20;

/// What the file says about itself. Every commit rewrites it.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    progress: Progress,
    /// The file has at least this many commits without its log.
    checkpointed: u64,
    /// Of the checksums of all entries, and of those in `Meta`.
    sum: i64,
    meta_sum: i64,
}

pub struct Sqlite {
    path: PathBuf,
    readers: Vec<Mutex<Tables>>,
    turn: AtomicUsize,
    writer: GroupCommit<Writer>,
}

pub fn log_of(path: &Path) -> PathBuf {
    path.with_file_name(format!("{}-wal", path.file_name().unwrap_or_default().display()))
}

impl Sqlite {
    pub fn create(path: &Path) -> Result<Self> {
        let progress = Progress { file: uuid::Uuid::new_v4().as_u64_pair().1, commits: 0 };
        Tables::create(path)?.set_state(&State { progress, ..State::default() })?;
        Self::open(path, None)
    }

    /// Refuses a file that does not fit its log or the counter, or whose own counters are damaged.
    pub fn open(path: &Path, counter: Option<Arc<Counter>>) -> Result<Self> {
        // A kill during a checkpoint can leave the file unreadable alone, which is no fault.
        let alone = Tables::without_log(path).and_then(|tables| tables.state()).ok();
        let tables = Tables::open(path)?;
        let state = tables.state()?;
        if let Some(State { progress: Progress { file, commits }, .. }) = alone
            && (file != state.progress.file
                || !(state.checkpointed..=state.progress.commits).contains(&commits))
        {
            return Err(Error::Damaged("the file and its log are from different times".into()));
        }
        // A lost counter would give out the biblionumber of a stored record.
        let meta = tables.scan(Table::Meta, &Span::default(), usize::MAX)?;
        let each = meta.iter().map(|(key, value)| (Table::Meta.prefixed(key), value));
        if each.map(|(key, value)| checksum::of_entry(&key, value)).sum::<i64>() != state.meta_sum {
            return Err(checksum::damaged(Table::Meta, &[], "is missing or out of date"));
        }
        counter.iter().try_for_each(|counter| counter.start(state.progress))?;
        tables.run(WRITER_SETTINGS)?;
        let readers = (0..READERS).map(|_| Tables::open(path).map(Mutex::new));
        let folder = File::open(path.parent().unwrap_or(path))?;
        Ok(Self {
            path: path.to_owned(),
            readers: readers.collect::<Result<_>>()?,
            turn: AtomicUsize::new(0),
            writer: GroupCommit::new(Writer { tables, state, counter, folder }),
        })
    }

    pub fn progress(&self) -> Result<Progress> {
        Ok(self.reader().state()?.progress)
    }

    fn reader(&self) -> MutexGuard<'_, Tables> {
        let next = || &self.readers[self.turn.fetch_add(1, Ordering::Relaxed) % READERS];
        self.readers.iter().find_map(Mutex::try_lock).unwrap_or_else(|| next().lock())
    }
}

impl Read for Sqlite {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.reader().get(table, key)
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        self.reader().rows(table, span, limit)
    }
}

impl Backend for Sqlite {
    fn write(&self, work: &mut Work<'_>) -> Result<()> {
        self.writer.write(work)
    }

    fn snapshot(&self) -> Result<Box<dyn Snapshot + '_>> {
        let tables = Tables::open(&self.path)?;
        tables.run("BEGIN")?;
        // A transaction gets its view of the file at its first read.
        tables.state()?;
        Ok(Box::new(tables))
    }

    fn close(&self) -> Result<()> {
        let is_whole = Tables::open(&self.path)?.checkpoint("TRUNCATE")?;
        is_whole.then_some(()).ok_or_else(|| Error::Unavailable("it is still being read".into()))
    }
}

struct Writer {
    tables: Tables,
    state: State,
    counter: Option<Arc<Counter>>,
    folder: File,
}

impl Writer {
    fn check_room(&self, writes: &Writes) -> Result<()> {
        let bytes =
            writes.iter().map(|(place, it)| place.1.len() + it.as_ref().map_or(0, Vec::len));
        let needed = 2 * bytes.sum::<usize>() as u64 + SPARE_BYTES;
        // Some file systems report no size at all.
        let disk = rustix::fs::fstatvfs(&self.folder).ok().filter(|disk| disk.f_blocks > 0);
        let is_full = disk.is_some_and(|it| it.f_bavail.saturating_mul(it.f_frsize) < needed);
        if is_full { Err(Error::disk_full()) } else { Ok(()) }
    }

    fn apply(&mut self, writes: &Writes) -> Result<()> {
        let mut state = self.state;
        state.progress.commits += 1;
        for ((table, key), value) in writes {
            let change = self.tables.put(*table, key, value.as_deref())?;
            state.sum = state.sum.wrapping_add(change);
            state.meta_sum += if *table == Table::Meta { change } else { 0 };
        }
        self.tables.set_state(&state)?;
        self.tables.run("COMMIT").map_err(|cause| {
            match cause.sqlite_error().map(|it| it.extended_code.get()) {
                // The log lacks the commit's end, so no later start can find it there.
                Some(SQLITE_FULL | SQLITE_IOERR_WRITE) => cause.into(),
                _ => Error::OutcomeUnknown(format!("SQLite says: {cause}")),
            }
        })?;
        self.state = state;
        self.counter.iter().for_each(|counter| counter.note(state.progress));
        Ok(())
    }

    fn roll_back(&self) {
        // It fails when SQLite has ended the transaction already.
        self.tables.run("ROLLBACK").ok();
    }
}

impl group_commit::Writer for Writer {
    fn begin(&mut self) -> Result<()> {
        // A commit that was reported as failed may have taken effect.
        self.state = self.tables.state()?;
        if self.tables.checkpoint("NOOP")? {
            self.state.checkpointed = self.state.progress.commits;
        }
        Ok(self.tables.run("BEGIN IMMEDIATE")?)
    }

    fn commit(&mut self, writes: Writes) -> Result<()> {
        if writes.is_empty() {
            self.roll_back();
            return Ok(());
        }
        let ready = || self.counter.iter().try_for_each(|counter| counter.ready());
        let outcome = self.check_room(&writes).and_then(|()| ready());
        let outcome = outcome.and_then(|()| self.apply(&writes)).inspect_err(|_| self.roll_back());
        if let Err(cause @ Error::OutcomeUnknown(_)) = &outcome {
            tracing::error!("{cause}");
            // Readers do not see the commit, but a start after a kill would find it in the log.
            // An empty commit is written over it, so that what a caller finds on looking stays true.
            self.begin()
                .and_then(|()| self.apply(&Writes::new()))
                .unwrap_or_else(|_| self.roll_back());
        }
        outcome
    }
}

impl Read for Writer {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.tables.get(table, key)
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        self.tables.rows(table, span, limit)
    }
}
