//! One connection to the catalogue's file, and all the SQL. Every row that it reads is held against
//! its checksums.

use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension};

use super::State;
use crate::store::checksum::{MISMATCH, crc, damaged};
use crate::store::identity::{FORMAT, check_format};
use crate::store::{Error, Read, Result, Row, Snapshot, Span, Table};

/// Larger pages make each commit write more, and smaller ones waste room between the records.
const SCHEMA: &str = "
    PRAGMA page_size = 8192;
    CREATE TABLE state (json BLOB, crc INTEGER);
    INSERT INTO state VALUES (NULL, NULL);
    CREATE TABLE entries (key BLOB NOT NULL UNIQUE, key_crc INTEGER, value_crc INTEGER, value BLOB);
    CREATE TABLE keys (key BLOB PRIMARY KEY, key_crc INTEGER, value_crc INTEGER, value BLOB)
        WITHOUT ROWID;";

struct Statements {
    from: &'static str,
    before: &'static str,
    insert: &'static str,
    checksum: &'static str,
    update: &'static str,
    delete: &'static str,
}

#[rustfmt::skip]
macro_rules! statements {
    ($table:literal) => { &Statements {
        from: concat!("SELECT key, key_crc, value_crc, iif(key < ?2, value) FROM ", $table, " WHERE key >= ?1 ORDER BY key"),
        before: concat!("SELECT key, key_crc FROM ", $table, " WHERE key < ?1 ORDER BY key DESC"),
        insert: concat!("INSERT OR IGNORE INTO ", $table, " VALUES (?1, ?2, ?3, ?4)"),
        checksum: concat!("SELECT key_crc + value_crc FROM ", $table, " WHERE key = ?1"),
        update: concat!("UPDATE ", $table, " SET key_crc = ?2, value_crc = ?3, value = ?4 WHERE key = ?1"),
        delete: concat!("DELETE FROM ", $table, " WHERE key = ?1"),
    } };
}

/// SQLite packs large values best in a table with row ids, and bare keys in one without.
fn statements(table: Table) -> &'static Statements {
    if table.has_empty_values() { statements!("keys") } else { statements!("entries") }
}

pub struct Tables(Connection);

impl Tables {
    pub fn create(path: &Path) -> Result<Self> {
        let tables = Self::connect(path, OpenFlags::SQLITE_OPEN_CREATE, "unix-excl")?;
        tables.run(SCHEMA)?;
        tables.run(&format!("PRAGMA user_version = {FORMAT}; PRAGMA journal_mode = WAL"))?;
        Ok(tables)
    }

    /// With `unix-excl`, this process locks the file for good and keeps the log's index in memory,
    /// so that opening needs no room on the disk.
    pub fn open(path: &Path) -> Result<Self> {
        let tables = Self::connect(path, OpenFlags::empty(), "unix-excl")?;
        check_format(tables.0.pragma_query_value(None, "user_version", |row| row.get(0))?)?;
        Ok(tables)
    }

    /// The file as it is without its log.
    pub fn without_log(path: &Path) -> Result<Self> {
        let path = path.as_os_str().as_encoded_bytes();
        let path = percent_encoding::percent_encode(path, percent_encoding::NON_ALPHANUMERIC);
        let uri = format!("file:{path}?immutable=1");
        Self::connect(uri.as_ref(), OpenFlags::SQLITE_OPEN_URI, "unix")
    }

    /// Kept in memory until it outgrows SQLite's cache, and gone when it is dropped.
    pub fn temporary() -> Result<Self> {
        let tables = Self(Connection::open("")?);
        tables.run(&format!(
            "PRAGMA journal_mode = OFF; {SCHEMA} PRAGMA cache_size = -8000; BEGIN"
        ))?;
        Ok(tables)
    }

    fn connect(path: &Path, flags: OpenFlags, vfs: &str) -> Result<Self> {
        let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags_and_vfs(path, flags, vfs)?;
        // A log that has been found wrong must not be written into the file on the way out.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        connection.set_prepared_statement_cache_capacity(32);
        Ok(Self(connection))
    }

    pub fn run(&self, statements: &str) -> rusqlite::Result<()> {
        self.0.execute_batch(statements)
    }

    /// Returns whether the file then has all that the log has. The mode `NOOP` only asks.
    pub fn checkpoint(&self, mode: &str) -> rusqlite::Result<bool> {
        self.0.query_row(&format!("PRAGMA wal_checkpoint({mode})"), [], |row| {
            let [busy, logged, copied] = [0, 1, 2].map(|column| row.get::<_, i64>(column));
            Ok(busy? == 0 && logged? == copied?)
        })
    }

