//! The FAUST counter of a data folder, in a small sled database of its own. It holds the numbers that
//! are spent, and a note of how far the catalogue has come. The catalogue has a second copy of the
//! numbers, so each of the two shows when the other has been lost or has gone back.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::identity::{FORMAT, check_format};
use super::{Error, Result};

pub const FOLDER: &str = "sled";
const SPENT: &[u8] = b"spent";
const NOTE: &[u8] = b"catalogue";
/// Where formats 1 and 2 keep their format, after a byte 0. Their releases look here, and so refuse
/// this folder, where they would otherwise make an empty store in it.
const FORMAT_KEY: &[u8] = b"mformat";

/// Which catalogue file, and how many commits it has had.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub file: u64,
    pub commits: u64,
}

pub struct Counter {
    path: PathBuf,
    /// The operator has said that the catalogue may be behind the note.
    accepts_any_catalogue: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// sled cannot even be read once a write has failed, so it is then closed, and opened anew.
    open: Option<Database>,
    catalogue: Progress,
}

impl Counter {
    pub(super) fn new(folder: &Path, accepts_any_catalogue: bool) -> Self {
        Self { path: folder.join(FOLDER), accepts_any_catalogue, state: Mutex::default() }
    }

    /// Refuses a catalogue that is behind the note. On a full disk sled may not open; the catalogue
    /// can then be read, and the first write tries again.
    pub(super) fn start(&self, catalogue: Progress) -> Result<()> {
        self.state.lock().catalogue = catalogue;
        match self.ready() {
            Err(Error::Unavailable(cause)) => tracing::warn!("{cause}; the store can only be read"),
            outcome => outcome?,
        }
        Ok(())
    }

    pub(super) fn ready(&self) -> Result<()> {
        self.with(|_| Ok(()))
    }

    /// Comes between a commit and its answer. It is not synced: a power cut can only make the note
    /// older, and nothing is lost by that.
    pub(super) fn note(&self, catalogue: Progress) {
        self.state.lock().catalogue = catalogue;
        if let Err(cause) = self.with(|database| database.put(NOTE, &catalogue)) {
            tracing::warn!("the roll could not note the latest commit: {cause}");
        }
    }

    pub fn spent<T: DeserializeOwned>(&self) -> Result<Option<T>> {
        self.with(|database| database.get(SPENT))
    }

    /// Returns when it is on disk.
    pub fn set_spent(&self, spent: &impl Serialize) -> Result<()> {
        self.with(|database| database.put(SPENT, spent).and_then(|()| database.sync()))
    }

    pub(super) fn close(&self) -> Result<()> {
        self.state.lock().open.as_ref().map_or(Ok(()), Database::sync)
    }

    fn with<T>(&self, action: impl FnOnce(&Database) -> Result<T>) -> Result<T> {
        let mut state = self.state.lock();
        let database = state.open.take().map_or_else(|| self.open(state.catalogue), Ok)?;
        action(&database).inspect(|_| state.open = Some(database))
    }

    fn open(&self, catalogue: Progress) -> Result<Database> {
        let read = || {
            let database = Database::open(&self.path)?;
            Ok((format_of(&database.tree)?, database.get::<Progress>(NOTE)?, database))
        };
        let (format, note, database) = match unless_it_panics(read) {
            Err(Error::Damaged(cause)) => {
                let aside = self.path.with_extension(format!("damaged-{}", uuid::Uuid::new_v4()));
                fs::rename(&self.path, &aside)?;
                tracing::warn!(
                    "the roll's files are damaged ({cause}), and now in {}",
                    aside.display()
                );
                read()?
            }
            opened => opened?,
        };
        check_format(format.unwrap_or(FORMAT))?;
        let folder = self.path.parent().unwrap_or(&self.path).display();
        let behind = |how: String| {
            Err(Error::Unsuitable(format!(
                "the catalogue in {folder} {how}, so acknowledged saves are missing from it. Put the right catalogue.sqlite and catalogue.sqlite-wal back, or restore a backup into a new folder, or accept the loss with `marcsmith recover --data {folder}`"
            )))
        };
        match note {
            _ if format.is_some_and(|format| format < 3) => {
                return Err(Error::Unsuitable(format!(
                    "{folder} holds both catalogue.sqlite and an earlier release's store in sled/; move away the one that is not wanted"
                )));
            }
            _ if self.accepts_any_catalogue => {}
            Some(note) if note.file != catalogue.file => {
                return behind("is not the one that the roll has followed".into());
            }
            Some(Progress { commits, .. }) if commits > catalogue.commits => {
                return behind(format!(
                    "has gone back from commit {commits} to {}",
                    catalogue.commits
                ));
            }
            Some(note) if note == catalogue => {}
            _ => database.put(NOTE, &catalogue)?,
        }
        if format != Some(FORMAT) {
            database.tree.insert(FORMAT_KEY, format!("\0{FORMAT}").as_bytes())?;
            database.tree.flush()?;
            database.sync()?;
        }
        Ok(database)
    }
}

struct Database {
    tree: sled::Db,
    /// sled's `flush` does not reach the disk on Linux, so its file is synced through this handle.
    file: File,
}

impl Database {
    fn open(path: &Path) -> Result<Self> {
        let config = sled::Config::new().path(path).cache_capacity(1 << 20).flush_every_ms(None);
        let (tree, file) = (config.open()?, File::open(path.join("db"))?);
        // A new file is durable only when the folders that name it are.
        for name in ["conf", ".", ".."] {
            File::open(path.join(name))?.sync_all()?;
        }
        Ok(Self { tree, file })
    }

    fn get<T: DeserializeOwned>(&self, key: &[u8]) -> Result<Option<T>> {
        let value = self.tree.get(key)?.map(|json| serde_json::from_slice(&json)).transpose();
        value.map_err(|cause| Error::Damaged(format!("the roll cannot be read: {cause}")))
    }

    fn put(&self, key: &[u8], value: &impl Serialize) -> Result<()> {
        self.tree.insert(key, serde_json::to_vec(value).expect("it holds only numbers"))?;
        Ok(self.tree.flush().map(drop)?)
    }

    fn sync(&self) -> Result<()> {
        Ok(self.file.sync_data()?)
    }
}

pub(super) fn format_of(tree: &sled::Db) -> Result<Option<u32>> {
    Ok(tree.get(FORMAT_KEY)?.and_then(|value| serde_json::from_slice(value.get(1..)?).ok()))
}

/// sled panics on some damaged files. That becomes an error, without the panic's own report.
pub(super) fn unless_it_panics<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    static ALONE: Mutex<()> = Mutex::new(());
    let (_alone, report) = (ALONE.lock(), panic::take_hook());
    panic::set_hook(Box::new(|_| ()));
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    panic::set_hook(report);
    outcome.unwrap_or_else(|_| Err(Error::Damaged("sled cannot make sense of its files".into())))
}

impl From<sled::Error> for Error {
    fn from(cause: sled::Error) -> Self {
        use ErrorKind::{InvalidData, InvalidInput, NotFound, UnexpectedEof};
        match cause {
            sled::Error::Io(cause)
                if !matches!(
                    cause.kind(),
                    InvalidData | InvalidInput | NotFound | UnexpectedEof
                ) =>
            {
                Self::Unavailable(format!("sled cannot use its files: {cause}"))
            }
            _ => Self::Damaged(format!("sled says: {cause}")),
        }
    }
}
