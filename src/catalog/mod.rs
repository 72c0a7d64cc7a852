//! The catalogue. Rights, ownership, validation, numbering and history are decided here, once, for
//! every door. Methods block unless they say otherwise.

mod audit;
pub mod batch;
mod build;
mod clock;
mod commit;
mod danmarc;
mod delete;
mod doubles;
mod drafts;
mod draw_limit;
mod duplicates;
mod family;
mod history;
mod item_edits;
mod items;
mod keys;
mod listing;
mod ownership;
mod policy;
mod reading;
mod refusal;
pub mod reserved;
mod reset;
mod save;
mod search;
mod stamps;
mod update;

use std::sync::Arc;

use parking_lot::RwLock;

use crate::faust::Roll;
use crate::schema::{Schema, Schemas};
use crate::search::{Home, Index};
use crate::store::Store;
use crate::store::records::{self, Stored};
pub use audit::Audit;
pub use clock::today;
pub use doubles::Double;
pub use drafts::draft;
use draw_limit::DrawLimit;
pub use item_edits::place_of_item;
pub use items::{ITEM_TAG, with_items};
pub use ownership::Actor;
pub use policy::{LibraryPolicy, Policy};
pub use reading::{for_the_public, is_public_in_items};
pub use refusal::Refusal;
pub use reset::ResetError;
pub use save::{Expect, Save, Saved, Target};
pub use search::Hits;
pub use stamps::NUMBER_TAG;
pub use update::{Update, Updated};

pub struct Catalog {
    store: Store,
    roll: Arc<Roll>,
    index: Index,
    schemas: RwLock<Arc<Schemas>>,
    policy: Policy,
    draw_limit: DrawLimit,
    at_work: batch::AtWork,
}

impl Catalog {
    pub fn new(store: Store, roll: Roll, schemas: Schemas, policy: Policy, index: Home) -> Self {
        let (roll, index) = (Arc::new(roll), Index::new(store.clone(), index, for_the_public));
        let schemas = RwLock::new(Arc::new(schemas));
        let (draw_limit, at_work) = Default::default();
        Self { store, roll, index, schemas, policy, draw_limit, at_work }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn roll(&self) -> &Roll {
        &self.roll
    }

    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// Does not block.
    pub fn schemas(&self) -> Arc<Schemas> {
        self.schemas.read().clone()
    }

    /// Does not block.
    pub fn schema(&self, name: &str) -> Result<Arc<Schema>, Refusal> {
        self.schemas
            .read()
            .find(name)
            .cloned()
            .map_err(|unknown| Refusal::UnknownSchema(unknown.to_string()))
    }

    /// Puts other schemas in use, unless they lack one that the configuration names.
    pub fn replace_schemas(&self, schemas: Schemas) -> Result<(), String> {
        self.policy.check(&schemas)?;
        *self.schemas.write() = Arc::new(schemas);
        Ok(())
    }

    /// The schemas that a library is offered, by name.
    pub fn offered<'a>(
        &self,
        schemas: &'a Schemas,
        library: &str,
    ) -> Vec<(&'a str, &'a Arc<Schema>)> {
        schemas.offered(self.policy.entitlement(library))
    }

    /// The name and description of each of those.
    pub fn schemas_for(&self, library: &str) -> Vec<(String, String)> {
        let schemas = self.schemas();
        self.offered(&schemas, library)
            .into_iter()
            .map(|(name, schema)| (name.to_owned(), schema.description.to_string()))
            .collect()
    }

    /// A record that is not deleted. Every login may read every record.
    pub fn record(&self, biblionumber: u64) -> Result<Stored, Refusal> {
        records::live(&self.store, biblionumber)?.ok_or(Refusal::NotFound(biblionumber))
    }
}
