//! Takes a batch back. History is kept: each undoing is one more version.

use super::apply::stops_the_batch;
use super::run::Run;
use super::{Batch, Entry, State, Status, Watch, ledger};
use crate::catalog::record::stamps;
use crate::catalog::write::commit;
use crate::catalog::{Actor, Catalog, Refusal, Save, Target};
use crate::messages;
use crate::store::records::{self, Stored};
use crate::store::{Read, Transaction};

impl Catalog {
    /// Removes what the batch created, restores what it replaced, and discards what it still has in
    /// the reservoir. `watch` first hears that the revert has begun. An entry that is left alone may
    /// be undone later in the same revert, so look for those afterwards. Another revert tries them again.
    /// With `seen`, it is refused unless that is still the batch's step.
    pub fn revert_batch(
        &self,
        actor: Actor<'_>,
        id: u64,
        seen: Option<u64>,
        watch: Watch<'_>,
    ) -> Result<Batch, Refusal> {
        let mut run = Run::of_stored(self, actor, id, |batch| {
            batch.must_be_as_seen(seen)?;
            if batch.state == State::Reverted && batch.counts.left_alone == 0 {
                return Err(batch.refuse(messages::cannot_revert));
            }
            batch.state = State::Reverting;
            Ok(())
        })?;
        watch(&run.batch, &[]);
        // Backwards undoes most in one pass. A head that came after its volumes needs another.
        loop {
            let before = run.batch.counts.reverted;
            for slice in ledger::slices_backwards(&self.store, id, run.batch.counts.records) {
                let undone = run.revert_slice(slice?)?;
                watch(&run.batch, &undone);
            }
            if run.batch.counts.left_alone == 0 || run.batch.counts.reverted == before {
                return run.end(State::Reverted);
            }
        }
    }

    fn undo(
        &self,
        transaction: &mut Transaction<'_>,
        actor: Actor<'_>,
        batch: u64,
        (biblionumber, version): (u64, u64),
    ) -> Result<(), Refusal> {
        let mut latest =
            records::latest(transaction, biblionumber)?.ok_or(Refusal::NotFound(biblionumber))?;
        actor.must_own(&latest.library, messages::the_record(biblionumber))?;
        if !stands_as(transaction, &latest, version)? {
            return Err(Refusal::BatchState(match latest.deleted {
                true => messages::deleted_since(biblionumber, latest.by),
                false => messages::edited_since(biblionumber, latest.by),
            }));
        }
        let before = records::version(transaction, biblionumber, version - 1)?;
        let restores = before.as_ref().map(|before| before.version);
        let mark = |stored: &mut Stored| (stored.batch, stored.restores) = (Some(batch), restores);
        if let Some(before) = before.filter(|before| !before.deleted) {
            // A revert is no edit, so a later import must not take the record for newer than it was.
            let dated = stamps::last_edit(&before).map(String::from);
            let Stored { record, schema, items, .. } = before;
            let save = Save {
                record,
                target: Target::EvenDeleted(biblionumber),
                schema: Some(schema),
                override_errors: true,
                is_earlier_version: true,
                ..Save::default()
            };
            self.save_in(transaction, actor, save, |stored| {
                (stored.items, stored.dated) = (items, dated);
                mark(stored);
            })?;
            return Ok(());
        }
        if !latest.items.is_empty() {
            let successor = commit::successor(&latest, actor);
            let bare = Stored { items: Vec::new(), batch: Some(batch), ..successor };
            self.commit(transaction, Some(&latest), &bare)?;
            latest = bare;
        }
        self.delete_one(transaction, actor, &latest, mark).map(drop)
    }
}

/// Whether the record is at this version, or reverts have brought it back there.
fn stands_as(store: &dyn Read, latest: &Stored, version: u64) -> Result<bool, Refusal> {
    let reverted_to = |stored: &Stored| stored.restores.filter(|_| stored.batch.is_some());
    let (mut at, mut back) = (latest.version, reverted_to(latest));
    while let Some(earlier) = back.filter(|_| at > version) {
        at = earlier;
        back = records::version(store, latest.biblionumber, at)?.as_ref().and_then(reverted_to);
    }
    Ok(at == version)
}

impl Run<'_> {
    /// Returns the entries that it undid.
    fn revert_slice(&mut self, mut slice: Vec<Entry>) -> Result<Vec<Entry>, Refusal> {
        let is_open = |entry: &Entry| match entry.status {
            Status::Pending | Status::LeftAlone => true,
            Status::Done => !entry.versions.is_empty(),
            Status::Reverted | Status::Discarded => false,
        };
        let mut undone = Vec::new();
        if !slice.iter().any(is_open) {
            return Ok(undone);
        }
        let Self { catalog, actor, .. } = *self;
        self.step(|transaction, batch| {
            let id = batch.id;
            for entry in slice.iter_mut().rev().filter(|entry| is_open(entry)) {
                if entry.status == Status::Pending {
                    ledger::release(transaction, id, entry.position);
                    batch.counts.change(entry, |entry| {
                        entry.reset();
                        entry.status = Status::Discarded;
                    });
                    continue;
                }
                let outcome = transaction.attempt(|attempt| {
                    let mut versions = entry.versions.iter().rev();
                    versions.try_for_each(|version| catalog.undo(attempt, actor, id, *version))
                });
                let standing = match outcome {
                    Ok(()) => (Status::Reverted, None),
                    Err(refusal) if stops_the_batch(&refusal) => return Err(refusal),
                    Err(refusal) => (Status::LeftAlone, Some(refusal.message().into())),
                };
                batch.counts.change(entry, |entry| (entry.status, entry.cause) = standing);
                if entry.status == Status::Reverted {
                    undone.push(entry.clone());
                }
            }
            ledger::put_slice(transaction, id, &slice);
            Ok(undone)
        })
    }
}
