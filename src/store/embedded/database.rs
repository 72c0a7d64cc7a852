//! Group commit. Writers add to the group that is gathering, and a thread of its own hands each
//! group to sled as one batch and syncs it. Until then, reads find the writes in the group.

use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};

use parking_lot::{Mutex, MutexGuard, RwLock};

use super::tree::Tree;
use crate::store::transaction::Overlay;
use crate::store::{Entry, Error, Read, Result, Span, Table, Writes};

/// sled's memory grows steeply with the size of a batch, so an import waits when a group is this large.
const FULL_KEYS: usize = 256;
const FULL_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Wait {
    ForTheDisk,
    ForRoom,
}

pub struct Database {
    shared: Arc<Shared>,
    writer: Mutex<()>,
    committer: Option<JoinHandle<()>>,
}

struct Shared {
    tree: Tree,
    groups: RwLock<Groups>,
}

#[derive(Default)]
struct Groups {
    gathering: Group,
    /// The group before. It stays after it is applied, so that the counters are read without sled.
    latest: Arc<Writes>,
    /// Something has been written that no finished sync covers.
    dirty: bool,
    /// After this nobody knows what is on disk, so no later sync may vouch for anything.
    failure: Option<Error>,
    closing: bool,
}

#[derive(Default)]
struct Group {
    writes: Writes,
    bytes: usize,
    needs_sync: bool,
    outcome: Arc<OnceLock<Result<()>>>,
}

impl Database {
    pub fn open(folder: &Path) -> Result<Self> {
        let shared = Arc::new(Shared { tree: Tree::open(folder)?, groups: RwLock::default() });
        let own = shared.clone();
        let committer =
            thread::Builder::new().name("committer".into()).spawn(move || own.commit_groups());
        Ok(Self {
            shared,
            writer: Mutex::default(),
            committer: Some(committer.map_err(sled::Error::Io)?),
        })
    }

    /// The outer error is a failure of the database. The inner one is a refusal that leaves it sound.
    pub fn write(
        &self,
        work: &mut dyn FnMut(&dyn Read) -> Writes,
        wait: Wait,
    ) -> Result<Result<()>> {
        let alone = self.writer.lock();
        let writes = work(self);
        let bytes: usize = writes.values().flatten().map(Vec::len).sum();
        let waiting_bytes = self.shared.groups.read().gathering.bytes;
        if !writes.is_empty() && !self.shared.tree.has_room_for(bytes + waiting_bytes) {
            return Ok(Err(Error::Unavailable("the disk is full, so nothing was saved".into())));
        }
        let outcome = self.shared.groups.write().add(writes, bytes, wait)?;
        match wait {
            // Fairly, so that an import's next slice does not jump the queue.
            Wait::ForRoom => MutexGuard::unlock_fair(alone),
            Wait::ForTheDisk => drop(alone),
        }
        self.committer.iter().for_each(|committer| committer.thread().unpark());
        outcome.map_or(Ok(()), |outcome| outcome.wait().clone()).map(Ok)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        self.shared.groups.write().closing = true;
        if let Some(committer) = self.committer.take() {
            committer.thread().unpark();
            committer.join().ok();
        }
    }
}

impl Groups {
    /// Returns the outcome that the writer must wait for, if any.
    fn add(
        &mut self,
        writes: Writes,
        bytes: usize,
        wait: Wait,
    ) -> Result<Option<Arc<OnceLock<Result<()>>>>> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.dirty |= !writes.is_empty();
        let group = &mut self.gathering;
        group.writes.extend(writes);
        group.bytes += bytes;
        group.needs_sync |= self.dirty && wait == Wait::ForTheDisk;
        let waits = match wait {
            Wait::ForTheDisk => self.dirty,
            Wait::ForRoom => group.writes.len() >= FULL_KEYS || group.bytes >= FULL_BYTES,
        };
        Ok(waits.then(|| group.outcome.clone()))
    }
}

impl Shared {
    fn commit_groups(&self) {
        loop {
            let mut groups = self.groups.write();
            if groups.gathering.writes.is_empty() && !groups.gathering.needs_sync {
                if groups.closing {
                    return;
                }
                drop(groups);
                thread::park();
                continue;
            }
            let Group { writes, needs_sync, outcome, .. } = std::mem::take(&mut groups.gathering);
            let (writes, failure) = (Arc::new(writes), groups.failure.clone());
            let applied = std::mem::replace(&mut groups.latest, writes.clone());
            drop((groups, applied));

            let result = failure.map_or_else(|| self.commit(&writes, needs_sync), Err);
            let mut groups = self.groups.write();
            match &result {
                Ok(()) if needs_sync => groups.dirty = !groups.gathering.writes.is_empty(),
                Ok(()) => {}
                Err(failure) => groups.failure = Some(failure.clone()),
            }
            drop(groups);
            outcome.get_or_init(|| result);
        }
    }

    fn commit(&self, writes: &Writes, needs_sync: bool) -> Result<()> {
        let commit = || {
            self.tree
                .apply(writes)
                .and_then(|()| if needs_sync { self.tree.sync() } else { Ok(()) })
        };
        // Writers are waiting for an outcome, and sled can panic when its disk fails.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(commit))
            .unwrap_or_else(|_| Err(Error::Unavailable("sled stopped while writing".into())))
    }
}

impl Read for Database {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        let (groups, place) = (self.shared.groups.read(), (table, key.to_vec()));
        groups.failure.clone().map_or(Ok(()), Err)?;
        if let Some(value) =
            groups.gathering.writes.get(&place).or_else(|| groups.latest.get(&place))
        {
            return Ok(value.clone());
        }
        drop(groups);
        self.shared.tree.get(table, key)
    }

    fn scan(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Entry>> {
        let groups = self.shared.groups.read();
        groups.failure.clone().map_or(Ok(()), Err)?;
        let committed = &Overlay { committed: &self.shared.tree, writes: &groups.latest };
        Overlay { committed, writes: &groups.gathering.writes }.scan(table, span, limit)
    }
}
