//! One save, from the record as sent to the version that is stored.

use std::sync::Arc;

use compact_str::ToCompactString;

use super::precondition::Expect;
use super::{barcodes, commit, links, numbers};
use crate::catalog::lookup::Neighbours;
use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::record::items::{self, Sent};
use crate::catalog::record::{size, stamps};
use crate::catalog::refusal::{Refusal, fatal};
use crate::catalog::rights::{Actor, Right};
use crate::catalog::{Catalog, clock};
use crate::limits;
use crate::marc::{Flavour, Record};
use crate::messages;
use crate::schema::{Finding, NOT_BIBLIOGRAPHIC, Schema, Severity};
use crate::store::records::{self, Door, Stored};
use crate::store::{Read, Transaction};

/// The memory that a door may need for one finding in its answer.
const BYTES_TO_WORD_A_FINDING: usize = 2048;

/// Which record a save is for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Target {
    #[default]
    New,
    Record(u64),
    /// This record, which comes back if it is deleted.
    EvenDeleted(u64),
    /// The danMARC2 record with the same library and id, or else a new one.
    SameId,
    /// A trial of a new record under a placeholder for its id, which names no stored record.
    Unnumbered,
}

#[derive(Debug, Clone, Default)]
pub struct Save {
    pub record: Record,
    pub target: Target,
    pub expect: Expect,
    /// A schema name or a framework code. Without one, a stored record keeps its schema.
    pub schema: Option<String>,
    /// The flavour, if the caller states it.
    pub flavour: Option<Flavour>,
    /// Each 952 adds or updates an item.
    pub items: bool,
    /// An item that is added takes the number in its $9.
    pub keep_item_numbers: bool,
    /// The biblionumber of a new record, in place of the next in turn.
    pub keep_number: Option<u64>,
    /// The record is a stored version that is brought back, so none of its fields is an item.
    pub is_earlier_version: bool,
    /// If it would change nothing, no version is made, and the stored one is returned.
    pub unless_unchanged: bool,
    /// Cataloguing errors do not block the save.
    pub override_errors: bool,
    /// The schema's rules and its order of fields are skipped. Fatal findings still block the save.
    pub unchecked: bool,
}

#[derive(Debug)]
pub struct Saved {
    /// A deletion, if the record was marked as one.
    pub stored: Stored,
    /// Warnings, and the errors that were overridden.
    pub findings: Vec<Finding>,
}

impl AsMut<[Finding]> for Saved {
    fn as_mut(&mut self) -> &mut [Finding] {
        &mut self.findings
    }
}

/// A save that has been held against the store, and is ready to be judged.
pub struct Examined {
    pub earlier: Option<Stored>,
    pub schema: Arc<Schema>,
    /// The owner that the record names, if it names one.
    pub named_owner: Option<String>,
    pub id: Option<RecordId>,
    pub deletes: bool,
    /// Without the fields that are items.
    pub record: Record,
    pub items: Vec<Sent>,
    pub findings: Vec<Finding>,
}

impl Catalog {
    pub fn save(&self, actor: Actor<'_>, save: Save) -> Result<Saved, Refusal> {
        self.admit_writer(actor)?;
        self.save_if(actor, save, |_| Ok(()))
    }

    /// Saves if `condition` passes the store as it was before. The save's own refusals come first.
    pub(in crate::catalog) fn save_if(
        &self,
        actor: Actor<'_>,
        mut save: Save,
        condition: impl Fn(&dyn Read) -> Result<(), Refusal>,
    ) -> Result<Saved, Refusal> {
        // A refused record must not cost a number.
        if self.lacks_id(&save)? {
            condition(&self.store)?;
        }
        let as_sent = self.give_id(actor, &mut save)?;
        let saved = self.store.transact(|transaction| {
            let verdict = condition(transaction);
            let saved = self.save_in(transaction, actor, save, |_| ())?;
            if saved.stored.deleted { Ok(saved) } else { verdict.map(|()| saved) }
        })?;
        Ok(Saved { findings: as_sent.unwrap_or(saved.findings), ..saved })
    }

    /// What a save would find in the record, refused as a save would refuse it. Ownership is not
    /// looked at, and nothing is stored.
    pub fn check(&self, mut save: Save) -> Result<Vec<Finding>, Refusal> {
        if self.lacks_id(&save)? {
            danmarc::set_stand_in_id(&mut save.record);
            save.target = Target::Unnumbered;
        }
        let override_errors = save.override_errors;
        unless_blocking(self.examine(&self.store, save)?.findings, override_errors)
    }

