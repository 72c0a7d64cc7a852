//! The backend of `--ephemeral`.

use std::collections::BTreeMap;

use parking_lot::{Mutex, RwLock};

use super::{Backend, Entry, Read, Result, Span, Table, Writes};

type Entries = BTreeMap<(Table, Vec<u8>), Vec<u8>>;

#[derive(Default)]
pub struct Memory {
    entries: RwLock<Entries>,
    writer: Mutex<()>,
}

impl Read for Memory {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        Ok(self.entries.read().get(&(table, key.to_vec())).cloned())
    }

    fn scan(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Entry>> {
        let entries = self.entries.read();
        let found = span.among(table, &entries);
        Ok(found.take(limit).map(|((_, key), value)| (key.clone(), value.clone())).collect())
    }
}

impl Backend for Memory {
    fn write(&self, work: &mut dyn FnMut(&dyn Read) -> Writes) -> Result<()> {
        let _alone = self.writer.lock();
        let writes = work(self);
        let mut entries = self.entries.write();
        for (key, value) in writes {
            match value {
                Some(value) => entries.insert(key, value),
                None => entries.remove(&key),
            };
        }
        Ok(())
    }
}
