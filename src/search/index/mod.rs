//! The index as the rest of the program sees it, and what it shares with its follower.

mod bitset;
mod document;
mod folder;
mod follower;
mod headings;
mod mark;
mod matching;
mod order;
mod presentation;
mod scan;
mod score;
mod snapshot;
mod spelling;
mod tokens;
mod writer;
mod years;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use self::folder::Folder;
pub use self::folder::Home;
use self::follower::Follower;
use self::order::Page;
pub use self::presentation::Presentation;
pub use self::scan::Scan;
use self::scan::Term;
use self::snapshot::Snapshot;
use crate::search::{Error, Query};
use crate::store::records;
use crate::store::{self, Store};

/// How long a search waits for an index that is being opened or built.
const PATIENCE: Duration = Duration::from_secs(10);

/// It costs nothing until it is first used. Methods block.
pub struct Index {
    shared: Arc<Shared>,
    follower: Mutex<Option<JoinHandle<()>>>,
}

struct Shared {
    pub store: Store,
    pub home: Home,
    pub presentation: Box<dyn Presentation>,
    stopping: AtomicBool,
    state: Mutex<State>,
    ordered: Condvar,
    answered: Condvar,
}

#[derive(Default)]
struct State {
    /// `None` while there is no complete index.
    snapshot: Option<Arc<Snapshot>>,
    /// The last change that searches see.
    change: u64,
    next: Order,
    /// The number of the last round that has ended, and why it failed.
    ended: u64,
    failure: Option<String>,
    /// In a row. After one, the next round may well mend the index.
    failures: u32,
}

/// What is asked of the follower's next round.
#[derive(Clone, Default)]
struct Order {
    /// How many rounds were begun before it.
    after: u64,
    /// Searches may come, so changes are committed as they come.
    pub is_serving: bool,
    pub is_awaited: bool,
    pub recheck: bool,
    pub rebuild: bool,
}

impl Index {
    pub fn new(store: Store, home: Home, presentation: Box<dyn Presentation>) -> Self {
        let (stopping, state, ordered, answered) = Default::default();
        let shared = Shared { store, home, presentation, stopping, state, ordered, answered };
        Self { shared: Arc::new(shared), follower: Mutex::default() }
    }

    /// From now on, each change can be found within a second.
    pub fn follow(&self) {
        self.shared.state.lock().next.is_serving = true;
        self.work_ahead();
    }

    /// Starts indexing beside the caller's own work, so that a later `catch_up` has little to do.
    pub fn work_ahead(&self) {
        self.follower.lock().get_or_insert_with(|| {
            let shared = self.shared.clone();
            let thread = std::thread::Builder::new().name("follower".into());
            thread.spawn(|| Follower::run(shared)).expect("a thread can be started")
        });
    }

    /// Returns when every change so far can be found, with the number of records in the index.
    pub fn catch_up(&self) -> Result<u64, Error> {
        self.await_round(false)
    }

    /// The same, with a new index made from the store.
    pub fn rebuild(&self) -> Result<u64, Error> {
        self.await_round(true)
    }

    /// Has every server on this store build a new index, now or when it next starts.
    pub fn outdate(&self) -> store::Result<()> {
        mark::start_edition(&self.shared.store)
    }

    /// Whether indexing in this process is of use to searches. For a command on a database it is
    /// not, unless the command has a folder for the index that no server is using.
    pub fn is_wanted(&self) -> bool {
        self.follower.lock().is_some()
            || matches!(&self.shared.home, Home::Folder(path) if !Folder::is_claimed(path))
    }

    /// How many of the store's changes searches do not see yet.
    pub fn lag(&self) -> store::Result<u64> {
        let change = self.shared.state.lock().change;
        Ok(records::last_change(&self.shared.store)?.saturating_sub(change))
    }

    /// Gives the follower a moment to take in the changes so far, without hurrying its commit.
    /// Tells whether it has.
    pub fn settle(&self) -> store::Result<bool> {
        let last = records::last_change(&self.shared.store)?;
        let is_behind = |state: &mut State| state.change < last && state.failure.is_none();
        let mut state = self.shared.state.lock();
        self.shared.answered.wait_while_for(&mut state, is_behind, Duration::from_secs(1));
        Ok(state.change >= last)
    }

    /// Stops the follower. What it has not committed, the next start takes from the store's log.
    pub fn close(&self) {
        self.shared.stopping.store(true, Ordering::Relaxed);
        drop(self.shared.state.lock());
        self.shared.ordered.notify_all();
        self.shared.answered.notify_all();
        if let Some(follower) = self.follower.lock().take() {
            follower.join().ok();
        }
    }

