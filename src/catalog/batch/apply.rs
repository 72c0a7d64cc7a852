//! Puts one record of a batch into the catalogue, by the batch's rules.

use super::{
    Action, Batch, Entry, ItemAction, Match, MatchRule, NoMatchAction, OverlayAction, Plan, Rules,
    State, Status, holdings,
};
use crate::catalog::matching::doubts;
use crate::catalog::matching::match_rules::Found;
use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::stamps;
use crate::catalog::{Actor, Catalog, Outage, Refusal, Save, Saved, Target};
use crate::faust::DrawError;
use crate::marc::{Flavour, Record};
use crate::messages::{self, Message};
use crate::schema::Finding;
use crate::store::records::{self, Stored};
use crate::store::{self, Read, Transaction};

/// A record that is ready for its transaction, or why it did not get that far.
pub type Prepared = Result<Record, Refusal>;

/// Whether the rest of the input may lift a refusal of this record, by bringing its parent or
/// deleting its children.
pub fn may_wait(record: &Record, entry: &Entry) -> bool {
    entry.flavour == Some(Flavour::Danmarc2)
        && (record.field("014").is_some() || record.is_marked_deleted())
}

fn depends_on_others(refusal: &Refusal) -> bool {
    match refusal {
        Refusal::Findings(findings) => findings.iter().any(|finding| finding.code == "parent-link"),
        other => matches!(other, Refusal::HasChildren { .. }),
    }
}

/// Whether it is no fault of the record's, so that the work stops and can be resumed.
pub fn stops_the_batch(refusal: &Refusal) -> bool {
    match refusal {
        Refusal::Outage(Outage::Roll(cause)) => {
            matches!(cause, DrawError::Store(_) | DrawError::Closed)
        }
        other => matches!(other, Refusal::Outage(_)),
    }
}

/// Whether time or the operator can lift it, so that a record in the reservoir had better stay there.
fn may_pass_later(refusal: &Refusal) -> bool {
    matches!(
        refusal,
        Refusal::Outage(Outage::Roll(_)) | Refusal::DrawLimit(_) | Refusal::UnknownSchema(_)
    )
}

/// Whether a commit should stop here, and go on when it is asked again.
pub fn halts_a_commit(batch: &Batch, refusal: &Refusal) -> bool {
    batch.state == State::Committing && may_pass_later(refusal)
}

fn action_for(plan: &Plan, is_matched: bool) -> Action {
    match (is_matched, plan.rules.overlay_action, plan.rules.nomatch_action) {
        (true, OverlayAction::CreateNew, _) | (false, _, NoMatchAction::CreateNew) => Action::Add,
        (true, OverlayAction::Replace, _) => Action::Replace,
        (true, OverlayAction::Ignore, _) | (false, _, NoMatchAction::Ignore) => Action::Ignore,
    }
}

fn addition(plan: &Plan, record: Record, flavour: Option<Flavour>) -> Save {
    let (schema, override_errors) = (plan.rules.schema.clone(), !plan.rules.strict);
    let keep_number =
        flavour.filter(|_| plan.rules.keep_ids).and_then(|it| stamps::biblionumber_in(&record, it));
    Save { record, flavour, schema, override_errors, keep_number, ..Save::default() }
}

impl Catalog {
    /// Gives a danMARC2 record that will be added an id, if it has none. No transaction may be open.
    pub(super) fn prepare(
        &self,
        actor: Actor<'_>,
        batch: &Batch,
        record: Record,
        entry: &Entry,
    ) -> Prepared {
        let (actor, plan) = (batch.confine(actor), &batch.plan);
        let mut save = addition(plan, record, entry.flavour);
        if entry.flavour == Some(Flavour::Danmarc2) && self.lacks_id(&save)? {
            let matched = self.match_for(&self.store, plan, (&save.record, Flavour::Danmarc2))?;
            if action_for(plan, matched.is_some()) == Action::Add {
                // Items are judged one by one later, and must not fail the record's trial.
                let item_action = plan.rules.item_action_for(Flavour::Danmarc2);
                let items =
                    holdings::extract(&mut save.record, Flavour::Danmarc2, item_action, None);
                self.give_id(actor, &mut save)?;
                save.record.fields.extend(items);
            }
        }
        Ok(save.record)
    }

