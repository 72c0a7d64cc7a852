//! The sled backend. Two of sled's habits shape it: `flush` does not reach the disk, so the file is
//! synced through a handle of our own; and a large page goes to a side file that is never synced,
//! so long values are cut into pieces that keep every page small.

use std::fs::{DirBuilder, File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard, RwLock};

use super::group_commit::GroupCommit;
use super::{Backend, Entry, Error, Read, Result, Span, Table, Writes, trailing_number};

/// A page holds up to some 20 values, and leaves the main file at 128 KB.
const PIECE: usize = 4096;
/// The prefix of the pieces' keys, which is no table's letter.
const PIECES: u8 = b'~';
const WHOLE: u8 = 0;
const IN_PIECES: u8 = 1;
const CACHE_BYTES: u64 = 32 << 20;
/// sled cannot even be read once a write has failed, so writes stop short of a full disk.
const SPARE_BYTES: u64 = 2 << 20;
const REOPEN_PAUSE: Duration = Duration::from_secs(1);

pub struct Embedded {
    folder: PathBuf,
    state: RwLock<State>,
    _lock: File,
}

enum State {
    Open(Arc<Database>),
    Failed { cause: Error, at: Instant },
}

struct Database {
    tree: sled::Db,
    file: File,
    writer: Mutex<()>,
    /// Held while writes are applied, so that no reader joins pieces of two values.
    applying: RwLock<()>,
    commits: GroupCommit,
}

impl Embedded {
    pub fn open(folder: &Path) -> Result<Self> {
        let unusable = |cause| {
            Error::Unsuitable(format!(
                "cannot use {} as the data folder: {cause}",
                folder.display()
            ))
        };
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(folder.join("sled"))
            .map_err(unusable)?;
        let lock = File::create(folder.join("lock")).map_err(unusable)?;
        lock.try_lock().map_err(|refusal| match refusal {
            TryLockError::WouldBlock => Error::Locked(folder.display().to_string()),
            TryLockError::Error(cause) => unusable(cause),
        })?;
        let state = RwLock::new(State::Open(Arc::new(Database::open(folder)?)));
        Ok(Self { folder: folder.to_owned(), state, _lock: lock })
    }

    /// Runs `action` on the database. After a failure it is closed, and reopened from what is on disk.
    fn with<T>(&self, action: impl FnOnce(&Database) -> Result<T>) -> Result<T> {
        let database = self.database()?;
        action(&database).inspect_err(|cause| {
            let mut state = self.state.write();
            let current = matches!(&*state, State::Open(open) if Arc::ptr_eq(open, &database));
            if current && matches!(cause, Error::Unavailable(_)) {
                tracing::error!("{cause}");
                *state = State::Failed { cause: cause.clone(), at: Instant::now() };
            }
        })
    }

    fn database(&self) -> Result<Arc<Database>> {
        if let State::Open(database) = &*self.state.read() {
            return Ok(database.clone());
        }
        let mut state = self.state.write();
        if matches!(&*state, State::Failed { at, .. } if at.elapsed() > REOPEN_PAUSE) {
            *state = match Database::open(&self.folder) {
                Ok(database) => State::Open(Arc::new(database)),
                Err(cause) => State::Failed { cause, at: Instant::now() },
            };
        }
        match &*state {
            State::Open(database) => Ok(database.clone()),
            State::Failed { cause, .. } => Err(cause.clone()),
        }
    }
}

impl Read for Embedded {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.with(|database| database.get(table, key))
    }

    fn scan(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Entry>> {
        self.with(|database| database.scan(table, span, limit))
    }
}

impl Backend for Embedded {
    fn write(&self, work: &mut dyn FnMut(&dyn Read) -> Writes) -> Result<()> {
        self.write_then(work, |database| database.commits.settle(|| database.sync()))
    }

    fn write_unsynced(&self, work: &mut dyn FnMut(&dyn Read) -> Writes) -> Result<()> {
        self.write_then(work, |_| Ok(()))
    }
}

impl Embedded {
    fn write_then(
        &self,
        work: &mut dyn FnMut(&dyn Read) -> Writes,
        settle: fn(&Database) -> Result<()>,
    ) -> Result<()> {
        let written = self.with(|database| {
            let alone = database.writer.lock();
            let writes = work(database);
            if !writes.is_empty() {
                if !database.has_room_for(&writes) {
                    return Ok(false);
                }
                database.apply(writes)?;
            }
            // Fairly, so that an import's next slice does not jump the queue.
            MutexGuard::unlock_fair(alone);
            settle(database).map(|()| true)
        })?;
        if written {
            Ok(())
        } else {
            Err(Error::Unavailable("the disk is full, so nothing was saved".into()))
        }
    }
}

