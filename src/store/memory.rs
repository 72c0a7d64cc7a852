//! The backend of `--ephemeral`.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::{Mutex, RwLock};

use super::transaction::Work;
use super::{Backend, Read, Result, Row, Snapshot, Span, Table, checksum};

type Entries = BTreeMap<(Table, Vec<u8>), Arc<[u8]>>;

#[derive(Default)]
pub struct Memory {
    /// Shared with the open snapshots, and copied by the first write after one.
    entries: RwLock<Arc<Entries>>,
    writer: Mutex<()>,
}

impl Read for Memory {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        Ok(self.entries.read().get(&(table, key.to_vec())).map(|value| value.to_vec()))
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        let entries = self.entries.read();
        let found = span.among(table, &entries).take(limit);
        Ok(found.map(|((_, key), value)| (key.clone(), Ok(value.to_vec()))).collect())
    }
}

impl Backend for Memory {
    fn write(&self, work: &mut Work<'_>) -> Result<()> {
        let _alone = self.writer.lock();
        let writes = work(self);
        let mut entries = self.entries.write();
        for (key, value) in writes {
            match value {
                Some(value) => Arc::make_mut(&mut entries).insert(key, value.into()),
                None => Arc::make_mut(&mut entries).remove(&key),
            };
        }
        Ok(())
    }

    fn snapshot(&self) -> Result<Box<dyn Snapshot + '_>> {
        Ok(Box::new(Self { entries: self.entries.read().clone().into(), ..Self::default() }))
    }
}

impl Snapshot for Memory {
    fn sum_of_checksums(&self) -> Result<i64> {
        let entries = self.entries.read();
        let each = entries.iter().map(|((table, key), value)| (table.prefixed(key), value));
        Ok(each.map(|(key, value)| checksum::of_entry(&key, value)).sum())
    }
}
