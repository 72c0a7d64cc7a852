//! A danMARC2 record's parent and children, as 014 *a links them.

use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::{Catalog, Refusal};
use crate::store::records::Stored;

impl Catalog {
    pub fn parent_of(&self, stored: &Stored) -> Result<Option<Stored>, Refusal> {
        let parent = RecordId::of(stored).and_then(|id| danmarc::parent(&id, &stored.record));
        Ok(parent.map_or(Ok(None), |parent| parent.live(&self.store))?)
    }

    /// Its sections and volumes, oldest first.
    pub fn children_of(&self, stored: &Stored) -> Result<Vec<Stored>, Refusal> {
        Ok(RecordId::of(stored).map_or(Ok(Vec::new()), |id| id.children(&self.store))?)
    }
}