    /// Decides a counted entry. A refusal skips it, or, with `patient`, may leave it pending.
    pub(super) fn decide(
        &self,
        transaction: &mut Transaction<'_>,
        actor: Actor<'_>,
        batch: &mut Batch,
        entry: &mut Entry,
        record: Prepared,
        patient: bool,
    ) -> Result<(), Refusal> {
        let mut counts = batch.counts;
        counts.change(entry, |entry| {
            let apply = |record| {
                transaction.attempt(|attempt| self.apply(attempt, actor, batch, entry, record))
            };
            match record.and_then(apply) {
                Ok(findings) => batch.tally(&findings),
                Err(refusal) if stops_the_batch(&refusal) => return Err(refusal),
                Err(refusal) if halts_a_commit(batch, &refusal) => return Err(refusal),
                Err(refusal) => {
                    entry.reset();
                    entry.cause = Some(refusal.message().into());
                    let waits = (patient && depends_on_others(&refusal))
                        || (batch.state == State::Staging && may_pass_later(&refusal));
                    if !waits {
                        (entry.action, entry.status) = (Action::Skip, Status::Done);
                    }
                }
            }
            Ok(())
        })?;
        batch.counts = counts;
        Ok(())
    }

    /// Notes in `entry` what was done, and returns what the record was accepted with. The
    /// transaction must hold no other record, and must be dropped after a refusal.
    pub(super) fn apply(
        &self,
        transaction: &mut Transaction<'_>,
        actor: Actor<'_>,
        batch: &Batch,
        entry: &mut Entry,
        mut record: Record,
    ) -> Result<Vec<Finding>, Refusal> {
        let actor = batch.confine(actor);
        let flavour = entry.flavour.unwrap_or_else(|| Flavour::detect(&record));
        let (plan, item_action) = (&batch.plan, batch.plan.rules.item_action_for(flavour));
        let found = self.match_for(transaction, plan, (&record, flavour))?;
        entry.reset();
        entry.matched = found.as_ref().map(|found| Match::Record(found.stored.biblionumber));
        entry.action = action_for(plan, found.is_some());
        let overlaid = found.as_ref().filter(|_| entry.action == Action::Replace);
        let doubts =
            overlaid.map(|found| doubts::about_overlay(found, &record)).unwrap_or_default();
        entry.doubts.clear();
        if is_deleted_already(transaction, &record)? {
            return Ok(ignore(entry, messages::deleted_already()));
        }
        let (matched, own_number) =
            (found.map(|it| it.stored), stamps::biblionumber_in(&record, flavour));
        let replaced = matched.as_ref().filter(|_| entry.action != Action::Add);
        let mut items = holdings::extract(&mut record, flavour, item_action, replaced);
        holdings::leave_out_unwanted(&mut items, item_action, entry);
        let mut dated = stamps::time_in(&record, flavour).map(String::from);
        let mut save = addition(plan, record, Some(flavour));
        let (mut present, mut comes_back) = (Vec::new(), false);
        match (entry.action, matched) {
            (Action::Replace, Some(stored)) => {
                comes_back = stored.deleted;
                save.target = Target::EvenDeleted(stored.biblionumber);
                if !comes_back {
                    save.schema.clone_from(&plan.rules.overlay_schema);
                }
                present = stored.items;
            }
            (Action::Ignore, Some(stored)) => {
                dated = stamps::last_edit(&stored).map(String::from);
                let Stored { biblionumber, library, record, .. } = stored;
                if let Err(refusal) = actor.must_own(&library, messages::the_matched_record()) {
                    let places = 1..=std::mem::take(&mut items).len();
                    let fault = |at| messages::item_refused(at, refusal.message()).into();
                    entry.item_faults.extend(places.map(fault));
                }
                let target = Target::Record(biblionumber);
                save = Save { record, target, override_errors: true, ..Save::default() };
                present = stored.items;
            }
            (Action::Ignore, None) => {
                entry.items_left_out += items.len() as u64;
                return Ok(ignore(entry, messages::matches_no_record()));
            }
            _ => {}
        }
        let mut items = holdings::admit(
            transaction,
            items,
            &present,
            (item_action, plan.rules.keep_ids),
            entry,
        )?;
        if entry.action == Action::Ignore {
            if items.fields.is_empty() {
                return Ok(ignore(entry, messages::matches_a_record()));
            }
            entry.action = Action::ItemsOnly;
        }
        save.items = item_action != ItemAction::Ignore;
        (save.keep_item_numbers, save.unless_unchanged) = (plan.rules.keep_ids, true);
        save.record.fields.append(&mut items.fields);
        let Saved { stored, mut findings } = self.save_in(transaction, actor, save, |stored| {
            (stored.batch, stored.dated) = (Some(batch.id), dated);
            // Also when an admin commits it. Only danMARC2 records name an owner of their own.
            if (comes_back || stored.version == 1) && stored.flavour != Flavour::Danmarc2 {
                stored.library.clone_from(&plan.library);
            }
        })?;
        if let Some(MatchRule::Named(rule)) = &plan.rules.match_rule {
            self.selector_index.add(rule, self.selectors_of(rule)?, &stored);
        }
        if transaction.changed().is_empty() {
            (entry.action, entry.status, entry.items) = (Action::Unchanged, Status::Done, 0);
            entry.biblionumber = Some(stored.biblionumber);
            return Ok(Vec::new());
        }
        entry.doubts = doubts.iter().cloned().map(Into::into).collect();
        if plan.rules.strict && !doubts.is_empty() {
            return Err(Refusal::BadImport(messages::doubtful_overlay(Message::joined(
                doubts, "; ",
            ))));
        }
        entry.is_renumbered =
            items.renumbers(stored.items.get(present.len()..).unwrap_or_default());
        match entry.action {
            Action::Add => {
                entry.is_renumbered |= own_number.is_some_and(|own| own != stored.biblionumber)
            }
            Action::ItemsOnly => findings.clear(),
            _ if stored.deleted => {
                entry.action = Action::Delete;
                entry.items_left_out += std::mem::take(&mut entry.items);
            }
            _ => {}
        }
        entry.versions = versions_made(transaction, &stored)?;
        entry.note_findings(&findings);
        (entry.biblionumber, entry.status) = (Some(stored.biblionumber), Status::Done);
        Ok(findings)
    }
}

