//! One connection, and all the SQL. The thread that asks also drives the socket, so that a round
//! trip wakes no other thread.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinSet;
use tokio::try_join;
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Statement};

use super::Address;
use crate::store::checksum::{self, MISMATCH};
use crate::store::{self, Row, Span, Table};

/// How long the database may take over a connection or a statement.
pub const ANSWER: Duration = Duration::from_secs(4);

/// With several hosts, the next is tried as well when one has not answered in this time.
const HEAD_START: Duration = Duration::from_millis(500);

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

/// Whether there is a table, and whether it has checksums.
const SHAPE: &str = "
    SELECT to_regclass('marcsmith_entries') IS NOT NULL, EXISTS (SELECT FROM pg_attribute
        WHERE attrelid = to_regclass('marcsmith_entries') AND attname = 'checksum')";
/// Records are compressed already, and the room in each page keeps a counter's updates out of the index.
const MAKE: &str = "
    CREATE TABLE marcsmith_entries (key bytea PRIMARY KEY, value bytea NOT NULL)
        WITH (fillfactor = 90, toast_tuple_target = 8160);
    ALTER TABLE marcsmith_entries ALTER value SET STORAGE EXTERNAL";
/// Format 1 has no checksums. The constraint fails every write by a server of that format.
const ADD_CHECKSUMS: &str = "
    ALTER TABLE marcsmith_entries ADD checksum bigint,
        ADD CONSTRAINT written_by_format_3_or_later CHECK (checksum IS NOT NULL) NOT VALID";

