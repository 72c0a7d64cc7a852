//! The index's files. tantivy's own directory does not suit an index that can be rebuilt: it syncs
//! every file, in competition with the store, and it maps them, so that a file that is cut short
//! kills the process. This one leaves syncing to the system and uses plain reads.

use std::collections::HashSet;
use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::ops::Range;
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use tantivy::HasLen;
use tantivy::directory::error::{DeleteError, LockError, OpenReadError, OpenWriteError};
use tantivy::directory::{
    AntiCallToken, Directory, DirectoryLock, FileHandle, Lock, OwnedBytes, RamDirectory,
    TerminatingWrite, WatchCallback, WatchHandle, WritePtr,
};
use tempfile::TempDir;

pub const META: &str = "meta.json";
pub const MANAGED: &str = ".managed.json";
const UNFINISHED: &str = "unfinished";
const TEMPORARY_PREFIX: &str = "marcsmith-index-";
/// A file up to this size is read at once, and so holds no descriptor.
const SMALL_FILE: usize = 64 << 10;
/// Merges and masks read many short lists that lie side by side.
const READ_AHEAD: usize = 8 << 10;

/// Where the index is kept.
#[derive(Debug, Clone)]
pub enum Home {
    Memory,
    Folder(PathBuf),
    /// A private folder that is removed at the stop, or after a kill by the next such start.
    Temporary,
}

#[derive(Debug, Clone)]
pub struct Folder {
    path: PathBuf,
    /// The folder is this process's alone, so tantivy's locks need not be on disk.
    locks: RamDirectory,
    claim: Arc<File>,
}

/// What changes when a file is replaced or written to.
pub type Fingerprint = (u64, u64, i64, i64);

/// Makes a private folder for an index, and removes those that killed servers have left.
pub fn temporary() -> io::Result<TempDir> {
    let private = fs::Permissions::from_mode(0o700);
    let made = tempfile::Builder::new().prefix(TEMPORARY_PREFIX).permissions(private).tempdir()?;
    let (owner, name) =
        (made.path().metadata()?.uid(), made.path().file_name().unwrap_or_default());
    for entry in fs::read_dir(std::env::temp_dir()).into_iter().flatten().flatten() {
        let other = entry.file_name();
        if other.len() == name.len()
            && other.to_string_lossy().starts_with(TEMPORARY_PREFIX)
            && entry.metadata().is_ok_and(|it| it.is_dir() && it.uid() == owner)
        {
            // A running server's folder is locked, and so refused here.
            remove_if_abandoned(&entry.path()).ok();
        }
    }
    Ok(made)
}

fn remove_if_abandoned(path: &Path) -> io::Result<()> {
    // An empty one may be that of a server which is just about to lock it.
    if fs::read_dir(path)?.next().is_some() {
        Folder::claim(path)?.clear(&HashSet::new())?;
        fs::remove_dir(path)?;
    }
    Ok(())
}

impl Folder {
    /// Makes the folder if need be, and locks it.
    pub fn claim(path: &Path) -> io::Result<Self> {
        DirBuilder::new().recursive(true).mode(0o700).create(path)?;
        let claim = File::open(path)?;
        claim.try_lock().map_err(|refusal| match refusal {
            TryLockError::WouldBlock => io::Error::other("another marcsmith keeps its index there"),
            TryLockError::Error(cause) => cause,
        })?;
        Ok(Self { path: path.to_owned(), locks: RamDirectory::create(), claim: Arc::new(claim) })
    }

    pub fn is_claimed(path: &Path) -> bool {
        File::open(path).is_ok_and(|it| matches!(it.try_lock(), Err(TryLockError::WouldBlock)))
    }

    /// Whether the path still leads to the folder that was locked.
    pub fn is_in_place(&self) -> bool {
        let both = self.path.metadata().ok().zip(self.claim.metadata().ok());
        both.is_some_and(|(there, ours)| (there.dev(), there.ino()) == (ours.dev(), ours.ino()))
    }

    /// Removes the index's files but these. Whatever else the operator keeps here stays.
    pub fn clear(&self, keep: &HashSet<PathBuf>) -> io::Result<()> {
        for entry in fs::read_dir(&self.path)? {
            let name = entry?.file_name();
            let text = name.to_string_lossy();
            let is_segment = text.split_once('.').is_some_and(|(id, kind)| {
                const KINDS: [&str; 7] =
                    ["idx", "pos", "term", "fast", "fieldnorm", "store", ".del"];
                id.len() == 32 && KINDS.iter().any(|known| kind.ends_with(known))
            });
            let is_list = [META, MANAGED]
                .map(Path::new)
                .iter()
                .any(|list| *list == name || list.with_extension(UNFINISHED) == name);
            let is_ours = is_segment || is_list;
            if is_ours && !keep.contains(Path::new(&name)) {
                fs::remove_file(self.path.join(name))?;
            }
        }
        Ok(())
    }

