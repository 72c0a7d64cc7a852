//! What all requests share: threads in separate lanes, and one budget of memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// With the password checks that wait, these stay below tokio's 512 blocking threads.
const READ_THREADS: usize = 48;
const WRITE_THREADS: usize = 128;
/// A save waits for one transaction of each import that is running.
const IMPORT_THREADS: usize = 4;
/// A request of up to this size may use the part of the budget that larger ones must leave.
const MODEST_BYTES: usize = 4 << 20;

/// Each lane has threads of its own, so that work of one kind cannot crowd out another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    /// Searches, lists and exports. They have a deadline, and stop when their client goes.
    Search,
    /// Other requests that change nothing. They stop when their client goes.
    Read,
    /// Builds, logins and saves. They run to their end.
    Write,
    /// Uploads, commits and reverts of batches. They run to their end too.
    Import,
    /// Shares the threads of `Write`, and fails if none is free soon.
    Probe,
}

impl Lane {
    pub fn only_reads(self) -> bool {
        matches!(self, Self::Search | Self::Read)
    }
}

/// The right to one of a lane's threads.
pub type Slot = OwnedSemaphorePermit;

pub struct Capacity {
    searches: Arc<Semaphore>,
    reads: Arc<Semaphore>,
    writes: Arc<Semaphore>,
    imports: Arc<Semaphore>,
    search_threads: usize,
    budget: usize,
    used: AtomicUsize,
}

impl Capacity {
    /// `budget` is in bytes.
    pub fn new(budget: usize) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let search_threads = (4 * cores).clamp(8, 64);
        let threads = [search_threads, READ_THREADS, WRITE_THREADS, IMPORT_THREADS];
        let [searches, reads, writes, imports] = threads.map(|most| Semaphore::new(most).into());
        Self { searches, reads, writes, imports, search_threads, budget, used: AtomicUsize::new(0) }
    }

    /// Waits its turn, and takes no thread meanwhile.
    pub async fn slot(&self, lane: Lane) -> Slot {
        let slots = match lane {
            Lane::Search => &self.searches,
            Lane::Read => &self.reads,
            Lane::Write | Lane::Probe => &self.writes,
            Lane::Import => &self.imports,
        };
        slots.clone().acquire_owned().await.expect("the lanes are never closed")
    }

    pub(super) fn searches_running(&self) -> usize {
        self.search_threads - self.searches.available_permits()
    }

    pub(super) fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    /// No request is charged more than this, so whatever it costs, an otherwise idle server does it.
    pub(super) fn largest_share(&self) -> usize {
        self.budget / 4 * 3
    }

    /// Changes one request's charge, unless it grows and there is no room.
    pub(super) fn try_change(&self, from: usize, to: usize) -> bool {
        let limit = if to <= MODEST_BYTES { self.budget } else { self.budget / 8 * 7 };
        let changed = |used| Some(used - from + to).filter(|used| to <= from || *used <= limit);
        self.used.fetch_update(Relaxed, Relaxed, changed).is_ok()
    }

    /// The same, whether there is room or not.
    pub(super) fn change(&self, from: usize, to: usize) {
        if from != to {
            self.used.fetch_add(to, Relaxed);
            self.used.fetch_sub(from, Relaxed);
        }
    }
}
