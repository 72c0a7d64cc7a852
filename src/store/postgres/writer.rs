//! One writer at a time, on all servers: each group of writers holds an advisory lock.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::InTransaction;
use super::connection::{ANSWER, WriteBatch};
use super::pool::Pool;
use crate::store::identity::IDENTITY;
use crate::store::transaction::COUNTERS;
use crate::store::{Error, Read, Result, Row, Span, Table, Writes, group_commit};

const LOCK_PATIENCE: Duration = Duration::from_secs(30);
/// A save reads its record more than once, with few other reads in between.
const REMEMBERED_READS: usize = 16;

/// Nothing changes under the lock, so what has been read need not be read again.
pub struct Writer {
    pool: Arc<Pool>,
    /// As this server first found it.
    identity: Option<Vec<u8>>,
    open: Option<InTransaction>,
    /// The identity and the counters, which come with the lock.
    meta: BTreeMap<Vec<u8>, Vec<u8>>,
    recent: RefCell<Writes>,
}

impl Writer {
    pub fn new(pool: Arc<Pool>) -> Self {
        let (identity, open, meta, recent) = Default::default();
        Self { pool, identity, open, meta, recent }
    }

    fn database(&self) -> &InTransaction {
        self.open.as_ref().expect("a group reads only between begin and commit")
    }
}

impl group_commit::Writer for Writer {
    fn begin(&mut self) -> Result<()> {
        let started = Instant::now();
        let span = Span { from: IDENTITY.to_vec(), ..Span::prefix(COUNTERS) };
        while started.elapsed() < LOCK_PATIENCE {
            let (lease, meta) = self.pool.lease(async |it| it.begin_writing(&span).await)?;
            let Some(meta) = meta else { continue };
            self.meta = meta.into_iter().map(|(key, it)| Ok((key, it?))).collect::<Result<_>>()?;
            // A database that was emptied, restored or upgraded under a running server has another
            // roll, other counters or other keys.
            if self.identity.is_some() && self.identity.as_ref() != self.meta.get(IDENTITY) {
                return Err(Error::Unavailable(
                    "the database no longer holds the store that this server started on; restart it"
                        .into(),
                ));
            }
            self.identity = self.meta.get(IDENTITY).cloned();
            self.open = Some(InTransaction { lease, patience: ANSWER });
            return Ok(());
        }
        Err(Error::Unavailable(format!(
            "another server has been writing for {} s, so nothing was saved",
            LOCK_PATIENCE.as_secs()
        )))
    }

    fn commit(&mut self, writes: Writes) -> Result<()> {
        let InTransaction { lease, .. } =
            self.open.take().expect("a group begins before it commits");
        let (mut batch, identity) = (WriteBatch::default(), (Table::Meta, IDENTITY.to_vec()));
        let new_identity = writes.get(&identity).cloned();
        self.recent.take();
        for ((table, key), value) in writes {
            if batch.is_full() {
                lease.run(2 * ANSWER, async |session| session.apply(&batch).await)?;
                batch = WriteBatch::default();
            }
            batch.add(table, &key, value);
        }
        // After a failed read the connection is gone, and it is certain that nothing was committed.
        lease.check()?;
        lease.run(2 * ANSWER, async |it| it.commit(&batch).await).map_err(|error| match error {
            Error::Unavailable(cause) => Error::OutcomeUnknown(cause),
            other => other,
        })?;
        self.identity = new_identity.unwrap_or(self.identity.take());
        Ok(())
    }
}

impl Read for Writer {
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
        let value = self.database().get(table, key)?;
        recent.insert(place, value.clone());
        Ok(value)
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        self.database().rows(table, span, limit)
    }
}
