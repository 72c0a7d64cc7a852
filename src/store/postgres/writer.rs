//! One writer at a time, on all servers. The writers that queue up on one server go in a round: they
//! work one after the other under one hold of the lock, and share one commit.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Inside;
use super::connection::{ANSWER, Parcel};
use super::pool::Pool;
use crate::store::identity::IDENTITY;
use crate::store::transaction::{COUNTERS, Overlay};
use crate::store::{Entry, Error, Read, Result, Span, Table, Writes};

/// A round takes in no more writers after this, so that the other servers get their turn.
const ROUND: Duration = Duration::from_millis(20);
const LOCK_PATIENCE: Duration = Duration::from_secs(30);
/// A save reads its record more than once, with few other reads in between.
const REMEMBERED_READS: usize = 16;

#[derive(Default)]
pub struct Writer {
    /// Each of these will take the desk, so a round that is left open for them will be ended.
    queued: AtomicUsize,
    desk: Mutex<Desk>,
}

#[derive(Default)]
struct Desk {
    round: Option<Round>,
    /// When a round last failed to begin. Whoever was in the queue then need not time out in turn.
    refusal: Option<(Instant, Error)>,
    identity: Option<Vec<u8>>,
}

impl Desk {
    /// A database that was emptied or restored under a running server has another roll and other
    /// counters, and must not be written to.
    fn begin(&mut self, pool: &Arc<Pool>) -> Result<Round> {
        let round = Round::begin(pool)?;
        let identity = round.committed.get(Table::Meta, IDENTITY)?;
        if self.identity.is_some() && self.identity != identity {
            return Err(Error::Unavailable(
                "the database no longer holds the store that this server started on; restart it"
                    .into(),
            ));
        }
        self.identity = identity;
        Ok(round)
    }
}

impl Writer {
    pub fn write(&self, pool: &Arc<Pool>, work: &mut dyn FnMut(&dyn Read) -> Writes) -> Result<()> {
        let arrived = Instant::now();
        self.queued.fetch_add(1, Ordering::SeqCst);
        let mut desk = self.desk.lock();
        self.queued.fetch_sub(1, Ordering::SeqCst);
        let mut round = match (desk.round.take(), &desk.refusal) {
            (Some(round), _) => round,
            (None, Some((at, refusal))) if *at > arrived => return Err(refusal.clone()),
            (None, _) => desk
                .begin(pool)
                .inspect_err(|refusal| desk.refusal = Some((Instant::now(), refusal.clone())))?,
        };
        // The round's earlier writers are waiting for it to end, whatever this one does.
        let view = Overlay { committed: &round.committed, writes: &round.writes };
        let worked = catch_unwind(AssertUnwindSafe(|| work(&view)));
        let worked = worked.map(|writes| round.writes.extend(writes));
        let outcome = round.outcome.clone();
        if self.queued.load(Ordering::SeqCst) > 0 && round.began.elapsed() < ROUND {
            desk.round = Some(round);
        } else {
            outcome.get_or_init(|| round.commit());
        }
        drop(desk);
        worked.unwrap_or_else(|panic| resume_unwind(panic));
        outcome.wait().clone()
    }
}

struct Round {
    committed: Committed,
    writes: Writes,
    began: Instant,
    outcome: Arc<OnceLock<Result<()>>>,
}

impl Round {
    fn begin(pool: &Arc<Pool>) -> Result<Self> {
        let started = Instant::now();
        let span = Span { from: IDENTITY.to_vec(), ..Span::prefix(COUNTERS) };
        while started.elapsed() < LOCK_PATIENCE {
            let (lease, meta) = pool.lease(async |session| session.begin_writing(&span).await)?;
            if let Some(meta) = meta {
                let (database, meta) = (Inside::new(lease), meta.into_iter().collect());
                return Ok(Self {
                    committed: Committed { database, meta, recent: RefCell::default() },
                    writes: Writes::new(),
                    began: Instant::now(),
                    outcome: Arc::default(),
                });
            }
        }
        Err(Error::Unavailable(format!(
            "another server has been writing for {} s, so nothing was saved",
            LOCK_PATIENCE.as_secs()
        )))
    }

    fn commit(self) -> Result<()> {
        let (lease, mut parcel) = (self.committed.database.lease, Parcel::default());
        for ((table, key), value) in self.writes {
            if parcel.is_full() {
                lease.run(2 * ANSWER, async |session| session.apply(&parcel).await)?;
                parcel = Parcel::default();
            }
            parcel.add(table, &key, value);
        }
        match lease.run(2 * ANSWER, async |session| session.commit(&parcel).await) {
            Err(Error::Unavailable(cause)) => Err(Error::OutcomeUnknown(cause)),
            outcome => outcome,
        }
    }
}

/// The database under the lock. Nothing in it changes, so what has been read need not be read again.
struct Committed {
    database: Inside,
    /// The identity and the counters, which came with the lock.
    meta: BTreeMap<Vec<u8>, Vec<u8>>,
    recent: RefCell<Writes>,
}

impl Read for Committed {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        if table == Table::Meta && (key == IDENTITY || key.starts_with(COUNTERS)) {
            return Ok(self.meta.get(key).cloned());
        }
        let (mut recent, place) = (self.recent.borrow_mut(), (table, key.to_vec()));
        if let Some(value) = recent.get(&place) {
            return Ok(value.clone());
        }
        if recent.len() == REMEMBERED_READS {
            recent.clear();
        }
        let value = self.database.get(table, key)?;
        recent.insert(place, value.clone());
        Ok(value)
    }

    fn scan(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Entry>> {
        self.database.scan(table, span, limit)
    }
}