impl Database {
    fn open(folder: &Path) -> Result<Self> {
        let home = folder.join("sled");
        let tree = sled::Config::new().path(&home).cache_capacity(CACHE_BYTES).open()?;
        let file = File::open(home.join("db")).map_err(sled::Error::Io)?;
        // A new file is durable only when the folders that name it are.
        for path in [home.join("conf"), home, folder.to_owned()] {
            File::open(path).and_then(|file| file.sync_all()).map_err(sled::Error::Io)?;
        }
        File::open(folder.join("..")).and_then(|parent| parent.sync_all()).ok();
        let (writer, applying, commits) = Default::default();
        Ok(Self { tree, file, writer, applying, commits })
    }

    fn has_room_for(&self, writes: &Writes) -> bool {
        // sled rewrites a page's other values along with the new one.
        let needed =
            4 * writes.values().flatten().map(Vec::len).sum::<usize>() as u64 + SPARE_BYTES;
        let disk = rustix::fs::fstatvfs(&self.file).ok().filter(|disk| disk.f_blocks > 0);
        disk.is_none_or(|disk| disk.f_bavail.saturating_mul(disk.f_frsize) > needed)
    }

    fn apply(&self, writes: Writes) -> Result<()> {
        let mut batch = sled::Batch::default();
        for ((table, key), value) in writes {
            let key = table.prefixed(&key);
            let old = self.tree.get(&key)?.map_or(Ok(0), |head| piece_count(&head))?;
            for index in 0..old {
                batch.remove(piece_key(&key, index));
            }
            match value {
                None => batch.remove(key),
                Some(value) if value.len() <= PIECE => {
                    batch.insert(key, [&[WHOLE], &value[..]].concat())
                }
                Some(value) => {
                    for (index, piece) in (0..).zip(value.chunks(PIECE)) {
                        batch.insert(piece_key(&key, index), piece);
                    }
                    let count = value.len().div_ceil(PIECE) as u64;
                    batch.insert(key, [&[IN_PIECES], &count.to_be_bytes()[..]].concat());
                }
            }
        }
        let _applying = self.applying.write();
        self.commits.applied();
        Ok(self.tree.apply_batch(batch)?)
    }

    fn sync(&self) -> Result<()> {
        // Waits for a batch that has been counted but is still being applied.
        drop(self.applying.read());
        self.tree.flush()?;
        Ok(self.file.sync_data().map_err(sled::Error::Io)?)
    }

    fn join(&self, key: &[u8], head: &[u8]) -> Result<Vec<u8>> {
        if let [WHOLE, value @ ..] = head {
            return Ok(value.to_vec());
        }
        let mut value = Vec::new();
        for index in 0..piece_count(head)? {
            let piece = self.tree.get(piece_key(key, index))?;
            value.extend_from_slice(
                &piece.ok_or_else(|| {
                    Error::Damaged(format!("piece {index} of {key:?} is missing"))
                })?,
            );
        }
        Ok(value)
    }
}

impl Read for Database {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        let (key, _steady) = (table.prefixed(key), self.applying.read());
        self.tree.get(&key)?.map(|head| self.join(&key, &head)).transpose()
    }

    fn scan(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Entry>> {
        let _steady = self.applying.read();
        let entry = |found: sled::Result<(sled::IVec, sled::IVec)>| {
            let (key, head) = found?;
            Ok((key[1..].to_vec(), self.join(&key, &head)?))
        };
        self.tree.range(table.prefixed_span(span)).take(limit).map(entry).collect()
    }
}

fn piece_key(key: &[u8], index: u64) -> Vec<u8> {
    [&[PIECES], key, &index.to_be_bytes()].concat()
}

fn piece_count(head: &[u8]) -> Result<u64> {
    if head.first() == Some(&WHOLE) { Ok(0) } else { trailing_number(head) }
}

impl From<sled::Error> for Error {
    fn from(cause: sled::Error) -> Self {
        match cause {
            sled::Error::Corruption { .. } => Self::Damaged(cause.to_string()),
            _ => Self::Unavailable(cause.to_string()),
        }
    }
}