    /// Gives a new danMARC2 record without an id a fresh number, once it is known to pass. Returns
    /// that trial's findings, whose positions are those of the record as sent.
    pub(in crate::catalog) fn give_id(
        &self,
        actor: Actor<'_>,
        save: &mut Save,
    ) -> Result<Option<Vec<Finding>>, Refusal> {
        if !self.lacks_id(save)? {
            return Ok(None);
        }
        let mut trial = Save { target: Target::Unnumbered, ..save.clone() };
        danmarc::set_stand_in_id(&mut trial.record);
        let mut examined = self.examine(&self.store, trial)?;
        self.judge(&self.store, actor, &mut examined, save)?;
        barcodes::check(&self.store, &examined.items)?;
        let number = match actor.door {
            Door::CommandLine => self.draw_as_operator(&examined.schema)?,
            _ => self.draw(&actor.caller.into(), &examined.schema)?,
        };
        danmarc::set_id(&mut save.record, &number.to_compact_string());
        Ok(Some(examined.findings))
    }

    pub(in crate::catalog) fn lacks_id(&self, save: &Save) -> Result<bool, Refusal> {
        let id = save.record.value("001", "a").unwrap_or_default();
        Ok(save.target == Target::New
            && id.trim().is_empty()
            && self.schema_of(save, None)?.flavour == Flavour::Danmarc2)
    }

    /// Saves inside a transaction that may hold other work. `annotate` may mark the new version.
    /// After a refusal the transaction must be dropped: see `Transaction::attempt`.
    pub(in crate::catalog) fn save_in(
        &self,
        transaction: &mut Transaction<'_>,
        actor: Actor<'_>,
        mut save: Save,
        annotate: impl FnOnce(&mut Stored),
    ) -> Result<Saved, Refusal> {
        let record = std::mem::take(&mut save.record);
        let mut examined = self.examine(transaction, Save { record, ..save.clone() })?;
        let judgement = self.judge(transaction, actor, &mut examined, &save)?;
        self.warn_of_foreign_number(transaction, actor, &mut examined)?;
        let Examined { earlier, schema, named_owner, deletes, record, items, findings, .. } =
            examined;
        if let Some(earlier) = earlier.as_ref().filter(|_| deletes) {
            let stored = self.delete_in(transaction, actor, earlier, |stored| {
                stamps::adopt_status(stored, earlier, &record);
                annotate(stored);
            })?;
            return Ok(Saved { stored, findings });
        }
        let mut stored = match &earlier {
            Some(earlier) => commit::without_fields(earlier, actor),
            None => commit::first_version(
                numbers::for_record(transaction, save.keep_number)?,
                schema.flavour,
                actor,
                clock::now(),
            ),
        };
        stored.record = record;
        stored.rights = judgement.rights;
        stored.created = judgement.created.unwrap_or(stored.created);
        stored.schema = schema.name.to_string();
        stored.library = named_owner.unwrap_or(stored.library);
        stored.overridden = findings.iter().any(|finding| finding.severity == Severity::Error);
        super::items::apply(transaction, &mut stored.items, items, save.keep_item_numbers)?;
        stamps::stamp(&mut stored, earlier.as_ref(), &self.policy);
        // Before the sort, because the order of subfields counts in a classification.
        let effects = self.effects_of_replace(transaction, actor, earlier.as_ref(), &stored)?;
        if stored.flavour == Flavour::Danmarc2 && !save.unchecked {
            schema.sort(&mut stored.record);
        }
        annotate(&mut stored);
        if let Some(earlier) = &earlier
            && save.unless_unchanged
            && stamps::changes_nothing(&stored, earlier, &self.policy)
        {
            return Ok(Saved { stored: earlier.clone(), findings });
        }
        self.commit(transaction, earlier.as_ref(), &stored)?;
        self.carry_out(transaction, actor, effects, Some(Right::UseEnrichments))?;
        Ok(Saved { stored, findings })
    }

    pub(super) fn warn_of_foreign_number(
        &self,
        store: &dyn Read,
        actor: Actor<'_>,
        examined: &mut Examined,
    ) -> Result<(), Refusal> {
        if examined.earlier.is_none() {
            let own = actor.caller.library.as_str();
            let libraries = [own, examined.named_owner.as_deref().unwrap_or(own)];
            examined.findings.extend(self.foreign_number(store, &examined.record, &libraries)?);
        }
        Ok(())
    }

