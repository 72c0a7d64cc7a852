//! Puts the rules together for one save: who may make it, and what is stored.

use jiff::civil::Date;

use super::owners::{self, Access};
use super::{Breach, Rules, additions, catalogue_codes, family, fields, heirs, trimming};
use crate::catalog::Refusal;
use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::record::enrichment;
use crate::catalog::rights::Right;
use crate::marc::{Field, Record};
use crate::messages;
use crate::store::records::Stored;

/// A field for the service alone, which is never stored. Its *a is the day when a new record was
/// first made in another system.
const BACKDATING_TAG: &str = "n55";

/// What a save that may be made comes to.
pub struct Ruling {
    pub record: Record,
    pub kind: Kind,
    /// The rights by which it changes another library's record.
    pub rights: Vec<Right>,
    /// The day that a new record counts as made on, if that is not today.
    pub created: Option<Date>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Common,
    Local,
    Enrichment,
    /// An enrichment with nothing left once it is trimmed.
    EmptyEnrichment,
}

impl Rules<'_> {
    /// For a record that is not marked as deleted. `earlier` may be deleted.
    pub fn save(
        &self,
        id: &RecordId,
        earlier: Option<&Stored>,
        mut sent: Record,
    ) -> Result<Ruling, Refusal> {
        let backdating = sent.value(BACKDATING_TAG, "a").filter(|_| earlier.is_none());
        let created = backdating.map(day).transpose();
        sent.fields.retain(|field| field.tag != BACKDATING_TAG);
        let (record, kind, rights) = if id.is_common() {
            let (record, rights) = self.save_common(id, earlier, sent)?;
            (record, Kind::Common, rights)
        } else {
            let base = self.base_of(id)?;
            let right = self.right_to_write_for(id, base.is_some())?;
            let (record, kind) = self.save_own(id, base, sent)?;
            (record, kind, Vec::from_iter(right))
        };
        Ok(Ruling { record, kind, rights, created: created? })
    }

    /// Whether some save of this record by the sender could pass.
    pub fn may_edit(&self, id: &RecordId, stored: &Stored) -> Result<bool, Refusal> {
        if !id.is_common() {
            return Ok(self.right_to_write_for(id, self.base_of(id)?.is_some()).is_ok());
        }
        let owner = if stored.library == owners::DBC { owners::DBC } else { self.sender.library };
        match self.access(id, Some(stored), Some(owner)) {
            Ok(Access::OpenFields) => Ok(additions::first_right(self.sender).is_some()),
            Ok(Access::Whole(_)) => Ok(true),
            Err(Refusal::Breach(_)) => Ok(false),
            Err(other) => Err(other),
        }
    }

    /// For a record that is not common. `None` if it is the sender's own.
    pub(super) fn right_to_write_for(
        &self,
        id: &RecordId,
        is_enrichment: bool,
    ) -> Result<Option<Right>, Breach> {
        let library = self.sender.library;
        let is_shared_with_sender = is_enrichment
            && id.library == enrichment::SHARED_SCHOOL
            && enrichment::is_school(library)
            && self.sender.policy.grants(library, Right::CreateEnrichments);
        if id.library == library {
            Ok(None)
        } else if self.sender.is_root {
            Ok(Some(Right::Root))
        } else if is_shared_with_sender {
            Ok(Some(Right::CreateEnrichments))
        } else {
            Err(Breach::no_right("forbidden", messages::other_library(&id.library, library)))
        }
    }

    /// What a record with this id would lie on, if it is saved now. `None` if it would be local.
    pub(super) fn base_of(&self, id: &RecordId) -> Result<Option<Record>, Refusal> {
        if !self.sender.policy.has_right(&id.library, Right::CreateEnrichments) {
            return Ok(None);
        }
        Ok(self.sender.policy.lies_on(self.store, id)?.pop().map(|nearest| nearest.record))
    }

    fn save_own(
        &self,
        id: &RecordId,
        base: Option<Record>,
        sent: Record,
    ) -> Result<(Record, Kind), Refusal> {
        if self.sender.policy.has_right(&id.library, Right::CreateEnrichments) {
            self.refuse_former_id(&id.id)?;
        }
        if let Some(base) = base {
            if danmarc::parent(id, &sent).is_some() {
                let message = messages::enrichment_parent();
                return Err(Breach::conflict("enrichment-parent", message).into());
            }
            let trimmed = trimming::trim(&sent, &base);
            let is_empty = trimming::adds_nothing(&trimmed);
            return Ok((trimmed, if is_empty { Kind::EmptyEnrichment } else { Kind::Enrichment }));
        }
        Ok((sent, Kind::Local))
    }

    /// Nothing can be laid on a common record that is deleted, or that another replaces.
    fn refuse_former_id(&self, id: &str) -> Result<(), Refusal> {
        let message = match heirs::heir_of(self.store, id)? {
            Some((heir, _)) => messages::has_heir(id, heir.id),
            None if RecordId::common(id).latest(self.store)?.is_some_and(|it| it.deleted) => {
                messages::id_was_common(id)
            }
            None => return Ok(()),
        };
        Err(Breach::conflict("id-was-common", message).into())
    }

    fn save_common(
        &self,
        id: &RecordId,
        earlier: Option<&Stored>,
        mut sent: Record,
    ) -> Result<(Record, Vec<Right>), Refusal> {
        let access = self.access(id, earlier, fields::owner(&sent))?;
        let stored = earlier.filter(|earlier| !earlier.deleted).map(|earlier| &earlier.record);
        if let Some(stored) = stored {
            owners::carry_over(stored, &mut sent);
        }
        let (record, mut rights) = match access {
            Access::Whole(right) if self.sender.is_root => (sent, Vec::from_iter(right)),
            access => self.within_rights(id, stored, sent, access)?,
        };
        rights.sort();
        rights.dedup();
        heirs::check_claims(self.store, id, &record)?;
        match stored {
            Some(stored) => heirs::check_releases(self.store, stored, Some(&record))?,
            None => self.refuse_local_id(id)?,
        }
        Ok((record, rights))
    }

    fn access(
        &self,
        id: &RecordId,
        earlier: Option<&Stored>,
        sent_owner: Option<&str>,
    ) -> Result<Access, Refusal> {
        let (sender, library) = (self.sender, self.sender.library);
        let other_owner = earlier.map(|it| it.library.as_str()).filter(|owner| *owner != library);
        if sender.is_root {
            let is_foreign = other_owner.is_some() || sent_owner.is_some_and(|it| it != library);
            return Ok(Access::Whole(is_foreign.then_some(Right::Root)));
        }
        if let Some(Stored { record, .. }) = earlier.filter(|earlier| !earlier.deleted) {
            let is_published = family::is_published(self.store, id, record, self.today)?;
            return Ok(owners::access(sender, Some(record), sent_owner, is_published)?);
        }
        let access = owners::access(sender, None, sent_owner, false)?;
        // To DBC a deleted record is no record. Here it has an owner and a history, so bringing
        // another library's back takes a right that was granted, not merely assumed.
        match other_owner {
            None => Ok(access),
            Some(_) if sender.policy.grants(library, Right::CreateCommonRecord) => {
                Ok(Access::Whole(Some(Right::CreateCommonRecord)))
            }
            Some(owner) => {
                Err(Breach::no_right("not-owner", messages::owner_keeps_record(owner)).into())
            }
        }
    }

    /// The record as far as a sender that is not root may change it.
    fn within_rights(
        &self,
        id: &RecordId,
        stored: Option<&Record>,
        sent: Record,
        access: Access,
    ) -> Result<(Record, Vec<Right>), Refusal> {
        let (sender, nothing) = (self.sender, Record::default());
        let before = stored.unwrap_or(&nothing);
        let (added_to, mut rights) = match access {
            Access::Whole(right) => (None, Vec::from_iter(right)),
            Access::OpenFields => {
                let family = family::members(self.store, id, before)?;
                let (record, rights) = additions::add(sender, before, &sent, &family)?;
                (Some(record), rights)
            }
        };
        let changes_metacompass = owners::changes_metacompass(sender, before, &sent)?;
        let codes = catalogue_codes::settle(sender, stored, &sent)?;
        if access == Access::Whole(None) {
            return Ok((with_codes(sent, codes), rights));
        }
        rights.extend(changes_metacompass.then_some(Right::Metacompass));
        if !before.tagged(catalogue_codes::TAG).eq(&codes) && sender.has(Right::RegionalObligations)
        {
            rights.push(Right::RegionalObligations);
        }
        if rights.is_empty() {
            rights.extend(additions::first_right(sender));
        }
        Ok((with_codes(added_to.unwrap_or(sent), codes), rights))
    }

    /// A new common record must not turn a library's own record into an enrichment. Research and
    /// local-history libraries have no enrichments, and number their records as they please.
    fn refuse_local_id(&self, id: &RecordId) -> Result<(), Refusal> {
        let policy = self.sender.policy;
        for stored in id.namesakes(self.store)? {
            if RecordId::of(&stored).is_some_and(|other| !other.is_common())
                && !policy.has_template_set(&stored.library, &["ffu", "lokbib"])
                && !policy.is_enrichment(self.store, &stored)?
            {
                let message = messages::id_is_local(&id.id, &stored.library);
                return Err(Breach::conflict("id-is-local", message).into());
            }
        }
        Ok(())
    }
}

fn with_codes(mut record: Record, codes: Vec<Field>) -> Record {
    record.replace_tagged(catalogue_codes::TAG, &Record { fields: codes, ..Record::default() });
    record
}

fn day(text: &str) -> Result<Date, Breach> {
    let day = Date::strptime("%Y%m%d", text.trim()).ok();
    day.ok_or_else(|| Breach::conflict("n55", messages::bad_backdating(text)))
}
