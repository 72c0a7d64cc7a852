//! A danMARC2 record by its library and id: as it is stored, or as that library sees it.

use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::enrichment;
use crate::catalog::{Catalog, Policy, Refusal};
use crate::marc::Record;
use crate::store::records::Stored;
use crate::store::{self, Read};

/// One record, or a common record with enrichments laid on it.
pub struct View {
    /// The last record that was laid on.
    pub top: Stored,
    /// The records under it, the common one first.
    pub beneath: Vec<Stored>,
    /// Whether `top` is the asking library's own.
    is_own: bool,
}

impl View {
    pub fn of(stored: Stored) -> Self {
        Self { top: stored, beneath: Vec::new(), is_own: true }
    }

    /// From the bottom up.
    pub fn layers(&self) -> impl Iterator<Item = &Stored> {
        self.beneath.iter().chain([&self.top])
    }

    pub fn merged(&self) -> Record {
        let records: Vec<_> = self.layers().map(|layer| &layer.record).collect();
        enrichment::merged(records[0], &records[1..], self.is_own)
    }
}

impl Policy {
    /// One of a library's own records, with what it lies on if it is an enrichment.
    pub(in crate::catalog) fn view_of(&self, store: &dyn Read, own: Stored) -> store::Result<View> {
        let id = RecordId::of(&own).filter(|id| self.uses_enrichments(&id.library));
        let (Some(id), Some(common)) = (id, self.enriched_by(store, &own)?) else {
            return Ok(View::of(own));
        };
        let beneath = match common.deleted || !enrichment::is_school(&id.library) {
            true => vec![common],
            false => self.lies_on(store, &id)?,
        };
        Ok(View { top: own, beneath, is_own: true })
    }

    /// What a library sees under an id. That is a deleted record only if it can see no other.
    pub(in crate::catalog) fn view(
        &self,
        store: &dyn Read,
        id: &RecordId,
    ) -> store::Result<Option<View>> {
        let own = id.latest(store)?;
        let reads_common = !id.is_common() && self.uses_enrichments(&id.library);
        if reads_common && own.as_ref().is_none_or(|own| own.deleted) {
            let mut beneath = self.lies_on(store, id)?;
            if let Some(top) = beneath.pop() {
                return Ok(Some(View { top, beneath, is_own: false }));
            }
            if own.is_none() {
                return Ok(RecordId::common(&id.id).latest(store)?.map(View::of));
            }
        }
        own.map(|own| self.view_of(store, own)).transpose()
    }
}

impl Catalog {
    /// The record as it is stored, even if it is deleted.
    pub fn with_id(&self, id: &RecordId) -> Result<Option<Stored>, Refusal> {
        Ok(id.latest(&self.store)?)
    }

    /// DBC's merged view. A save may change several of its records, so they are read together.
    pub fn view(&self, id: &RecordId) -> Result<Option<View>, Refusal> {
        Ok(self.policy.view(&*self.store.snapshot()?, id)?)
    }

    pub fn is_enrichment(&self, stored: &Stored) -> Result<bool, Refusal> {
        Ok(self.policy.is_enrichment(&self.store, stored)?)
    }
}
