//! What an index was made from, and how far it has come. It is kept in each commit.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Shared;
use crate::search::definition::DEFINITION;
use crate::store::{self, Store, Table, records};

const EDITION: &[u8] = b"index-edition";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Mark {
    store: String,
    definition: u32,
    #[serde(default)]
    presentation: u32,
    pub edition: Option<String>,
    pub change: u64,
    /// The biblionumber, version and time of the last record indexed. A store that was put back
    /// from a copy has the same id, and may reach the same change, but it lacks this version.
    pub witness: Option<(u64, u64, Timestamp)>,
}

impl Mark {
    /// For an index that is about to read every record.
    pub fn at_present(Shared { store, presentation, .. }: &Shared) -> store::Result<Self> {
        Ok(Self {
            store: store.identity().id.clone(),
            definition: DEFINITION.version,
            presentation: presentation.version(),
            edition: edition(store)?,
            change: records::last_change(store)?,
            witness: None,
        })
    }

    /// Whether the index was made from this store's past, by today's rules.
    pub fn fits(&self, Shared { store, presentation, .. }: &Shared) -> store::Result<bool> {
        if self.store != store.identity().id
            || self.definition != DEFINITION.version
            || self.presentation != presentation.version()
            || self.change > records::last_change(store)?
        {
            return Ok(false);
        }
        let Some((biblionumber, version, changed)) = self.witness else { return Ok(true) };
        match records::version(store, biblionumber, version) {
            Err(store::Error::Damaged(_)) => Ok(false),
            found => Ok(found?.is_some_and(|stored| stored.changed == changed)),
        }
    }
}

/// `reindex` changes it, which is how the order reaches every server on a database.
pub fn edition(store: &Store) -> store::Result<Option<String>> {
    store::get_json(store, Table::Meta, EDITION)
}

pub fn start_edition(store: &Store) -> store::Result<()> {
    store.transact(|transaction| {
        transaction.put_json(Table::Meta, EDITION, &uuid::Uuid::new_v4().to_string());
        Ok(())
    })
}
