//! The links between danMARC2 records, by library and id.

use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::enrichment::{SHARED_SCHOOL, is_school};
use crate::catalog::{Catalog, Refusal};
use crate::store::records::Stored;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Children,
    Parent,
    /// The live enrichments that lie directly on the record.
    Enrichments,
    /// The record that an enrichment lies directly on.
    Enriched,
}

impl Catalog {
    pub fn related(&self, stored: &Stored, relation: Relation) -> Result<Vec<Stored>, Refusal> {
        match relation {
            Relation::Children => self.children_of(stored),
            Relation::Parent => Ok(Vec::from_iter(self.parent_of(stored)?)),
            Relation::Enrichments => self.enrichments_of(stored),
            Relation::Enriched => Ok(Vec::from_iter(self.directly_under(stored)?)),
        }
    }

    /// The libraries that have or had a record with this id.
    pub fn libraries_with(&self, id: &str) -> Result<Vec<String>, Refusal> {
        let namesakes = RecordId::common(id).namesakes(&self.store)?;
        Ok(namesakes.iter().filter_map(RecordId::of).map(|id| id.library).collect())
    }

    fn enrichments_of(&self, stored: &Stored) -> Result<Vec<Stored>, Refusal> {
        let can_be_enriched = |id: &RecordId| id.is_common() || id.library == SHARED_SCHOOL;
        let Some(id) = RecordId::of(stored).filter(can_be_enriched) else { return Ok(Vec::new()) };
        let mut found = Vec::new();
        for other in id.namesakes(&self.store)?.into_iter().filter(|other| !other.deleted) {
            if self.directly_under(&other)?.is_some_and(|it| it.biblionumber == stored.biblionumber)
            {
                found.push(other);
            }
        }
        Ok(found)
    }

    fn directly_under(&self, stored: &Stored) -> Result<Option<Stored>, Refusal> {
        let Some(common) = self.policy.enriched_by(&self.store, stored)? else { return Ok(None) };
        Ok(match RecordId::of(stored).filter(|id| is_school(&id.library)) {
            Some(id) => self.policy.lies_on(&self.store, &id)?.pop().or(Some(common)),
            None => Some(common),
        })
    }
}