    pub fn fingerprint(&self, name: &Path) -> Option<Fingerprint> {
        let file = self.path.join(name).metadata().ok()?;
        Some((file.ino(), file.size(), file.mtime(), file.mtime_nsec()))
    }

    fn read<T>(
        &self,
        name: &Path,
        read: impl FnOnce(PathBuf) -> io::Result<T>,
    ) -> Result<T, OpenReadError> {
        read(self.path.join(name)).map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => OpenReadError::FileDoesNotExist(name.into()),
            _ => OpenReadError::wrap_io_error(cause, name.into()),
        })
    }
}

impl Directory for Folder {
    fn get_file_handle(&self, name: &Path) -> Result<Arc<dyn FileHandle>, OpenReadError> {
        self.read(name, |path| {
            let file = File::open(path)?;
            let length = file.metadata()?.len() as usize;
            let input = Input { file, length, ahead: Mutex::new((0, OwnedBytes::empty())) };
            Ok::<Arc<dyn FileHandle>, _>(if length <= SMALL_FILE {
                Arc::new(input.read(0..length)?)
            } else {
                Arc::new(input)
            })
        })
    }

    fn delete(&self, name: &Path) -> Result<(), DeleteError> {
        fs::remove_file(self.path.join(name)).map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => DeleteError::FileDoesNotExist(name.into()),
            _ => DeleteError::IoError { io_error: cause.into(), filepath: name.into() },
        })
    }

    fn exists(&self, name: &Path) -> Result<bool, OpenReadError> {
        self.read(name, |path| path.try_exists())
    }

    fn open_write(&self, name: &Path) -> Result<WritePtr, OpenWriteError> {
        let file = File::create(self.path.join(name))
            .map_err(|cause| OpenWriteError::wrap_io_error(cause, name.into()))?;
        Ok(BufWriter::new(Box::new(Output(file))))
    }

    fn atomic_read(&self, name: &Path) -> Result<Vec<u8>, OpenReadError> {
        self.read(name, fs::read)
    }

    fn atomic_write(&self, name: &Path, bytes: &[u8]) -> io::Result<()> {
        let unfinished = self.path.join(name).with_extension(UNFINISHED);
        fs::write(&unfinished, bytes)?;
        fs::rename(unfinished, self.path.join(name))
    }

    fn sync_directory(&self) -> io::Result<()> {
        Ok(())
    }

    fn acquire_lock(&self, lock: &Lock) -> Result<DirectoryLock, LockError> {
        self.locks.acquire_lock(lock)
    }

    fn watch(&self, _: WatchCallback) -> tantivy::Result<WatchHandle> {
        Ok(WatchHandle::empty())
    }
}

#[derive(Debug)]
struct Input {
    file: File,
    length: usize,
    /// The last short read, and where it starts.
    ahead: Mutex<(usize, OwnedBytes)>,
}

impl Input {
    fn read(&self, range: Range<usize>) -> io::Result<OwnedBytes> {
        let mut bytes = vec![0; range.len()];
        self.file.read_exact_at(&mut bytes, range.start as u64)?;
        Ok(OwnedBytes::new(bytes))
    }
}

impl HasLen for Input {
    fn len(&self) -> usize {
        self.length
    }
}

impl FileHandle for Input {
    fn read_bytes(&self, range: Range<usize>) -> io::Result<OwnedBytes> {
        if range.len() >= READ_AHEAD {
            return self.read(range);
        }
        let (start, bytes) = self.ahead.lock().clone();
        if start <= range.start && range.end <= start + bytes.len() {
            return Ok(bytes.slice(range.start - start..range.end - start));
        }
        let bytes =
            self.read(range.start..self.length.min(range.start + READ_AHEAD).max(range.end))?;
        *self.ahead.lock() = (range.start, bytes.clone());
        Ok(bytes.slice(0..range.len()))
    }
}

struct Output(File);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl TerminatingWrite for Output {
    fn terminate_ref(&mut self, _: AntiCallToken) -> io::Result<()> {
        Ok(())
    }
}