    pub(in crate::catalog) fn examine(
        &self,
        store: &dyn Read,
        save: Save,
    ) -> Result<Examined, Refusal> {
        let mut earlier = match save.target {
            Target::Record(number) => {
                Some(records::live(store, number)?.ok_or(Refusal::NotFound(number))?)
            }
            Target::EvenDeleted(number) => {
                Some(records::latest(store, number)?.ok_or(Refusal::NotFound(number))?)
            }
            Target::New | Target::SameId | Target::Unnumbered => None,
        };
        let schema = self.schema_of(&save, earlier.as_ref())?;
        let mut findings = Vec::from_iter(flavour_fault(&save, schema.flavour, earlier.as_ref()));
        let is_danmarc = schema.flavour == Flavour::Danmarc2 && findings.is_empty();
        let is_item = items::recogniser(schema.flavour, save.items, earlier.as_ref());
        let is_item = move |field: &_| !save.is_earlier_version && is_item(field);
        let (record, items) = items::split(save.record, is_item, save.items);
        let deletes = is_danmarc && record.is_marked_deleted();
        let (mut id, mut named_owner) = (None, None);
        let mut own = Vec::new();
        if is_danmarc {
            id = RecordId::read(&record).map_err(|fault| own.push(fault)).ok();
        }
        if let Some(id) = &id {
            match &earlier {
                Some(earlier) => own.extend(danmarc::id_change(id, &record, earlier)),
                None if save.target == Target::Unnumbered => {}
                None => earlier = id.latest(store)?,
            }
            if !deletes {
                named_owner = danmarc::owner(id, &record).map_err(|fault| own.push(fault)).ok();
                own.extend(links::faults(store, id, &record, earlier.as_ref())?);
            } else if earlier.as_ref().is_none_or(|earlier| earlier.deleted) {
                own.push(danmarc::nothing_to_delete(id, &record));
            }
        }
        if findings.is_empty() {
            let neighbours = Neighbours::new(store);
            findings =
                items::validated(&schema, &record, &items, |it| schema.validate(it, &neighbours));
            neighbours.finish()?;
            // One that an earlier release stored can still be replaced.
            let was_so = earlier
                .as_ref()
                .is_some_and(|it| it.record.leader.get(6..7) == record.leader.get(6..7));
            findings.retain(|finding| !(was_so && finding.code == NOT_BIBLIOGRAPHIC));
            findings.retain(|finding| !save.unchecked || finding.severity == Severity::Fatal);
            items::restore_positions(&mut own, &items);
            findings.append(&mut own);
            findings.extend(items::faults(&items, earlier.as_ref(), save.keep_item_numbers));
            findings.extend(size::fault(&record));
        }
        // Doors word the findings after the write, when it is too late to refuse.
        limits::hold(findings.len() * BYTES_TO_WORD_A_FINDING)?;
        Ok(Examined { earlier, schema, named_owner, id, deletes, record, items, findings })
    }

    pub(in crate::catalog) fn schema_of(
        &self,
        save: &Save,
        earlier: Option<&Stored>,
    ) -> Result<Arc<Schema>, Refusal> {
        let earlier_flavour = earlier.map(|earlier| earlier.flavour);
        let flavour =
            || save.flavour.or(earlier_flavour).unwrap_or_else(|| Flavour::detect(&save.record));
        let name = match &save.schema {
            Some(code) => self.policy.schema_named(code),
            None => earlier.map(|earlier| earlier.schema.as_str()),
        };
        match name {
            Some(name) => match self.schemas().usual_framework(name, flavour()) {
                Some(usual) => Ok(usual.clone()),
                None => self.schema(name),
            },
            None => Ok(self.schemas().general(flavour()).clone()),
        }
    }
}

pub(super) fn unless_blocking(
    findings: Vec<Finding>,
    override_errors: bool,
) -> Result<Vec<Finding>, Refusal> {
    let blocking = if override_errors { Severity::Fatal } else { Severity::Error };
    if findings.iter().any(|finding| finding.severity >= blocking) {
        Err(Refusal::Findings(findings))
    } else {
        Ok(findings)
    }
}

/// Flavours are never converted, and a danMARC2 record must not escape its rules under another's name.
fn flavour_fault(save: &Save, flavour: Flavour, earlier: Option<&Stored>) -> Option<Finding> {
    let schema = save.schema.as_deref().unwrap_or(flavour.name());
    let message = match (earlier.map(|earlier| earlier.flavour), save.flavour) {
        (Some(stored), stated)
            if stored != flavour || stated.is_some_and(|stated| stated != stored) =>
        {
            messages::flavour_changed(stored)
        }
        (_, Some(stated)) if stated != flavour => {
            messages::flavour_unlike_schema(stated, schema, flavour)
        }
        _ => messages::saved_as_other_flavour(
            danmarc::evidence_against(flavour, &save.record)?,
            flavour,
        ),
    };
    Some(fatal("wrong-flavour", None, None, message))
}
