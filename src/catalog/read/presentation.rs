//! How a stored record is shown and found. An enrichment is laid on its common record, and a volume
//! borrows from its head. None of this is stored, so it follows those records as they change.

use std::collections::BTreeSet;

use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::record::enrichment::SHARED_SCHOOL;
use crate::catalog::record::volume;
use crate::catalog::{Catalog, Policy, for_the_public};
use crate::marc::Record;
use crate::search::Presentation;
use crate::store::records::{self, Stored};
use crate::store::{self, Read};

/// A volume, its section and its head are three levels. Longer chains are cut here.
const MOST_LEVELS_ABOVE: usize = 4;

impl Catalog {
    /// With the fields that its library sees. It must not be saved or offered for editing.
    pub fn as_seen(&self, stored: Stored) -> store::Result<Stored> {
        self.policy.as_seen(&self.store, stored)
    }

    /// The same, and a volume has its head's title and author.
    pub fn as_listed(&self, stored: Stored) -> store::Result<Stored> {
        let mut seen = self.as_seen(stored)?;
        let above = self.policy.records_above(&self.store, &seen)?;
        volume::title_with(&mut seen.record, &above);
        Ok(seen)
    }
}

impl Policy {
    fn as_seen(&self, store: &dyn Read, stored: Stored) -> store::Result<Stored> {
        let view = self.view_of(store, stored)?;
        Ok(if view.beneath.is_empty() {
            view.top
        } else {
            Stored { record: view.merged(), ..view.top }
        })
    }

    /// A volume's section and head, as the volume's library sees them.
    fn records_above(&self, store: &dyn Read, seen: &Stored) -> store::Result<Vec<Record>> {
        let mut above = Vec::new();
        let Some(id) = RecordId::of(seen) else { return Ok(above) };
        while above.len() < MOST_LEVELS_ABOVE
            && let Some(parent) = danmarc::whole(&id, above.last().unwrap_or(&seen.record))
            && let Some(view) = self.view(store, &parent)?
        {
            above.push(view.merged());
        }
        Ok(above)
    }
}

impl Presentation for Policy {
    fn searchable(&self, store: &dyn Read, stored: Stored) -> store::Result<Stored> {
        let mut seen = self.as_seen(store, for_the_public(stored))?;
        let above = self.records_above(store, &seen)?;
        volume::make_findable_by(&mut seen.record, &above);
        Ok(seen)
    }

    fn add_dependents(
        &self,
        store: &dyn Read,
        changed: &Stored,
        found: &mut BTreeSet<u64>,
    ) -> store::Result<()> {
        let mut pending = Vec::from_iter(RecordId::of(changed));
        // An enrichment of a head titles its library's enrichments of the common head's volumes.
        let mut keys = Vec::from_iter(
            pending
                .iter()
                .filter(|id| !id.is_common())
                .map(|id| RecordId::common(&id.id).children_key()),
        );
        while let Some(id) = pending.pop() {
            keys.push(id.children_key());
            keys.extend((id.is_common() || id.library == SHARED_SCHOOL).then(|| id.bare_key()));
            for holder in keys.drain(..).flat_map(|key| key.all_holders(store)) {
                let holder = holder?;
                if found.insert(holder) {
                    pending.extend(records::latest(store, holder)?.as_ref().and_then(RecordId::of));
                }
            }
        }
        Ok(())
    }

    fn version(&self) -> u32 {
        let has_both =
            |library: &str| self.creates_enrichments(library) && self.uses_enrichments(library);
        let mut digest = crc32fast::Hasher::new();
        for library in self.libraries.keys().filter(|library| !has_both(library)) {
            digest.update(library.as_bytes());
            digest.update(&[
                self.creates_enrichments(library).into(),
                self.uses_enrichments(library).into(),
            ]);
        }
        digest.finalize()
    }
}