    pub fn state(&self) -> Result<State> {
        let (json, stored): (Vec<u8>, i64) =
            self.0.query_row("SELECT json, crc FROM state", [], |row| row.try_into())?;
        let state = serde_json::from_slice(&json).ok().filter(|_| crc(&json) == stored);
        state.ok_or_else(|| Error::Damaged(format!("its count of commits {MISMATCH}")))
    }

    pub fn set_state(&self, state: &State) -> rusqlite::Result<()> {
        let json = serde_json::to_vec(state).expect("the state holds only numbers");
        let mut update = self.0.prepare_cached("UPDATE state SET json = ?1, crc = ?2")?;
        update.execute((&json, crc(&json))).map(drop)
    }

    /// `None` removes the key. Returns by how much the sum of the checksums has changed.
    pub fn put(&self, table: Table, key: &[u8], value: Option<&[u8]>) -> rusqlite::Result<i64> {
        let (sql, key) = (statements(table), table.prefixed(key));
        let row = value.map(|value| (&key, crc(&key), crc(value), value));
        let new = row.map_or(0, |(_, key_crc, value_crc, _)| key_crc + value_crc);
        if let Some(row) = row
            && self.0.prepare_cached(sql.insert)?.execute(row)? == 1
        {
            return Ok(new);
        }
        let old = self.0.prepare_cached(sql.checksum)?.query_row([&key], |row| row.get(0));
        match row {
            Some(row) => self.0.prepare_cached(sql.update)?.execute(row)?,
            None => self.0.prepare_cached(sql.delete)?.execute([&key])?,
        };
        Ok(new.wrapping_sub(old.optional()?.unwrap_or(0)))
    }

    /// `None` if a key is damaged. Such a key misleads a search, which then ends right beside it. So
    /// the keys just before and after the span are verified too, and a lost entry is not "not found".
    fn select(&self, table: Table, span: &Span, limit: usize) -> Result<Option<Vec<Row>>> {
        fn sound_key<'a>(row: &'a rusqlite::Row<'_>) -> Option<&'a [u8]> {
            let key = row.get_ref(0).ok()?.as_blob().ok()?;
            (row.get(1) == Ok(crc(key))).then_some(key)
        }
        let (sql, keys) = (statements(table), table.prefixed_span(span));
        let mut statement = self.0.prepare_cached(sql.from)?;
        let (mut rows, mut found) = (statement.query([&keys.start, &keys.end])?, Vec::<Row>::new());
        while found.len() < limit
            && let Some(row) = rows.next()?
        {
            let Some(key) = sound_key(row).filter(|key| **key >= *keys.start) else {
                return Ok(None);
            };
            if *key >= *keys.end {
                break;
            }
            let value = row.get(3).ok().filter(|it: &Vec<u8>| row.get(2) == Ok(crc(it)));
            found.push((
                key[1..].to_vec(),
                value.ok_or_else(|| damaged(table, &key[1..], MISMATCH)),
            ));
        }
        if found.first().is_none_or(|(first, _)| *first != span.from) {
            let mut before = self.0.prepare_cached(sql.before)?;
            let is_sound = before.query_row([&keys.start], |row| Ok(sound_key(row).is_some()));
            if is_sound.optional()? == Some(false) {
                return Ok(None);
            }
        }
        Ok(Some(found))
    }
}

impl Read for Tables {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        let span = Span { from: key.to_vec(), to: Some([key, &[0]].concat()) };
        self.rows(table, &span, 1)?.pop().map(|(_, value)| value).transpose()
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        let cause = match self.select(table, span, limit) {
            Ok(Some(rows)) => return Ok(rows),
            Ok(None) => format!("a key {MISMATCH}"),
            Err(Error::Damaged(cause)) => cause,
            Err(other) => return Err(other),
        };
        Err(damaged(table, &span.from, &format!("or one near it cannot be read: {cause}")))
    }
}

impl Snapshot for Tables {
    fn sum_of_checksums(&self) -> Result<i64> {
        Ok(self.state()?.sum)
    }
}

impl From<rusqlite::Error> for Error {
    fn from(cause: rusqlite::Error) -> Self {
        use ErrorCode::{DatabaseCorrupt, DiskFull, NotADatabase, Unknown};
        match cause.sqlite_error_code() {
            Some(DiskFull) => Self::disk_full(),
            // The SQL is fixed, so it fails to fit a file only when that has been damaged.
            None | Some(DatabaseCorrupt | NotADatabase | Unknown) => {
                Self::Damaged(format!("SQLite says: {cause}"))
            }
            Some(_) => Self::Unavailable(format!("SQLite says: {cause}")),
        }
    }
}