    pub fn page(&self, query: &Query, offset: usize, limit: usize) -> Result<Page, Error> {
        self.read(|snapshot| order::page(snapshot, query, offset, limit))
    }

    pub fn scan(&self, scan: &Scan, position: usize, count: usize) -> Result<Vec<Term>, Error> {
        self.read(|snapshot| scan.terms(snapshot, position, count))
    }

    /// The search box's text with its unknown words respelt, if some have a near spelling among
    /// the records that `query`'s caller may see.
    pub fn suggestion(&self, typed: &str, query: &Query) -> Result<Option<String>, Error> {
        self.read(|snapshot| spelling::suggestion(snapshot, typed, query.audience))
    }

    /// If the files let a search down, they are checked, and it gets one more try.
    fn read<T>(&self, search: impl Fn(&Snapshot) -> Result<T, Error>) -> Result<T, Error> {
        // tantivy trusts its files, and may panic on damaged ones.
        let attempt = |snapshot: &Snapshot| {
            catch_unwind(AssertUnwindSafe(|| search(snapshot)))
                .unwrap_or_else(|_| Err(Error::unavailable("the search index is damaged")))
        };
        let snapshot = self.snapshot()?;
        match attempt(&snapshot) {
            // A search that was stopped says nothing about the files.
            Err(error) if error.is_unavailable() && crate::limits::check().is_ok() => {
                self.shared.distrust(&snapshot);
                attempt(&*self.snapshot()?)
            }
            outcome => outcome,
        }
    }

    fn snapshot(&self) -> Result<Arc<Snapshot>, Error> {
        if let Some(snapshot) = &self.shared.state.lock().snapshot {
            return Ok(snapshot.clone());
        }
        self.follow();
        let mut state = self.shared.state.lock();
        let is_coming = |state: &mut State| {
            state.snapshot.is_none() && state.failures < 2 && !self.shared.is_stopping()
        };
        self.shared.answered.wait_while_for(&mut state, is_coming, PATIENCE);
        state.snapshot.clone().ok_or_else(|| {
            Error::unavailable(match state.failure {
                Some(_) => "the search index is not available; the server's log has the cause",
                None => "the search index is being built; try again in a moment",
            })
        })
    }

    fn await_round(&self, rebuild: bool) -> Result<u64, Error> {
        let mut state = self.shared.state.lock();
        state.next.is_awaited = true;
        state.next.rebuild |= rebuild;
        let before = state.next.after;
        drop(state);
        self.work_ahead();
        self.shared.ordered.notify_all();
        let mut state = self.shared.state.lock();
        self.shared
            .answered
            .wait_while(&mut state, |it| it.ended <= before && !self.shared.is_stopping());
        match &state.failure {
            _ if state.ended <= before => Err(Error::unavailable("the server is stopping")),
            Some(cause) => Err(Error::unavailable(cause)),
            None => Ok(state.snapshot.as_ref().map_or(0, |snapshot| snapshot.records())),
        }
    }
}

impl Drop for Index {
    fn drop(&mut self) {
        self.close();
    }
}

impl Shared {
    /// Waits out the pause, unless somebody is waiting. `None` means stop.
    pub fn next_order(&self, pause: Duration) -> Option<Order> {
        let mut state = self.state.lock();
        let is_quiet = |it: &mut State| !it.next.is_awaited && !self.is_stopping();
        self.ordered.wait_while_for(&mut state, is_quiet, pause);
        let next = Order {
            after: state.next.after + 1,
            is_serving: state.next.is_serving,
            ..Order::default()
        };
        (!self.is_stopping()).then(|| std::mem::replace(&mut state.next, next))
    }

    pub fn answer(&self, order: &Order, failure: Option<String>) {
        let mut state = self.state.lock();
        state.failures = if failure.is_some() { state.failures.saturating_add(1) } else { 0 };
        (state.ended, state.failure) = (order.after + 1, failure);
        self.answered.notify_all();
    }

    pub fn publish(&self, snapshot: Option<Arc<Snapshot>>, change: u64) {
        let mut state = self.state.lock();
        if !state.next.recheck {
            (state.snapshot, state.change) = (snapshot, change);
        }
    }

    pub fn order_rebuild(&self) {
        self.state.lock().next.rebuild = true;
    }

    pub fn is_ready(&self) -> bool {
        self.state.lock().snapshot.is_some()
    }

    pub fn is_stopping(&self) -> bool {
        self.stopping.load(Ordering::Relaxed)
    }

    fn distrust(&self, snapshot: &Arc<Snapshot>) {
        let mut state = self.state.lock();
        if state.snapshot.take_if(|current| Arc::ptr_eq(current, snapshot)).is_some() {
            state.next.recheck = true;
        }
    }
}
