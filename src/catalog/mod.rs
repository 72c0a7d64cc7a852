//! The catalogue. Rights, ownership, validation, numbering and history are decided here, once, for
//! every door. Methods block unless they say otherwise.

pub mod batch;
mod checks;
pub mod clock;
mod dbc;
mod draws;
mod enrichments;
mod lookup;
mod matching;
mod outage;
mod policy;
mod read;
mod record;
mod refusal;
mod register;
mod rights;
mod saves;
mod templates;
mod update;
mod upkeep;
mod write;

use std::sync::Arc;

use parking_lot::RwLock;

use crate::faust::Roll;
use crate::marc::Record;
use crate::messages::Language;
use crate::schema::{Schema, Schemas};
use crate::search::{Home, Index};
use crate::store::{self, Store};
pub use clock::today;
pub use dbc::Breach;
pub use draws::{Draw, Drawer, Holders};
pub use matching::double_records::Double;
use matching::selector_index::SelectorIndex;
pub use outage::Outage;
pub use policy::{LibraryPolicy, Policy};
pub use read::{ChangeFilter, Harvest, Hits, Relation, View, is_head};
pub use record::danmarc::RecordId;
pub use record::enrichment::has_letter;
pub use record::items::{beyond_its_field, place_of_item, with_items};
pub use record::reserved;
pub use record::stamps::NUMBER_TAG;
pub use refusal::Refusal;
use rights::DrawLimit;
pub use rights::{Actor, UpdateRules, as_seen_by, audience_of, for_the_public, is_public_in_items};
pub use saves::{Saves, noting_saves};
pub use templates::{draft, enrichment_draft, volume_draft};
pub use update::{Update, Updated};
pub use upkeep::{Audit, ResetError, upgrade};
pub use write::{Expect, Save, Saved, Target};

pub struct Catalog {
    store: Store,
    roll: Arc<Roll>,
    index: Index,
    schemas: RwLock<Arc<Schemas>>,
    policy: Policy,
    draw_limit: DrawLimit,
    draws: Arc<draws::Recorder>,
    selector_index: Arc<SelectorIndex>,
    at_work: batch::AtWork,
}

impl Catalog {
    pub fn new(store: Store, roll: Roll, schemas: Schemas, policy: Policy, index: Home) -> Self {
        let (roll, index) =
            (Arc::new(roll), Index::new(store.clone(), index, Box::new(policy.clone())));
        let schemas = RwLock::new(Arc::new(schemas));
        let (draw_limit, at_work) = Default::default();
        let draws = draws::Recorder::new(store.clone());
        let selector_index = Arc::new(SelectorIndex::new(store.clone()));
        Self { store, roll, index, schemas, policy, draw_limit, draws, selector_index, at_work }
    }

    /// Keeps the roll and the index up with the store from now on, whichever server changes it.
    pub fn follow_store(&self) -> store::Result<()> {
        self.roll.work_in_background()?;
        self.index.follow();
        Ok(())
    }

    /// For a clean stop: gives back the reserved numbers, and leaves nothing only in memory or a log.
    pub fn close(&self) -> store::Result<()> {
        let given_back = self.roll.close();
        if let Err(cause) = self.draws.flush() {
            tracing::warn!("who drew the latest numbers could not be stored: {cause}");
        }
        self.store.close();
        given_back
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
        self.schemas.read().find(name).cloned().map_err(|unknown| Refusal::UnknownSchema(unknown.0))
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

    /// The one of those that is for an enrichment of a record at this one's level.
    fn enrichment_schema(&self, library: &str, record: &Record) -> Option<Arc<Schema>> {
        let wanted = match record.value("004", "a") {
            Some("h") => "paahaengsposthoved",
            Some("s") => "paahaengspostsektion",
            Some("b") => "paahaengspostbind",
            _ => "paahaengspost",
        };
        // The schools' schemas have the same names after a prefix.
        let schemas = self.schemas();
        let fit = self.offered(&schemas, library).into_iter().filter(|it| it.0.ends_with(wanted));
        fit.min_by_key(|(name, _)| name.len()).map(|(_, schema)| schema.clone())
    }

    /// The name and description of each of those.
    pub fn schemas_for(&self, library: &str, language: Language) -> Vec<(String, String)> {
        let schemas = self.schemas();
        self.offered(&schemas, library)
            .into_iter()
            .map(|(name, schema)| (name.to_owned(), schema.description(language).into()))
            .collect()
    }
}
