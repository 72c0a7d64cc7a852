//! Moves a batch's records from the reservoir into the catalogue, for real or as a forecast.

use super::apply::halts_a_commit;
use super::run::{Run, for_one_step};
use super::{Action, Batch, Entry, Match, State, Status, Watch, ledger};
use crate::catalog::write::numbers;
use crate::catalog::{Actor, Catalog, Refusal};
use crate::faust::Roll;
use crate::messages::{self, Message};
use crate::search::Home;

/// Where a rehearsal's biblionumbers start, far from any that a save may take meanwhile.
const REHEARSED_NUMBERS: u64 = 1 << 52;

impl Catalog {
    /// Commits a staged batch, or goes on with a commit that was interrupted. Every record is
    /// matched and checked afresh, for this caller. `watch` first hears that the commit has begun.
    /// With `seen`, it is refused unless that is still the batch's step.
    pub fn commit_batch(
        &self,
        actor: Actor<'_>,
        id: u64,
        seen: Option<u64>,
        watch: Watch<'_>,
    ) -> Result<Batch, Refusal> {
        let mut run = Run::of_stored(self, actor, id, |batch| {
            batch.must_be_as_seen(seen)?;
            match batch.state {
                State::Staged => batch.findings.clear(),
                State::Committing => {}
                _ => return Err(batch.refuse(messages::cannot_commit)),
            }
            batch.state = State::Committing;
            Ok(())
        })?;
        watch(&run.batch, &[]);
        run.empty_reservoir(watch)?;
        run.end(State::Committed)
    }

    /// A catalogue that starts as this one, and whose changes and numbers go when it is dropped.
    /// Its entries become forecasts through [`Entry::into_forecast`].
    pub fn rehearsal(&self) -> Result<Self, Refusal> {
        let store = self.store.rehearsal()?;
        store.transact(|transaction| {
            transaction.set_count("biblionumber", REHEARSED_NUMBERS);
            Ok::<_, Refusal>(())
        })?;
        let roll = Roll::open(store.clone(), None)?;
        let schemas = self.schemas().as_ref().clone();
        let mut rehearsal = Self::new(store, roll, schemas, self.policy.clone(), Home::Memory);
        rehearsal.selector_index = self.selector_index.clone();
        Ok(rehearsal)
    }
}

impl Run<'_> {
    pub fn empty_reservoir(&mut self, watch: Watch<'_>) -> Result<(), Refusal> {
        self.decide_all(&mut |batch, _, decided| {
            watch(batch, decided);
            Ok(())
        })
    }

    /// Notes in each pending entry what a commit would do now. One that it would skip is skipped.
    pub fn forecast(&mut self, watch: Watch<'_>) -> Result<(), Refusal> {
        let rehearsal = self.catalog.rehearsal()?;
        let mut trial = Run::of_stored(&rehearsal, self.actor, self.batch.id, |batch| {
            batch.findings.clear();
            Ok(())
        })?;
        let store = &self.catalog.store;
        trial.decide_all(&mut |tried, position, decided| {
            let mut slice = ledger::slice(store, tried.id, position)?.unwrap_or_default();
            let decided: Vec<_> = decided.iter().cloned().map(Entry::into_forecast).collect();
            self.step(|transaction, batch| {
                for entry in &mut slice {
                    if let Some(new) = decided.iter().find(|new| new.position == entry.position) {
                        batch.counts.change(entry, |entry| entry.clone_from(new));
                        if entry.status == Status::Done {
                            ledger::release(transaction, batch.id, entry.position);
                        }
                    }
                }
                ledger::put_slice(transaction, batch.id, &slice);
                batch.findings.clone_from(&tried.findings);
                Ok(())
            })?;
            watch(tried, &decided);
            Ok(())
        })
    }

    /// Goes through the pending entries again while that helps, since one may wait for a later one.
    /// `after` gets a position in each slice, and the entries that were decided in it.
    fn decide_all(
        &mut self,
        after: &mut impl FnMut(&Batch, u64, &[Entry]) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        if self.batch.plan.rules.keep_ids {
            self.step(|transaction, batch| Ok(numbers::reserve(transaction, batch.highest)?))?;
        }
        let mut patient = true;
        while self.batch.counts.pending > 0 {
            let before = self.batch.counts.pending;
            for slice in ledger::slices(&self.catalog.store, self.batch.id, 1) {
                let slice = slice?;
                if let Some(first) = slice.iter().find(|entry| entry.status == Status::Pending) {
                    let position = first.position;
                    let decided = self.decide_slice(slice, patient)?;
                    after(&self.batch, position, &decided)?;
                }
            }
            if !patient {
                break;
            }
            patient = self.batch.counts.pending < before;
        }
        Ok(())
    }

    fn decide_slice(
        &mut self,
        mut slice: Vec<Entry>,
        patient: bool,
    ) -> Result<Vec<Entry>, Refusal> {
        let Self { catalog, actor, .. } = *self;
        let (mut pending, mut halt) = (Vec::new(), None);
        catalog.prepare_to_match(&self.batch.plan)?;
        for (at, entry) in slice.iter().enumerate().filter(|(_, it)| it.status == Status::Pending) {
            let held = ledger::held(&catalog.store, self.batch.id, entry.position);
            // If another server has taken the batch over, the step says so before this matters.
            let prepared = held
                .map_err(Refusal::from)
                .and_then(|record| catalog.prepare(actor, &self.batch, record, entry));
            match prepared {
                // The records before it have drawn their numbers, and go in first.
                Err(refusal) if halts_a_commit(&self.batch, &refusal) => {
                    halt = Some(refusal);
                    break;
                }
                prepared => pending.push((at, prepared)),
            }
        }
        let (mut pending, mut decided) = (pending.into_iter(), Vec::new());
        while pending.len() > 0 {
            self.step(|transaction, batch| {
                for (at, record) in for_one_step(&mut pending) {
                    let entry = &mut slice[at];
                    catalog.decide(transaction, actor, batch, entry, record, patient)?;
                    if entry.status == Status::Done {
                        ledger::release(transaction, batch.id, entry.position);
                        decided.push(entry.clone());
                    }
                }
                ledger::put_slice(transaction, batch.id, &slice);
                Ok(())
            })?;
        }
        halt.map_or(Ok(decided), Err)
    }
}

impl Entry {
    /// What an entry that was decided in a rehearsal says of the real catalogue.
    pub fn into_forecast(mut self) -> Self {
        self.biblionumber
            .take_if(|number| *number > REHEARSED_NUMBERS || self.action == Action::Add);
        if self.matched_record().is_some_and(|number| number > REHEARSED_NUMBERS) {
            self.matched = Some(Match::InBatch);
        }
        let unnumbered = |number| (number > REHEARSED_NUMBERS).then(messages::record_of_this_batch);
        for remark in self.remarks() {
            remark.0 = remark.0.naming_records(&unnumbered);
        }
        if self.action != Action::Skip {
            self.status = Status::Pending;
        }
        self.versions.clear();
        self
    }
}

impl Batch {
    /// Refuses what the batch's state does not allow. `message` gets the id, and where it stands.
    pub(super) fn refuse(&self, message: fn(u64, Message) -> Message) -> Refusal {
        let standing = match self.state {
            State::Staging | State::Loading => messages::batch_is_unread(),
            State::Staged => messages::batch_is_staged(),
            State::Committing => messages::batch_is_committing(),
            State::Committed => messages::batch_is_committed(),
            State::Reverting => messages::batch_is_reverting(),
            State::Reverted => messages::batch_is_reverted(),
        };
        Refusal::BatchState(message(self.id, standing))
    }
}
