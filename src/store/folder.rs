//! The files of a data folder. A catalogue is made under another name and renamed when it is whole,
//! so that no kill leaves one that is half made, or empty where records should be.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::ErrorKind;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::counter::{self, Counter};
use super::identity::unfinished_restore;
use super::sqlite::{Sqlite, log_of};
use super::upgrade::old_folder;
use super::{Backend, Error, Result};

const CATALOGUE: &str = "catalogue.sqlite";
/// The draft of a new or an upgraded catalogue.
const DRAFT: &str = "catalogue.part";
/// The draft of a restore. While it exists, the folder opens for nothing but another restore.
const RESTORING: &str = "restoring.part";
/// Where the files of formats 1 and 2 lie during the switch to SQLite, and after it.
const SWITCHING: &str = "upgrading";
const OLD_FILES: &str = "before-upgrade";

/// A data folder, locked against other processes.
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

pub fn holds_a_store(folder: &Path) -> bool {
    let signs =
        [CATALOGUE, "catalogue.sqlite-wal", RESTORING, SWITCHING, OLD_FILES, counter::FOLDER];
    // If it cannot be looked at, opening it will say why.
    signs.iter().any(|name| folder.join(name).try_exists().unwrap_or(true))
}

impl Folder {
    pub fn lock(path: &Path) -> Result<Self> {
        let unusable = |cause| {
            Error::Unsuitable(format!("cannot use {} as the data folder: {cause}", path.display()))
        };
        DirBuilder::new().recursive(true).mode(0o700).create(path).map_err(unusable)?;
        let lock = File::create(path.join("lock")).map_err(unusable)?;
        lock.try_lock().map_err(|refusal| match refusal {
            TryLockError::WouldBlock => Error::Locked(path.display().to_string()),
            TryLockError::Error(cause) => unusable(cause),
        })?;
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    /// Opens the catalogue, which is first made or upgraded if need be.
    pub fn open(&self, counter: Arc<Counter>) -> Result<Sqlite> {
        let folder = self.path.display();
        if !self.has(CATALOGUE) {
            self.make_catalogue()?;
        }
        if self.has(SWITCHING) {
            self.rename(SWITCHING, OLD_FILES)?;
            tracing::info!("the old files are in {folder}/{OLD_FILES}, until you remove them");
        }
        Sqlite::open(&self.path.join(CATALOGUE), Some(counter)).map_err(|error| match error {
            Error::Damaged(cause) => {
                Error::Damaged(format!("{folder}/{CATALOGUE} cannot be opened: {cause}"))
            }
            other => other,
        })
    }

    fn make_catalogue(&self) -> Result<()> {
        if self.has(RESTORING) {
            return Err(unfinished_restore());
        }
        if self.has(SWITCHING) {
            // An upgrade was killed before its last step, and starts again.
            self.move_old_files(SWITCHING, ".")?;
            fs::remove_dir(self.path.join(SWITCHING))?;
        }
        if !holds_a_store(&self.path) {
            return self.publish(self.draft(DRAFT)?, DRAFT);
        }
        let may_be_old = self.has(counter::FOLDER) && !self.has(OLD_FILES);
        let Some(old) = may_be_old.then(|| old_folder::open(&self.path)).transpose()?.flatten()
        else {
            return Err(Error::Damaged(format!("{}/{CATALOGUE} is missing", self.path.display())));
        };
        let draft = self.draft(DRAFT)?;
        old.copy_to(&draft).inspect_err(|_| drop(self.remove(DRAFT)))?;
        fs::create_dir(self.path.join(SWITCHING))?;
        self.move_old_files(".", SWITCHING)?;
        self.publish(draft, DRAFT)
    }

    fn move_old_files(&self, from: &str, to: &str) -> Result<()> {
        let names = [old_folder::REDO, counter::FOLDER].into_iter();
        names
            .filter(|name| self.has(&format!("{from}/{name}")))
            .try_for_each(|name| self.rename(&format!("{from}/{name}"), &format!("{to}/{name}")))
    }

    /// Locks a folder that has no catalogue, and starts the draft of a restore in it.
    pub fn begin_restore(path: &Path) -> Result<(Self, Sqlite)> {
        // A new folder gets its name only when it bears the mark.
        let parent = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
        let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        if !path.exists()
            && let Ok(new) = tempfile::Builder::new().permissions(private).tempdir_in(parent)
        {
            File::create(new.path().join(RESTORING))?;
            fs::rename(new.path(), path)?;
        }
        let folder = Self::lock(path)?;
        let is_old = || matches!(old_folder::open(path), Ok(Some(_)) | Err(_));
        if folder.has(CATALOGUE) || folder.has(SWITCHING) || folder.has(counter::FOLDER) && is_old()
        {
            return Err(super::backup::not_empty());
        }
        folder.draft(RESTORING).map(|draft| (folder, draft))
    }

    pub fn finish_restore(&self, draft: Sqlite) -> Result<()> {
        // A roll that has outlived its catalogue keeps its numbers, and follows the new one.
        if self.has(counter::FOLDER) {
            Counter::new(&self.path, true).note(draft.progress()?);
        }
        self.publish(draft, RESTORING)
    }

    /// Removes the draft. The folder goes too, unless it has other files or is to be kept.
    pub fn abandon_restore(self, keep_folder: bool) -> Result<()> {
        self.remove(RESTORING)?;
        if !keep_folder {
            fs::remove_file(self.path.join("lock"))?;
            fs::remove_dir(&self.path)?;
        }
        Ok(())
    }

    fn draft(&self, name: &str) -> Result<Sqlite> {
        // Emptied and not removed, because its name may be the mark of an unfinished restore.
        File::create(self.path.join(name))?;
        remove_if_there(&log_of(&self.path.join(name)))?;
        Sqlite::create(&self.path.join(name))
    }

    fn publish(&self, draft: Sqlite, name: &str) -> Result<()> {
        draft.close()?;
        drop(draft);
        for name in [name, CATALOGUE] {
            remove_if_there(&log_of(&self.path.join(name)))?;
        }
        self.rename(name, CATALOGUE)?;
        File::open(self.path.join("..")).and_then(|parent| parent.sync_all()).ok();
        Ok(())
    }

    fn remove(&self, name: &str) -> Result<()> {
        remove_if_there(&log_of(&self.path.join(name)))?;
        remove_if_there(&self.path.join(name))
    }

    fn rename(&self, from: &str, to: &str) -> Result<()> {
        fs::rename(self.path.join(from), self.path.join(to))?;
        Ok(File::open(&self.path)?.sync_all()?)
    }

    fn has(&self, name: &str) -> bool {
        self.path.join(name).try_exists().unwrap_or(true)
    }
}

fn remove_if_there(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cause.into()),
        _ => Ok(()),
    }
}
