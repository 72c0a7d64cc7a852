//! What a change of a common record does to the libraries' enrichments.

use std::collections::BTreeSet;

use super::shelving::{self, Shelving};
use super::{Rules, classification, family, heirs, holdings};
use crate::auth::LibraryNumber;
use crate::catalog::Refusal;
use crate::catalog::record::danmarc::{RecordId, is_head_or_section};
use crate::catalog::rights::Right;
use crate::marc::Record;
use crate::store::records::{Item, Stored};

/// A new version of another record than the one that was sent. Each takes the latest version of
/// its record when it is carried out, so their order matters.
#[derive(Debug)]
pub enum Effect {
    /// The enrichment gets this content, and these items besides its own. It need not exist yet.
    Enrich { id: RecordId, record: Record, items: Vec<Item> },
    /// The record is deleted, with its items unless a later effect gives them to another.
    Delete { id: RecordId, keeps_items: bool },
    /// The record gets these items besides its own.
    Inherit { id: RecordId, items: Vec<Item> },
}

impl Rules<'_> {
    /// What follows when the live common record `old` is replaced by `new`.
    pub fn reclassify(
        &self,
        id: &RecordId,
        old: &Record,
        new: &Record,
    ) -> Result<Vec<Effect>, Refusal> {
        let changes = classification::changes(old, new);
        if changes.is_empty() || !classification::is_in(old) || !classification::is_in(new) {
            return Ok(Vec::new());
        }
        let material = |record| family::material(self.store, id, record);
        let materials = [material(old)?, material(new)?];
        let is_recategorised =
            shelving::is_recategorised(old, new, materials.each_ref().map(Option::as_ref));
        let shelving = Shelving { old, new, changes: &changes, is_recategorised };
        let makes_enrichment = shelving::makes_enrichment(old, new, self.today);
        let mut effects = Vec::new();
        for library in self.concerned(id, new)? {
            let id = RecordId::new(&library, &id.id);
            let record = match id.live(self.store)? {
                Some(stored) if self.is_enrichment(&stored)? => stored.record,
                None if makes_enrichment => shelving::blank(&id),
                _ => continue,
            };
            effects.push(Effect::Enrich { id, record: shelving.shelve(record), items: Vec::new() });
        }
        Ok(effects)
    }

    /// The libraries, the sender aside, that have the publication on their shelves or in their
    /// catalogue. For a head or a section, that is any volume below it.
    fn concerned(&self, id: &RecordId, record: &Record) -> Result<BTreeSet<String>, Refusal> {
        let parts = match is_head_or_section(record) {
            true => family::below(self.store, id)?,
            false => vec![(id.clone(), record.clone())],
        };
        let mut libraries = BTreeSet::new();
        for (id, record) in parts.iter().filter(|(_, part)| !is_head_or_section(part)) {
            for held in heirs::replaced_by(record).iter().chain([&id.id]) {
                libraries.extend(holdings::holders(self.store, held)?);
            }
            libraries.extend(self.enrichments(id)?.into_iter().map(|stored| stored.library));
        }
        // The sender changes these libraries' records, so the operator must have granted it.
        libraries.retain(|library| {
            library != self.sender.library
                && self.sender.policy.grants(library, Right::UseEnrichments)
                && self.gets_enrichments(library)
        });
        Ok(libraries)
    }

    /// An item's $a may hold a branch's code, which is no library to make a record for.
    pub(super) fn gets_enrichments(&self, library: &str) -> bool {
        let has = |right| self.sender.policy.has_right(library, right);
        LibraryNumber::is_valid(library)
            && !RecordId::new(library, "").is_common()
            && has(Right::UseEnrichments)
            && has(Right::CreateEnrichments)
    }

    /// The live enrichments of a common record, by library number.
    pub(super) fn enrichments(&self, id: &RecordId) -> Result<Vec<Stored>, Refusal> {
        let mut found = Vec::new();
        for stored in id.namesakes(self.store)? {
            if !stored.deleted && self.is_enrichment(&stored)? {
                found.push(stored);
            }
        }
        found.sort_by(|one, other| one.library.cmp(&other.library));
        Ok(found)
    }

    pub(super) fn is_enrichment(&self, stored: &Stored) -> Result<bool, Refusal> {
        Ok(self.sender.policy.is_enrichment(self.store, stored)?)
    }
}