fn ignore(entry: &mut Entry, cause: Message) -> Vec<Finding> {
    (entry.action, entry.status, entry.cause) = (Action::Ignore, Status::Done, Some(cause.into()));
    Vec::new()
}

/// As is a library's own head, once the input has deleted its last volume.
fn is_deleted_already(transaction: &Transaction<'_>, record: &Record) -> Result<bool, Refusal> {
    let id = record.is_marked_deleted().then(|| RecordId::read(record).ok()).flatten();
    Ok(id.map_or(Ok(None), |id| id.latest(transaction))?.is_some_and(|stored| stored.deleted))
}

/// The record's, and those of the parents that a delete took with it.
fn versions_made(
    transaction: &Transaction<'_>,
    stored: &Stored,
) -> Result<Vec<(u64, u64)>, Refusal> {
    let mut versions = vec![(stored.biblionumber, stored.version)];
    for &other in transaction.changed().iter().filter(|other| **other != stored.biblionumber) {
        // What DBC's rules did to other libraries' records is not the batch's to take back.
        let parent = records::latest(transaction, other)?.filter(|it| it.batch == stored.batch);
        versions.extend(parent.map(|parent| (other, parent.version)));
    }
    Ok(versions)
}

/// The record that a revert has deleted under this one's biblionumber, if the rules would have
/// replaced it. Without this, a site's copy could never be loaded again once it was reverted.
fn reverted_copy(
    store: &dyn Read,
    rules: &Rules,
    (record, flavour): (&Record, Flavour),
) -> store::Result<Option<Found>> {
    let replaces_by_number = rules.keep_ids
        && rules.match_rule == Some(MatchRule::KohaBiblio)
        && rules.overlay_action == OverlayAction::Replace;
    let number = stamps::biblionumber_in(record, flavour).filter(|_| replaces_by_number);
    let holder = number.map_or(Ok(None), |number| records::latest(store, number))?;
    let reverted = holder.filter(|it| it.deleted && it.batch.is_some() && it.flavour == flavour);
    Ok(reverted.map(|stored| Found { stored, rival: None }))
}

impl Catalog {
    fn match_for(
        &self,
        store: &dyn Read,
        plan: &Plan,
        record: (&Record, Flavour),
    ) -> store::Result<Option<Found>> {
        let Some(rule) = &plan.rules.match_rule else { return Ok(None) };
        match self.find_match(store, rule, &plan.library, record)? {
            None => reverted_copy(store, &plan.rules, record),
            found => Ok(found),
        }
    }

    /// Makes a rule from the configuration know the records so far. No transaction may be open.
    pub(super) fn prepare_to_match(&self, plan: &Plan) -> Result<(), Refusal> {
        if let Some(MatchRule::Named(rule)) = &plan.rules.match_rule {
            self.selector_index.catch_up(rule, self.selectors_of(rule)?)?;
        }
        Ok(())
    }

    /// A staged batch may outlive its rule.
    fn selectors_of(&self, rule: &str) -> Result<&str, Refusal> {
        let selectors = self.policy.match_rules.get(rule).map(String::as_str);
        selectors.ok_or_else(|| Refusal::BadImport(messages::match_rule_gone(rule)))
    }
}
