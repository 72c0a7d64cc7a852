//! Group commit, for SQLite and PostgreSQL alike. Writers that queue up work one after the other in
//! one database transaction, and the last of them commits it, so that they share one sync. Each sees
//! the writes of those before it, and none returns until the commit has.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::transaction::{Overlay, Work};
use super::{Error, Read, Result, Writes};

/// A group takes in no more writers after this, so that its first is answered, and other servers get
/// their turn.
const LONGEST_GROUP: Duration = Duration::from_millis(20);

/// A database's writing connection. It is read only between `begin` and `commit`.
pub trait Writer: Read {
    /// Takes the database's write lock.
    fn begin(&mut self) -> Result<()>;

    /// Ends the transaction, whether or not it succeeds.
    fn commit(&mut self, writes: Writes) -> Result<()>;
}

pub struct GroupCommit<W> {
    /// Each of these will take `state`, so a group that is left open for them will be committed.
    queued: AtomicUsize,
    state: Mutex<State<W>>,
}

struct State<W> {
    writer: W,
    open: Option<Group>,
    /// When `begin` last failed. Whoever was in the queue then need not time out in turn.
    failure: Option<(Instant, Error)>,
}

struct Group {
    writes: Writes,
    began: Instant,
    outcome: Arc<OnceLock<Result<()>>>,
}

impl<W: Writer> GroupCommit<W> {
    pub fn new(writer: W) -> Self {
        let state = Mutex::new(State { writer, open: None, failure: None });
        Self { queued: AtomicUsize::new(0), state }
    }

    pub fn write(&self, work: &mut Work<'_>) -> Result<()> {
        let arrived = Instant::now();
        self.queued.fetch_add(1, Ordering::SeqCst);
        let mut state = self.state.lock();
        self.queued.fetch_sub(1, Ordering::SeqCst);
        let mut group = state.open.take().map_or_else(|| state.begin(arrived), Ok)?;
        // The group's earlier writers wait for its commit, so that must come even after a panic.
        let view = Overlay { committed: &state.writer, writes: &group.writes };
        let has_written = catch_unwind(AssertUnwindSafe(|| work(&view))).map(|writes| {
            let has_written = !writes.is_empty();
            group.writes.extend(writes);
            has_written
        });
        let outcome = group.outcome.clone();
        if self.queued.load(Ordering::SeqCst) > 0 && group.began.elapsed() < LONGEST_GROUP {
            state.open = Some(group);
            drop(state);
        } else {
            let committed = state.writer.commit(group.writes);
            drop(state);
            outcome.get_or_init(|| committed);
        }
        let has_written = has_written.unwrap_or_else(|panic| resume_unwind(panic));
        match outcome.wait().clone() {
            Err(Error::OutcomeUnknown(cause)) if !has_written => Err(Error::Unavailable(cause)),
            outcome => outcome,
        }
    }
}

impl<W: Writer> State<W> {
    fn begin(&mut self, arrived: Instant) -> Result<Group> {
        if let Some((_, failure)) = self.failure.as_ref().filter(|(at, _)| *at > arrived) {
            return Err(failure.clone());
        }
        self.writer.begin().inspect_err(|it| self.failure = Some((Instant::now(), it.clone())))?;
        Ok(Group { writes: Writes::new(), began: Instant::now(), outcome: Arc::default() })
    }
}
