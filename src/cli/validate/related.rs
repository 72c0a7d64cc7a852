//! The records of `--with`, in the place of a catalogue.

use std::collections::{BTreeSet, HashMap};

use crate::marc::numbers::plain_id;
use crate::marc::{Record, Text};
use crate::schema::StoredRecords;

/// A library and an id.
type Key = (Text, Text);

fn key(library: &str, id: &str) -> Key {
    (library.into(), plain_id(id).into())
}

#[derive(Default)]
pub struct Related {
    records: HashMap<Key, Record>,
    /// The ids of the records that name a parent, or did in an earlier version.
    children: HashMap<Key, BTreeSet<Text>>,
}

impl Related {
    /// A later record replaces an earlier one with the same library and id.
    pub fn add(&mut self, record: Record) -> Result<(), String> {
        let (Some(library), Some(id)) = (record.value("001", "b"), record.value("001", "a")) else {
            return Err("a record that stands for a stored one needs 001 *a and *b".into());
        };
        for parent in record.values("014", "a") {
            self.children.entry(key(library, parent)).or_default().insert(plain_id(id).into());
        }
        self.records.insert(key(library, id), record);
        Ok(())
    }
}

impl StoredRecords for Related {
    fn record(&self, library: &str, id: &str) -> Option<Record> {
        self.records.get(&key(library, id)).cloned()
    }

    fn children(&self, library: &str, id: &str) -> Vec<Record> {
        let ids = self.children.get(&key(library, id)).into_iter().flatten();
        let records = ids.filter_map(|child| self.record(library, child));
        records
            .filter(|child| child.values("014", "a").any(|parent| plain_id(parent) == plain_id(id)))
            .collect()
    }
}
