//! Loads a backup in many small transactions. From before the first to after the last, the store bears
//! a mark that keeps everything but another restore from opening it, so a kill leaves no half.

use std::io;
use std::path::Path;

use super::{Error, Reader, not_empty};
use crate::store::folder::{Folder, holds_a_store};
use crate::store::identity::{RESTORING, set_format};
use crate::store::postgres::Postgres;
use crate::store::sqlite::Sqlite;
use crate::store::{
    self, Address, Backend, Environment, Identity, Read, Span, Table, Transaction, transaction,
};

const STEP_ENTRIES: usize = 5000;
const STEP_BYTES: usize = 4 << 20;

/// An empty store that has been claimed for a restore.
pub struct Restore {
    target: Target,
    /// A later restore takes the store over by putting its own mark there.
    mark: [u8; 16],
    /// An earlier restore was killed here, so the store stays shut if this one fails.
    follows_another: bool,
}

enum Target {
    Folder { folder: Folder, draft: Box<Sqlite>, is_new: bool },
    Database(Box<Postgres>),
}

/// What the restored store is to be.
pub struct Purpose {
    pub environment: Environment,
    pub keeps_logins: bool,
}

impl Restore {
    pub fn into_folder(path: &Path) -> store::Result<Self> {
        let (is_new, follows_another) = (!path.exists(), holds_a_store(path));
        let (folder, draft) = Folder::begin_restore(path)?;
        Self::claim(Target::Folder { folder, draft: draft.into(), is_new }, follows_another)
    }

    pub fn into_database(address: Address) -> store::Result<Self> {
        let database = Postgres::open(address, true)?;
        let follows_another = database.get(Table::Meta, RESTORING)?.is_some();
        Self::claim(Target::Database(database.into()), follows_another)
    }

    fn claim(target: Target, follows_another: bool) -> store::Result<Self> {
        let restore = Self { target, mark: uuid::Uuid::new_v4().into_bytes(), follows_another };
        transaction::run(restore.backend(), |transaction| {
            if transaction.get(Table::Meta, RESTORING)?.is_none() {
                for table in Table::ALL {
                    if !transaction.scan(*table, &Span::default(), 1)?.is_empty() {
                        return Err(not_empty());
                    }
                }
            }
            transaction.put(Table::Meta, RESTORING, restore.mark.to_vec());
            Ok(())
        })??;
        restore.clear().map(|()| restore)
    }

    /// Returns how many records it loaded.
    pub fn load(
        &self,
        backup: &mut Reader<impl io::Read>,
        purpose: &Purpose,
    ) -> Result<u64, Error> {
        let (mut records, mut waiting, mut bytes) = (0, Vec::new(), 0);
        loop {
            let next = backup.entry()?;
            if next.is_none() || waiting.len() >= STEP_ENTRIES || bytes >= STEP_BYTES {
                self.step(|transaction| {
                    waiting
                        .drain(..)
                        .for_each(|(table, key, value)| transaction.put(table, key, value));
                    Ok(())
                })?;
                bytes = 0;
            }
            let Some((table, (key, value))) = next else { break };
            records += u64::from(table == Table::Records);
            bytes += value.len();
            if table != Table::Logins || purpose.keeps_logins {
                waiting.push((table, key, value));
            }
        }
        self.step(|transaction| {
            set_format(transaction, backup.heading.format)?;
            Identity::create(transaction, purpose.environment).map(drop)
        })?;
        Ok(records)
    }

    /// Makes the store usable, together with what `last` writes.
    pub fn finish(
        self,
        last: impl FnOnce(&mut Transaction<'_>) -> store::Result<()>,
    ) -> store::Result<()> {
        self.step(|transaction| {
            transaction.remove(Table::Meta, RESTORING);
            last(transaction)
        })?;
        match self.target {
            Target::Folder { folder, draft, .. } => folder.finish_restore(*draft),
            Target::Database(_) => Ok(()),
        }
    }

    /// Leaves the store as it was found. If this fails too, the mark stays and says what happened.
    pub fn abandon(self) -> store::Result<()> {
        match self.target {
            _ if self.follows_another => Ok(()),
            Target::Folder { folder, is_new, .. } => folder.abandon_restore(!is_new),
            Target::Database(_) => self.clear().and_then(|()| self.finish(|_| Ok(()))),
        }
    }

    /// Removes all but the mark.
    fn clear(&self) -> store::Result<()> {
        for &table in Table::ALL {
            let mut entries = store::entries(self.backend(), table, Span::default());
            loop {
                let keys = entries.by_ref().take(STEP_ENTRIES).map(|entry| Ok(entry?.0));
                let keys: Vec<_> = keys.collect::<store::Result<_>>()?;
                if keys.is_empty() {
                    break;
                }
                self.step(|transaction| {
                    keys.into_iter().for_each(|key| transaction.remove(table, key));
                    transaction.put(Table::Meta, RESTORING, self.mark.to_vec());
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    /// A transaction that runs only while the store is this restore's.
    fn step(
        &self,
        work: impl FnOnce(&mut Transaction<'_>) -> store::Result<()>,
    ) -> store::Result<()> {
        transaction::run(self.backend(), |it| match it.get(Table::Meta, RESTORING)? {
            Some(mark) if mark == self.mark => work(it),
            _ => Err(store::Error::Unsuitable("another restore has taken the store over".into())),
        })?
    }

    fn backend(&self) -> &dyn Backend {
        match &self.target {
            Target::Folder { draft, .. } => draft.as_ref(),
            Target::Database(database) => database.as_ref(),
        }
    }
}
