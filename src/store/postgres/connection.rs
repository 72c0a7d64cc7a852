//! One connection, and all the SQL. The thread that asks also drives the socket, so that a round
//! trip wakes no other thread.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};
use tokio::try_join;
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Statement};

use super::Address;
use crate::store::{Entry, Span, Table};

/// How long the database may take over a connection or a statement.
pub const ANSWER: Duration = Duration::from_secs(4);

/// The timeouts take the write lock from a server that is frozen or cut off. `lock_timeout` is below
/// `ANSWER`, so that a wait for the lock can be told from a silent database.
const SETTINGS: &str = "
    SET lock_timeout = '2s';
    SET statement_timeout = '60s';
    SET idle_in_transaction_session_timeout = '5s';
    SET tcp_user_timeout = '10s';
    SET plan_cache_mode = force_generic_plan;
    SET enable_seqscan = off;
    SET enable_bitmapscan = off;
    SET jit = off;
    SELECT set_config('synchronous_commit', 'on', false)
        WHERE current_setting('synchronous_commit') <> 'remote_apply'";

// Advisory locks are named by two numbers. The first here is "marc" in ASCII.
const LOCK_TO_MAKE: &str = "SELECT pg_advisory_lock(1835102819, 0)";
const UNLOCK_TO_MAKE: &str = "SELECT pg_advisory_unlock(1835102819, 0)";
const LOCK_TO_WRITE: &str =
    "SELECT pg_advisory_xact_lock(1835102819, 'marcsmith_entries'::regclass::oid::integer)";

const EXISTS: &str = "SELECT to_regclass('marcsmith_entries') IS NOT NULL";
/// Records are compressed already, and the room in each page keeps a counter's updates out of the index.
const MAKE: &str = "
    CREATE TABLE marcsmith_entries (key bytea PRIMARY KEY, value bytea NOT NULL)
        WITH (fillfactor = 90, toast_tuple_target = 8160);
    ALTER TABLE marcsmith_entries ALTER value SET STORAGE EXTERNAL";

const GET: &str = "SELECT value FROM marcsmith_entries WHERE key = $1";
const SCAN: &str =
    "SELECT key, value FROM marcsmith_entries WHERE key >= $1 AND key < $2 ORDER BY key LIMIT $3";
const APPLY: &str = "
    WITH removed AS (DELETE FROM marcsmith_entries WHERE key = ANY ($1))
    INSERT INTO marcsmith_entries SELECT * FROM unnest($2::bytea[], $3::bytea[])
    ON CONFLICT (key) DO UPDATE SET value = excluded.value";

pub type Answer<T> = Result<T, tokio_postgres::Error>;

#[derive(Debug, Clone, thiserror::Error)]
pub enum Failure {
    #[error("the database does not answer")]
    Silent,
    #[error("{0}")]
    Refused(String),
}

impl From<tokio_postgres::Error> for Failure {
    fn from(error: tokio_postgres::Error) -> Self {
        // The database's details are left out, because they may quote a row.
        Self::Refused(match (error.as_db_error(), error.source()) {
            (Some(refusal), _) => format!("PostgreSQL says: {}", refusal.message()),
            (None, Some(cause)) => format!("PostgreSQL: {error}: {cause}"),
            (None, None) => format!("PostgreSQL: {error}"),
        })
    }
}

/// A runtime that may be dropped anywhere, also on another runtime's worker.
struct Driver(Option<Runtime>);

impl Driver {
    fn new() -> Result<Self, Failure> {
        let runtime = Builder::new_current_thread().enable_all().build();
        runtime.map(Some).map(Self).map_err(|cause| Failure::Refused(cause.to_string()))
    }

