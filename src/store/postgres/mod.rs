//! The PostgreSQL backend, which any number of servers share. `docs/operations.md` describes it.

mod address;
mod connection;
mod parameters;
mod pool;
mod tls;
mod writer;

use std::sync::Arc;
use std::time::Duration;

pub use address::Address;
use connection::Connection;
use pool::{Lease, Pool};
use writer::Writer;

use super::group_commit::GroupCommit;
use super::transaction::Work;
use super::{Backend, Error, Read, Result, Row, Snapshot, Span, Table};

/// Nobody is waiting at a door for a backup, and its pages may be large.
const SNAPSHOT_ANSWER: Duration = Duration::from_secs(60);

pub struct Postgres {
    pool: Arc<Pool>,
    writer: GroupCommit<Writer>,
}

impl Postgres {
    /// The table is made here and never at a later connection: a database that has been emptied
    /// under a running server must not start the roll again.
    pub fn open(address: Address, may_make: bool) -> Result<Self> {
        let unusable = |cause: &str| Error::Unsuitable(format!("cannot use {address}: {cause}"));
        match Connection::first(&address, may_make) {
            Ok(Some(first)) => {
                let pool = Pool::new(address, first);
                Ok(Self { writer: GroupCommit::new(Writer::new(pool.clone())), pool })
            }
            Ok(None) => Err(unusable("it holds no marcsmith store")),
            Err(failure) => Err(unusable(&failure.to_string())),
        }
    }
}

impl Read for Postgres {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.pool.lease(async |session| session.get(table, key).await)?.1
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        Ok(self.pool.lease(async |session| session.rows(table, span, limit).await)?.1)
    }

    fn get_some(&self, table: Table, keys: &[Vec<u8>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.pool.lease(async |session| session.get_some(table, keys).await)?.1
    }
}

impl Backend for Postgres {
    fn write(&self, work: &mut Work<'_>) -> Result<()> {
        self.writer.write(work)
    }

    fn snapshot(&self) -> Result<Box<dyn Snapshot + '_>> {
        let (lease, ()) = self.pool.lease(async |session| session.begin_snapshot().await)?;
        Ok(Box::new(InTransaction { lease, patience: SNAPSHOT_ANSWER }))
    }

    fn is_shared(&self) -> bool {
        true
    }
}

/// A connection whose transaction is open.
struct InTransaction {
    lease: Lease,
    patience: Duration,
}

impl Read for InTransaction {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.lease.run(self.patience, async |session| session.get(table, key).await)?
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        self.lease.run(self.patience, async |session| session.rows(table, span, limit).await)
    }
}

impl Snapshot for InTransaction {
    fn sum_of_checksums(&self) -> Result<i64> {
        self.lease.run(self.patience, async |session| session.sum_of_checksums().await)
    }
}
