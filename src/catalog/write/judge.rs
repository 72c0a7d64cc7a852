//! Whether an examined save may be made: by the catalogue's own rules, or by DBC's.

use jiff::Timestamp;

use super::save::{Examined, Save, Target};
use crate::auth::Role;
use crate::catalog::dbc::{Breach, Kind, Rules, Ruling, Sender};
use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::rights::{Actor, UpdateRules};
use crate::catalog::{Catalog, Refusal, clock};
use crate::marc::Flavour;
use crate::messages::{self, Language};
use crate::schema::Finding;
use crate::store::Read;
use crate::store::records::{Door, Stored};

/// What DBC's rules add to the heading of a new version.
#[derive(Default)]
pub struct Judgement {
    pub rights: Vec<String>,
    pub created: Option<Timestamp>,
}

impl Catalog {
    /// Whether DBC's rules are in use but leave this caller's writes alone. They do so for an admin
    /// outside `updateRecord`, so that a catalogue can be loaded as it is.
    pub(super) fn stores_as_sent(&self, actor: Actor<'_>) -> bool {
        self.policy.update_rules == UpdateRules::Dbc
            && actor.door != Door::Soap
            && actor.caller.role != Role::Cataloguer
    }

    /// DBC's rules, if they are in use and hold for this change.
    pub(in crate::catalog) fn dbc_rules<'a>(
        &'a self,
        store: &'a dyn Read,
        actor: Actor<'a>,
        flavour: Flavour,
    ) -> Option<Rules<'a>> {
        let hold = self.policy.update_rules == UpdateRules::Dbc
            && flavour == Flavour::Danmarc2
            && !self.stores_as_sent(actor);
        hold.then(|| Rules {
            store,
            sender: Sender::of(actor, &self.policy),
            today: clock::today(),
        })
    }

    /// Whether some save of this record by this caller could pass.
    pub fn may_edit(&self, actor: Actor<'_>, stored: &Stored) -> Result<bool, Refusal> {
        match self.dbc_rules(&self.store, actor, stored.flavour).zip(RecordId::of(stored)) {
            Some((rules, id)) => rules.may_edit(&id, stored),
            None => Ok(actor.may_write_for(&stored.library)),
        }
    }

    /// Leaves in `examined` what is to be stored, which DBC's rules may have changed.
    pub(super) fn judge(
        &self,
        store: &dyn Read,
        actor: Actor<'_>,
        examined: &mut Examined,
        save: &Save,
    ) -> Result<Judgement, Refusal> {
        // A record with no id, or with another than the stored one's, has a fatal finding.
        let earlier = examined.earlier.as_ref();
        let keeps_id =
            |id: &RecordId| earlier.is_none_or(|it| RecordId::of(it).as_ref() == Some(id));
        if let Some(rules) = self.dbc_rules(store, actor, examined.schema.flavour)
            && let Some(id) = examined.id.clone().filter(keeps_id)
        {
            return self.judge_by_dbc(&rules, actor, &id, examined, save);
        }
        // Ownership comes first, so that a stranger hears 403 whatever else is wrong.
        if let Some(owner) = &examined.named_owner {
            actor.must_own(owner, messages::the_record_as_sent())?;
        }
        refuse_stored_id(actor, examined, save)?;
        if let Some(earlier) = &examined.earlier {
            actor.must_own(&earlier.library, messages::the_record(earlier.biblionumber))?;
            save.expect.check(earlier)?;
        }
        self.hold_to_schema(actor, examined, save)?;
        Ok(Judgement::default())
    }

    /// As far as `updateRecord` gets with `validate_only`.
    pub(in crate::catalog) fn validate_update(
        &self,
        store: &dyn Read,
        actor: Actor<'_>,
        save: &Save,
    ) -> Result<Vec<Finding>, Refusal> {
        let mut examined = self.examine(store, save.clone())?;
        if let Some(rules) = self.dbc_rules(store, actor, examined.schema.flavour) {
            begin_as_dbc(&rules, &mut examined)?;
        }
        self.hold_to_schema(actor, &mut examined, save)?;
        self.warn_of_foreign_number(store, actor, &mut examined)?;
        Ok(examined.findings)
    }

    fn judge_by_dbc(
        &self,
        rules: &Rules<'_>,
        actor: Actor<'_>,
        id: &RecordId,
        examined: &mut Examined,
        save: &Save,
    ) -> Result<Judgement, Refusal> {
        let held_back = begin_as_dbc(rules, examined)?;
        refuse_stored_id(actor, examined, save)?;
        // DBC reports the template's findings before a missing right. The other doors keep their
        // own order, in which a stranger hears 403 whatever else is wrong.
        let validated = match self.hold_to_schema(actor, examined, save) {
            Err(refusal) if actor.door == Door::Soap => return Err(refusal),
            validated => validated,
        };
        let earlier = examined.earlier.as_ref();
        let ruling = match examined.deletes {
            true => rules.admit_delete(id, earlier, &examined.record).map(|()| None),
            false => rules.save(id, earlier, std::mem::take(&mut examined.record)).map(Some),
        };
        let ruling = match ruling {
            Err(refusal) if refusal.is_forbidden() => return Err(refusal),
            ruling => ruling,
        };
        earlier.map_or(Ok(()), |earlier| save.expect.check(earlier))?;
        let ruling = validated.and(ruling)?;
        if let Some(fault) = held_back {
            return Err(as_dbc_words_it(fault));
        }
        ruling.map_or(Ok(Judgement::default()), |ruling| adopt(rules.sender, id, ruling, examined))
    }
}