const GET: &str = "SELECT key, value, checksum FROM marcsmith_entries WHERE key = $1";
/// A row for each key in turn, until their values come to 4 MB.
const GET_SOME: &str = "
    SELECT key, value, checksum FROM (
        SELECT key, value, checksum, place, sum(length(value))
            OVER (ORDER BY place ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before
        FROM unnest($1::bytea[]) WITH ORDINALITY AS wanted (key, place)
        LEFT JOIN LATERAL (SELECT value, checksum FROM marcsmith_entries
            WHERE key = wanted.key LIMIT 1) AS entry ON true
    ) AS found WHERE coalesce(before, 0) < 4000000 ORDER BY place";
const SCAN: &str = "
    SELECT key, value, checksum FROM marcsmith_entries
    WHERE key >= $1 AND key < $2 ORDER BY key LIMIT $3";
/// The row `#`, which is no table's letter, has the sum of all the other rows' checksums.
const SUM: &str = "SELECT checksum FROM marcsmith_entries WHERE key = '#'";
const APPLY: &str = "
    WITH removed AS (DELETE FROM marcsmith_entries WHERE key = ANY ($1)),
    written AS (
        INSERT INTO marcsmith_entries SELECT * FROM unnest($2::bytea[], $3::bytea[], $4::bigint[])
        ON CONFLICT (key) DO UPDATE SET value = excluded.value, checksum = excluded.checksum)
    INSERT INTO marcsmith_entries
    SELECT '#', '', $5::bigint - coalesce(sum(checksum), 0)
        FROM marcsmith_entries WHERE key = ANY ($1 || $2)
    ON CONFLICT (key) DO UPDATE SET checksum = marcsmith_entries.checksum + excluded.checksum";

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
            (None, Some(cause)) => {
                format!("PostgreSQL: {error}: {cause}{}", super::tls::advice(&cause.to_string()))
            }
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
        match driver.run(ANSWER, shape(&client))? {
            (false, _) if !may_make => return Ok(None),
            (_, false) => driver.run(5 * ANSWER, make_table(&client))?,
            _ => {}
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

/// The first host that lets us in. One that accepts and then hangs does not hide the later ones.
async fn connect(address: &Address) -> Answer<Client> {
    let (mut waiting, mut attempts) = (address.hosts.iter().cloned(), JoinSet::new());
    loop {
        if let Some(host) = waiting.next() {
            let tls = address.tls.clone();
            attempts.spawn(async move {
                let (client, socket) = host.connect(tls).await?;
                tokio::spawn(socket);
                client.batch_execute(SETTINGS).await.map(|()| client)
            });
        }
        if let Ok(Some(ended)) = tokio::time::timeout(HEAD_START, attempts.join_next()).await {
            let outcome = ended.unwrap_or_else(|it| std::panic::resume_unwind(it.into_panic()));
            if outcome.is_ok() || (attempts.is_empty() && waiting.len() == 0) {
                return outcome;
            }
        }
    }
}

async fn shape(client: &Client) -> Answer<(bool, bool)> {
    let row = client.query_one(SHAPE, &[]).await?;
    Ok((row.try_get(0)?, row.try_get(1)?))
}

/// Of several servers that start at once, the first makes it and the others find it.
async fn make_table(client: &Client) -> Answer<()> {
    client.batch_execute(&format!("SET LOCAL lock_timeout = 0; {LOCK_TO_MAKE}")).await?;
    match shape(client).await? {
        (false, _) => client.batch_execute(&format!("{MAKE}; {ADD_CHECKSUMS}")).await?,
        (true, false) => client.batch_execute(ADD_CHECKSUMS).await?,
        (true, true) => {}
    }
    client.batch_execute(UNLOCK_TO_MAKE).await
}

/// A key, and its value unless that is damaged.
type CheckedRow = (Vec<u8>, store::Result<Option<Vec<u8>>>);

/// The key of a row, and its value if it has one.
fn verified(table: Table, row: &tokio_postgres::Row) -> Answer<CheckedRow> {
    let (key, value): (&[u8], Option<Vec<u8>>) = (row.try_get(0)?, row.try_get(1)?);
    let value = match (value, row.try_get::<_, Option<i64>>(2)?) {
        // The format must be readable even if a newer one computes its checksums in another way.
        (Some(value), Some(stored))
            if stored != checksum::of_entry(key, &value) && key != b"mformat" =>
        {
            Err(checksum::damaged(table, &key[1..], MISMATCH))
        }
        (value, _) => Ok(value),
    };
    Ok((key[1..].to_vec(), value))
}

/// Some of a transaction's writes, as the arrays that one statement takes.
#[derive(Default)]
pub struct WriteBatch {
    removed: Vec<Vec<u8>>,
    keys: Vec<Vec<u8>>,
    values: Vec<Vec<u8>>,
    checksums: Vec<i64>,
    bytes: usize,
}

impl WriteBatch {
    pub fn add(&mut self, table: Table, key: &[u8], value: Option<Vec<u8>>) {
        let key = table.prefixed(key);
        self.bytes += key.len() + value.as_ref().map_or(0, Vec::len);
        match value {
            Some(value) => {
                self.checksums.push(checksum::of_entry(&key, &value));
                self.keys.push(key);
                self.values.push(value);
            }
            None => self.removed.push(key),
        }
    }

    pub fn is_full(&self) -> bool {
        self.bytes > 4 << 20 || self.keys.len() + self.removed.len() >= 5000
    }
}

pub struct Session {
    client: Client,
    get: Statement,
    get_some: Statement,
    scan: Statement,
    lock: Statement,
    apply: Statement,
    in_transaction: AtomicBool,
}

impl Session {
    async fn on(client: Client) -> Answer<Self> {
        let (get, get_some, scan, lock, apply) = try_join!(
            client.prepare(GET),
            client.prepare(GET_SOME),
            client.prepare(SCAN),
            client.prepare(LOCK_TO_WRITE),
            client.prepare(APPLY)
        )?;
        Ok(Self { client, get, get_some, scan, lock, apply, in_transaction: false.into() })
    }

    pub async fn get(&self, table: Table, key: &[u8]) -> Answer<store::Result<Option<Vec<u8>>>> {
        let row = self.client.query_opt(&self.get, &[&table.prefixed(key)]).await?;
        row.map_or(Ok(Ok(None)), |row| Ok(verified(table, &row)?.1))
    }

    pub async fn get_some(
        &self,
        table: Table,
        keys: &[Vec<u8>],
    ) -> Answer<store::Result<Vec<Option<Vec<u8>>>>> {
        let keys: Vec<_> = keys.iter().map(|key| table.prefixed(key)).collect();
        let rows = self.client.query(&self.get_some, &[&keys]).await?;
        rows.iter().map(|row| Ok(verified(table, row)?.1)).collect()
    }

    pub async fn rows(&self, table: Table, span: &Span, limit: usize) -> Answer<Vec<Row>> {
        let (keys, limit) = (table.prefixed_span(span), i64::try_from(limit).unwrap_or(i64::MAX));
        let rows = self.client.query(&self.scan, &[&keys.start, &keys.end, &limit]).await?;
        let rows = rows.iter().map(|row| verified(table, row));
        rows.map(|row| row.map(|(key, value)| (key, value.map(Option::unwrap_or_default))))
            .collect()
    }

    pub async fn sum_of_checksums(&self) -> Answer<i64> {
        self.client.query_opt(SUM, &[]).await?.map_or(Ok(0), |row| row.try_get(0))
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
    pub async fn begin_writing(&self, span: &Span) -> Answer<Option<Vec<Row>>> {
        // At this level, each statement sees what the lock's last holder committed.
        let begun = try_join!(
            biased;
            self.begin("BEGIN ISOLATION LEVEL READ COMMITTED"),
            self.client.execute(&self.lock, &[]),
            self.rows(Table::Meta, span, usize::MAX)
        );
        match begun {
            Err(error) if error.code() == Some(&SqlState::LOCK_NOT_AVAILABLE) => {
                self.end("ROLLBACK").await.map(|()| None)
            }
            begun => Ok(Some(begun?.2)),
        }
    }

    pub async fn apply(&self, batch: &WriteBatch) -> Answer<()> {
        let WriteBatch { removed, keys, values, checksums, .. } = batch;
        if !removed.is_empty() || !keys.is_empty() {
            let sum: i64 = checksums.iter().sum();
            self.client.execute(&self.apply, &[removed, keys, values, checksums, &sum]).await?;
        }
        Ok(())
    }

    /// Applies the last writes and commits, in one round trip.
    pub async fn commit(&self, last: &WriteBatch) -> Answer<()> {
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
