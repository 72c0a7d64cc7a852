//! Reads a data folder of format 1 or 2: all tables in sled, and in format 2 the latest writes in a
//! redo log. `docs/storage.md` has the layout.

use std::io::ErrorKind;
use std::path::Path;

use super::ProgressLog;
use crate::store::counter::{self, format_of, unless_it_panics};
use crate::store::{Backend, Error, Result, Table, Writes, checksum, trailing_number};

pub const REDO: &str = "redo";
/// The key of the salt and the sequence number of the last redo entry that sled has taken in.
const POSITION: &[u8] = b"!";
const PIECES: u8 = b'~';
const LARGEST_ENTRY: usize = 128 << 10;
const BYTES_AT_A_TIME: usize = 4 << 20;

pub struct OldFolder {
    tree: sled::Db,
    /// What only the redo log has.
    logged: Writes,
}

/// `None` if sled holds the counter of a later format.
pub fn open(folder: &Path) -> Result<Option<OldFolder>> {
    let read = || {
        let config = sled::Config::new().path(folder.join(counter::FOLDER));
        let tree = config.cache_capacity(32 << 20).flush_every_ms(None).open()?;
        match format_of(&tree)? {
            Some(1 | 2) => {}
            Some(_) => return Ok(None),
            None => return Err(damaged("there is no catalogue.sqlite, and sled/ holds no store")),
        }
        let redo = match std::fs::read(folder.join(REDO)) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => None,
            bytes => Some(bytes?),
        };
        let logged = match (tree.get(POSITION)?, redo) {
            (Some(position), Some(redo)) => replay(&redo, &position)?,
            (Some(_), None) => {
                return Err(damaged("the file redo is missing, and may hold the latest saves"));
            }
            (None, Some(redo)) if !redo.is_empty() => return Err(damaged(OUTDATED)),
            (None, _) => Writes::new(),
        };
        Ok(Some(OldFolder { tree, logged }))
    };
    unless_it_panics(read)
}

const OUTDATED: &str = "sled's files are older than the file redo beside them";

fn damaged(cause: &str) -> Error {
    Error::Damaged(cause.into())
}

impl OldFolder {
    /// Copies every entry, and then reads them all back.
    pub fn copy_to(mut self, new: &dyn Backend) -> Result<()> {
        let (mut progress, mut writes, mut bytes) = (ProgressLog::new(), Writes::new(), 0);
        tracing::info!("upgrading the data folder: copying the catalogue into SQLite");
        unless_it_panics(|| {
            for (entry, count) in self.tree.iter().zip(1..) {
                let (key, head) = entry?;
                let Some(table) = key.first().copied().and_then(Table::with_letter) else {
                    continue;
                };
                let value = self.join(&key, &head)?;
                bytes += key.len() + value.len();
                writes.insert((table, key[1..].to_vec()), Some(value));
                if bytes > BYTES_AT_A_TIME {
                    new.write(&mut |_| std::mem::take(&mut writes))?;
                    progress.report("copied", count);
                    bytes = 0;
                }
            }
            Ok(())
        })?;
        writes.append(&mut self.logged);
        new.write(&mut |_| std::mem::take(&mut writes))?;
        let mut count = 0;
        checksum::read_all(new.snapshot()?.as_ref(), |_, entry| {
            count += 1;
            progress.report("checked", count);
            entry.map(drop)
        })
    }

    /// A short value follows a byte 0. A long one is a byte 1 and its number of pieces.
    fn join(&self, key: &[u8], head: &[u8]) -> Result<Vec<u8>> {
        if let [0, value @ ..] = head {
            return Ok(value.to_vec());
        }
        (0..trailing_number(head)?).try_fold(Vec::new(), |mut value, index| {
            let piece = self.tree.get([&[PIECES], key, &index.to_be_bytes()].concat())?;
            value
                .extend_from_slice(&piece.ok_or_else(|| damaged("a piece of a value is missing"))?);
            Ok(value)
        })
    }
}

/// The writes of the entries after `position`. A last entry that is cut short was never acknowledged.
fn replay(redo: &[u8], position: &[u8]) -> Result<Writes> {
    let (salt, mut last) = (&position[..position.len().min(8)], trailing_number(position)?);
    let (mut writes, mut at) = (Writes::new(), 0);
    while let Some((sequence, body)) = entry(&redo[at..], salt, 0) {
        if sequence > last + 1 {
            return Err(damaged(OUTDATED));
        } else if sequence > last {
            decode(body, &mut writes).ok_or_else(|| damaged("the file redo cannot be read"))?;
            last = sequence;
        }
        at += 16 + body.len();
    }
    if (at..redo.len()).any(|later| entry(&redo[later..], salt, last).is_some()) {
        let cause =
            format!("the file redo is damaged at byte {at}, and has later saves after that");
        return Err(damaged(&cause));
    }
    Ok(writes)
}

/// The sequence number and the body of a sound entry, later than `last`, that starts these bytes.
fn entry<'a>(mut bytes: &'a [u8], salt: &[u8], last: u64) -> Option<(u64, &'a [u8])> {
    let (stored, length, sequence) = (take(&mut bytes)?, take(&mut bytes)?, take(&mut bytes)?);
    let body = bytes.get(..u32::from_be_bytes(length) as usize)?;
    let number = u64::from_be_bytes(sequence);
    let is_likely = body.len() <= LARGEST_ENTRY && (last + 1..1 << 40).contains(&number);
    let crc = || crc32fast::hash(&[salt, &length, &sequence, body].concat());
    (is_likely && crc() == u32::from_be_bytes(stored)).then_some((number, body))
}

fn decode(mut body: &[u8], writes: &mut Writes) -> Option<()> {
    while let Some([letter]) = take(&mut body) {
        let table = Table::with_letter(letter)?;
        let [key, value] = [take(&mut body)?, take(&mut body)?].map(u32::from_be_bytes);
        let mut part = |length: u32| body.split_off(..length as usize).map(<[u8]>::to_vec);
        let key = part(key)?;
        writes.insert((table, key), if value == u32::MAX { None } else { Some(part(value)?) });
    }
    Some(())
}

fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    rest.split_off(..N)?.try_into().ok()
}
