//! Which stored records are enrichments, and what they lie on. For saves and reads alike.
//!
//! A record's kind is not stored. It is worked out from the library's rights and the common record,
//! so it is also right for a store that was filled in another order, or by an earlier release.

use super::Policy;
use super::record::danmarc::RecordId;
use super::record::enrichment::{SHARED_SCHOOL, is_school};
use super::rights::Right;
use crate::store::records::{self, Stored};
use crate::store::{self, Read};

impl RecordId {
    /// Every library's record with this id, deleted ones included. The common record comes first.
    pub fn namesakes(&self, store: &dyn Read) -> store::Result<Vec<Stored>> {
        let mut found = Vec::from_iter(Self::common(&self.id).latest(store)?);
        for holder in self.bare_key().all_holders(store) {
            found.extend(records::latest(store, holder?)?);
        }
        Ok(found)
    }
}

impl Policy {
    /// Whether the library's records with a common record's id are enrichments.
    pub(super) fn creates_enrichments(&self, library: &str) -> bool {
        self.has_right(library, Right::CreateEnrichments)
    }

    /// Whether the library reads common records, with its enrichments laid on them.
    pub(super) fn uses_enrichments(&self, library: &str) -> bool {
        self.has_right(library, Right::UseEnrichments)
    }

    pub(super) fn is_enrichment(&self, store: &dyn Read, stored: &Stored) -> store::Result<bool> {
        Ok(self.enriched_by(store, stored)?.is_some())
    }

    /// The common record, deleted or not, if `stored` is an enrichment of it.
    pub(super) fn enriched_by(
        &self,
        store: &dyn Read,
        stored: &Stored,
    ) -> store::Result<Option<Stored>> {
        let may_enrich = |id: &RecordId| !id.is_common() && self.creates_enrichments(&id.library);
        let Some(id) = RecordId::of(stored).filter(may_enrich) else { return Ok(None) };
        // A record without a title cannot stand alone, so it may be loaded before its common record.
        let has_title = stored.record.field("245").is_some();
        let common = RecordId::common(&id.id).latest(store)?;
        Ok(common.filter(|common| !has_title || was_saved_beside(stored, common)))
    }

    /// What an enrichment with this library and id lies on, from the bottom: the common record, and
    /// for a school the shared enrichment. Empty if the common record is missing or deleted.
    pub(super) fn lies_on(&self, store: &dyn Read, id: &RecordId) -> store::Result<Vec<Stored>> {
        let Some(common) = RecordId::common(&id.id).live(store)? else { return Ok(Vec::new()) };
        let mut layers = vec![common];
        if is_school(&id.library)
            && let Some(shared) = RecordId::new(SHARED_SCHOOL, &id.id).live(store)?
            && self.is_enrichment(store, &shared)?
        {
            layers.push(shared);
        }
        Ok(layers)
    }
}

/// Whether the common record was live when `stored` was saved. A deletion does not count as a save.
fn was_saved_beside(stored: &Stored, common: &Stored) -> bool {
    let was_made = common.biblionumber < stored.biblionumber || common.created < stored.changed;
    let was_gone = common.deleted && !stored.deleted && common.changed < stored.changed;
    was_made && !was_gone
}
