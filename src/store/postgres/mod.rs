//! The PostgreSQL backend, which any number of servers share. `docs/postgresql.md` describes it.

mod address;
mod connection;
mod pool;
mod tls;
mod writer;

use std::sync::Arc;
use std::time::Duration;

pub use address::Address;
use connection::{ANSWER, Connection};
use pool::{Lease, Pool};
use writer::Writer;

use super::{Backend, Entry, Error, Read, Result, Snapshots, Span, Table, Writes};

/// Nobody is waiting at a door for a backup, and its pages may be large.
const SNAPSHOT_ANSWER: Duration = Duration::from_secs(60);

pub struct Postgres {
    pool: Arc<Pool>,
    writer: Writer,
}

impl Postgres {
    /// The table is made here and never at a later connection: a database that has been emptied
    /// under a running server must not start the roll again.
    pub fn open(address: Address, may_make: bool) -> Result<Self> {
        let unusable = |cause: &str| Error::Unsuitable(format!("cannot use {address}: {cause}"));
        match Connection::first(&address, may_make) {
            Ok(Some(first)) => {
                Ok(Self { pool: Pool::new(address, first), writer: Writer::default() })
            }
            Ok(None) => Err(unusable("it holds no marcsmith store")),
            Err(failure) => Err(unusable(&failure.to_string())),
        }
    }
}

impl Read for Postgres {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        Ok(self.pool.lease(async |session| session.get(table, key).await)?.1)
    }

    fn scan(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Entry>> {
        Ok(self.pool.lease(async |session| session.scan(table, span, limit).await)?.1)
    }
}

impl Backend for Postgres {
    fn write(&self, work: &mut dyn FnMut(&dyn Read) -> Writes) -> Result<()> {
        self.writer.write(&self.pool, work)
    }
}

impl Snapshots for Postgres {
    fn snapshot(&self) -> Result<Box<dyn Read + '_>> {
        let (lease, ()) = self.pool.lease(async |session| session.begin_snapshot().await)?;
        Ok(Box::new(Inside { lease, patience: SNAPSHOT_ANSWER }))
    }
}

/// Reads inside a transaction that is open.
struct Inside {
    lease: Lease,
    patience: Duration,
}

impl Inside {
    fn new(lease: Lease) -> Self {
        Self { lease, patience: ANSWER }
    }
}

impl Read for Inside {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        self.lease.run(self.patience, async |session| session.get(table, key).await)
    }

    fn scan(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Entry>> {
        self.lease.run(self.patience, async |session| session.scan(table, span, limit).await)
    }
}