fn refuse_stored_id(actor: Actor<'_>, examined: &Examined, save: &Save) -> Result<(), Refusal> {
    if let Some(earlier) = &examined.earlier
        && let Some(RecordId { library, id }) = examined.id.clone()
        && save.target == Target::New
        && !earlier.deleted
        && (!examined.deletes || actor.may_write_for(&earlier.library))
    {
        return Err(Refusal::AlreadyStored { library, id, biblionumber: earlier.biblionumber });
    }
    Ok(())
}

/// DBC refuses the delete of a common record before it validates, and then reports only the
/// template's findings. So the catalogue's own are taken out, and the first is returned for later.
fn begin_as_dbc(rules: &Rules<'_>, examined: &mut Examined) -> Result<Option<Finding>, Refusal> {
    if examined.deletes && examined.id.as_ref().is_some_and(RecordId::is_common) {
        rules.sender.right_to_delete_common()?;
    }
    // The owner is looked for again in what the rules make of the record.
    examined.findings.retain(|finding| finding.code != "record-owner");
    let is_late = |finding: &mut Finding| {
        matches!(finding.code, "parent-link" | "has-children" | "nothing-to-delete")
    };
    let late: Vec<_> = examined.findings.extract_if(.., is_late).collect();
    Ok(late.into_iter().next())
}

/// Without a position. DBC's own client takes a refused delete for a success only if it gets DBC's
/// Danish sentence, so that one is not translated.
fn as_dbc_words_it(fault: Finding) -> Refusal {
    let message = match fault.code {
        "nothing-to-delete" => fault.message.word(Language::Danish).into(),
        _ => fault.message,
    };
    Finding { field: None, subfield: None, message, ..fault }.into()
}

fn adopt(
    sender: Sender<'_>,
    id: &RecordId,
    Ruling { record, kind, rights, created }: Ruling,
    examined: &mut Examined,
) -> Result<Judgement, Refusal> {
    let owner = danmarc::owner(id, &record).map_err(as_dbc_words_it)?;
    let brings_items = examined.items.iter().any(|item| item.subfields.is_some());
    match kind {
        Kind::Common if brings_items && owner != sender.library && !sender.is_root => {
            return Err(Refusal::Forbidden(messages::items_of_another(owner)));
        }
        // Items need a record to stand on, however bare.
        Kind::EmptyEnrichment if !brings_items => {
            if examined.earlier.as_ref().is_none_or(|earlier| earlier.deleted) {
                return Err(Breach::empty_enrichment().into());
            }
            examined.deletes = true;
        }
        _ => {}
    }
    (examined.record, examined.named_owner) = (record, Some(owner));
    let rights = rights.into_iter().map(|right| right.name().to_owned()).collect();
    Ok(Judgement { rights, created: created.and_then(clock::start_of) })
}
