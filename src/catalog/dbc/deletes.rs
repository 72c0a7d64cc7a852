//! Who may delete what, and where a deleted common record's enrichments and items go.

use super::shelving::{self, Shelving};
use super::{Breach, Effect, Rules, classification, heirs, holdings, trimming, week_codes};
use crate::catalog::Refusal;
use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::enrichment;
use crate::catalog::rights::Right;
use crate::marc::Record;
use crate::messages;
use crate::store::records::Stored;

/// A delete that may be made.
pub struct Deletion {
    /// The right by which it changes other libraries' records.
    pub right: Option<Right>,
    /// The record's items stay with it, for want of an heir.
    pub keeps_items: bool,
    pub effects: Vec<Effect>,
}

impl Rules<'_> {
    /// What must hold of a request that asks for a delete, before the stored record is looked at.
    pub fn admit_delete(
        &self,
        id: &RecordId,
        earlier: Option<&Stored>,
        sent: &Record,
    ) -> Result<(), Refusal> {
        if !id.is_common() {
            let is_enrichment = earlier.map_or(Ok(true), |stored| self.is_enrichment(stored))?;
            self.right_to_write_for(id, is_enrichment)?;
            return Ok(());
        }
        self.sender.right_to_delete_common()?;
        if earlier.is_some_and(|it| !it.deleted) && heirs::heir_of(self.store, &id.id)?.is_none() {
            heirs::replaced_by(sent).iter().try_for_each(|id| self.refuse_held(id))?;
        }
        Ok(())
    }

    /// For a live record.
    pub fn delete(&self, id: &RecordId, stored: &Stored) -> Result<Deletion, Refusal> {
        if id.is_common() {
            return self.delete_common(id, stored);
        }
        let is_enrichment = self.is_enrichment(stored)?;
        let right = self.right_to_write_for(id, is_enrichment)?;
        if !is_enrichment {
            self.refuse_parent(id, stored)?;
            if self.sender.policy.has_right(&id.library, Right::ExportHoldings)
                && holdings::holders(self.store, &id.id)?.contains(&id.library)
            {
                let message = messages::has_holdings(&id.library, &id.id);
                return Err(Breach::conflict("local-has-holdings", message).into());
            }
        }
        Ok(Deletion { right, keeps_items: true, effects: Vec::new() })
    }

    fn delete_common(&self, id: &RecordId, stored: &Stored) -> Result<Deletion, Refusal> {
        let right = Some(self.sender.right_to_delete_common()?);
        self.refuse_parent(id, stored)?;
        heirs::check_releases(self.store, &stored.record, None)?;
        let enrichments = self.enrichments(id)?;
        let Some((heir_id, heir)) = heirs::heir_of(self.store, &id.id)? else {
            self.refuse_held(&id.id)?;
            let effects = enrichments.iter().map(|it| delete(&it.library, id, true)).collect();
            return Ok(Deletion { right, keeps_items: true, effects });
        };
        let mut changes = classification::changes(&heir.record, &stored.record);
        if week_codes::is_in_production(&heir.record, self.today) {
            changes.clear();
        }
        let (old, changes) = (&stored.record, changes.as_slice());
        let shelving = Shelving { old, new: old, changes, is_recategorised: false };
        let shelving = (!changes.is_empty()).then_some(&shelving);
        let mut effects = Vec::new();
        if let Some(shelving) = shelving {
            let mut holders = holdings::holders(self.store, &id.id)?;
            enrichments.iter().for_each(|it| _ = holders.remove(&it.library));
            for target in holders.iter().map(|library| RecordId::new(library, &heir_id.id)) {
                if self.may_inherit(&target)? {
                    let mut record = shelving.shelve(shelving::blank(&target));
                    shelving::note_origin(&mut record, &id.id);
                    effects.push(Effect::Enrich { id: target, record, items: Vec::new() });
                }
            }
        }
        effects.extend(self.move_enrichments(id, enrichments, &heir_id, shelving)?);
        if !stored.items.is_empty() {
            effects.push(Effect::Inherit { id: heir_id, items: stored.items.clone() });
        }
        Ok(Deletion { right, keeps_items: false, effects })
    }

    /// Whether an enrichment may be stored under this id. It replaces one that is there, as at DBC,
    /// but never a local record.
    fn may_inherit(&self, id: &RecordId) -> Result<bool, Refusal> {
        let present = id.live(self.store)?;
        Ok(self.gets_enrichments(&id.library)
            && present.map_or(Ok(true), |present| self.is_enrichment(&present))?)
    }

    /// `shelving` is given if the heir stands elsewhere on the shelves.
    fn move_enrichments(
        &self,
        deleted: &RecordId,
        enrichments: Vec<Stored>,
        heir_id: &RecordId,
        shelving: Option<&Shelving<'_>>,
    ) -> Result<Vec<Effect>, Refusal> {
        // The schools' shared enrichment has the lowest number, so it moves before theirs.
        let (mut effects, mut shared) = (Vec::new(), None);
        for Stored { library, mut record, items, .. } in enrichments {
            let id = RecordId::new(&library, &heir_id.id);
            let moves = self.may_inherit(&id)?;
            effects.push(delete(&library, deleted, !moves));
            let Some(mut base) = self.base_of(&id)?.filter(|_| moves) else { continue };
            if let Some(shared) = shared.as_ref().filter(|_| enrichment::is_school(&library)) {
                base = Record::clone(shared);
            }
            record.field_mut("001").into_iter().for_each(|field| field.set("a", id.id.as_str()));
            let record = match shelving.filter(|_| !classification::is_in(&record)) {
                Some(shelving) => shelving.shelve(record),
                None => trimming::trim(&record, &base),
            };
            // Items need a record of their library's to stand on, however bare.
            if !trimming::adds_nothing(&record) || !items.is_empty() {
                if library == enrichment::SHARED_SCHOOL {
                    shared = Some(record.clone());
                }
                effects.push(Effect::Enrich { id, record, items });
            } else if id.live(self.store)?.is_some() {
                effects.push(Effect::Delete { id, keeps_items: true });
            }
        }
        Ok(effects)
    }

    fn refuse_parent(&self, id: &RecordId, stored: &Stored) -> Result<(), Refusal> {
        match id.children_key().holder(self.store)? {
            Some(child) => Err(Refusal::HasChildren { biblionumber: stored.biblionumber, child }),
            None => Ok(()),
        }
    }

    /// A library that exports its holdings must still have a record to export them under.
    fn refuse_held(&self, id: &str) -> Result<(), Refusal> {
        let exports = |it: &&String| self.sender.policy.has_right(it, Right::ExportHoldings);
        match holdings::holders(self.store, id)?.iter().find(exports) {
            Some(holder) => {
                let message = messages::has_holdings(holder, id);
                Err(Breach::conflict("common-has-holdings", message).into())
            }
            None => Ok(()),
        }
    }
}

fn delete(library: &str, common: &RecordId, keeps_items: bool) -> Effect {
    Effect::Delete { id: RecordId::new(library, &common.id), keeps_items }
}