    fn run<T>(
        &self,
        patience: Duration,
        talk: impl Future<Output = Answer<T>>,
    ) -> Result<T, Failure> {
        let runtime = self.0.as_ref().expect("it is taken only at the drop");
        let answer = runtime.block_on(async { tokio::time::timeout(patience, talk).await });
        Ok(answer.map_err(|_| Failure::Silent)??)
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

pub struct Connection {
    session: Session,
    driver: Driver,
}

impl Connection {
    pub fn open(address: &Address) -> Result<Self, Failure> {
        let driver = Driver::new()?;
        let session = driver.run(ANSWER, async { Session::on(connect(address).await?).await })?;
        Ok(Self { session, driver })
    }

    /// The connection at the start. `None` if the table is missing and may not be made.
    pub fn first(address: &Address, may_make: bool) -> Result<Option<Self>, Failure> {
        let driver = Driver::new()?;
        let client = driver.run(ANSWER, connect(address))?;
        if !driver.run(ANSWER, has_table(&client))? {
            if !may_make {
                return Ok(None);
            }
            driver.run(5 * ANSWER, make_table(&client))?;
        }
        Ok(Some(Self { session: driver.run(ANSWER, Session::on(client))?, driver }))
    }

    /// After a failure the connection is in no known state, and must be dropped.
    pub fn run<T>(
        &self,
        patience: Duration,
        talk: impl AsyncFnOnce(&Session) -> Answer<T>,
    ) -> Result<T, Failure> {
        self.driver.run(patience, talk(&self.session))
    }

    pub fn is_in_transaction(&self) -> bool {
        self.session.in_transaction.load(Ordering::Relaxed)
    }
}

async fn connect(address: &Address) -> Answer<Client> {
    let (client, socket) = address.config.connect(address.tls.clone()).await?;
    tokio::spawn(socket);
    client.batch_execute(SETTINGS).await?;
    Ok(client)
}

async fn has_table(client: &Client) -> Answer<bool> {
    client.query_one(EXISTS, &[]).await?.try_get(0)
}

/// Of several servers that start at once, the first makes it and the others find it.
async fn make_table(client: &Client) -> Answer<()> {
    client.batch_execute(&format!("SET LOCAL lock_timeout = 0; {LOCK_TO_MAKE}")).await?;
    if !has_table(client).await? {
        client.batch_execute(MAKE).await?;
    }
    client.batch_execute(UNLOCK_TO_MAKE).await
}

/// Some of a transaction's writes, as the arrays that one statement takes.
#[derive(Default)]
pub struct Parcel {
    removed: Vec<Vec<u8>>,
    keys: Vec<Vec<u8>>,
    values: Vec<Vec<u8>>,
    bytes: usize,
}

impl Parcel {
    pub fn add(&mut self, table: Table, key: &[u8], value: Option<Vec<u8>>) {
        self.bytes += key.len() + value.as_ref().map_or(0, Vec::len);
        match value {
            Some(value) => {
                self.keys.push(table.prefixed(key));
                self.values.push(value);
            }
            None => self.removed.push(table.prefixed(key)),
        }
    }

    pub fn is_full(&self) -> bool {
        self.bytes > 4 << 20 || self.keys.len() + self.removed.len() >= 5000
    }
}

pub struct Session {
    client: Client,
    get: Statement,
    scan: Statement,
    lock: Statement,
    apply: Statement,
    in_transaction: AtomicBool,
}

impl Session {
    async fn on(client: Client) -> Answer<Self> {
        let (get, scan, lock, apply) = try_join!(
            client.prepare(GET),
            client.prepare(SCAN),
            client.prepare(LOCK_TO_WRITE),
            client.prepare(APPLY)
        )?;
        Ok(Self { client, get, scan, lock, apply, in_transaction: AtomicBool::new(false) })
    }

    pub async fn get(&self, table: Table, key: &[u8]) -> Answer<Option<Vec<u8>>> {
        let row = self.client.query_opt(&self.get, &[&table.prefixed(key)]).await?;
        row.map(|row| row.try_get(0)).transpose()
    }

    pub async fn scan(&self, table: Table, span: &Span, limit: usize) -> Answer<Vec<Entry>> {
        let (keys, limit) = (table.prefixed_span(span), i64::try_from(limit).unwrap_or(i64::MAX));
        let rows = self.client.query(&self.scan, &[&keys.start, &keys.end, &limit]).await?;
        rows.iter()
            .map(|row| Ok((row.try_get::<_, &[u8]>(0)?[1..].to_vec(), row.try_get(1)?)))
            .collect()
    }

    pub async fn begin_snapshot(&self) -> Answer<()> {
        self.begin(
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
             SET LOCAL idle_in_transaction_session_timeout = '10min';
             SELECT 1",
        )
        .await
    }

    /// Takes the write lock and reads a span of `Meta`, in one round trip. `None` if another server
    /// still has the lock after `lock_timeout`.
    pub async fn begin_writing(&self, span: &Span) -> Answer<Option<Vec<Entry>>> {
        // At this level, each statement sees what the lock's last holder committed.
        let begun = try_join!(
            biased;
            self.begin("BEGIN ISOLATION LEVEL READ COMMITTED"),
            self.client.execute(&self.lock, &[]),
            self.scan(Table::Meta, span, usize::MAX)
        );
        match begun {
            Err(error) if error.code() == Some(&SqlState::LOCK_NOT_AVAILABLE) => {
                self.end("ROLLBACK").await.map(|()| None)
            }
            begun => Ok(Some(begun?.2)),
        }
    }

    pub async fn apply(&self, Parcel { removed, keys, values, .. }: &Parcel) -> Answer<()> {
        if !removed.is_empty() || !keys.is_empty() {
            self.client.execute(&self.apply, &[removed, keys, values]).await?;
        }
        Ok(())
    }

    /// Applies the last writes and commits, in one round trip.
    pub async fn commit(&self, last: &Parcel) -> Answer<()> {
        try_join!(biased; self.apply(last), self.end("COMMIT")).map(drop)
    }

    async fn begin(&self, statements: &str) -> Answer<()> {
        self.in_transaction.store(true, Ordering::Relaxed);
        self.client.batch_execute(statements).await
    }

    async fn end(&self, statement: &str) -> Answer<()> {
        self.client.batch_execute(statement).await?;
        self.in_transaction.store(false, Ordering::Relaxed);
        Ok(())
    }
}
