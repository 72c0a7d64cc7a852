//! One caller's work on one batch, a transaction at a time.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::{Batch, Entry, Plan, State, ledger};
use crate::auth::LibraryNumber;
use crate::catalog::{Actor, Catalog, Refusal};
use crate::messages;
use crate::store::Transaction;

const LONGEST_LABEL: usize = 1000;

/// Every other writer waits for a step, and even a small record can be slow if its matches are large.
const LONGEST_STEP: Duration = Duration::from_millis(500);

/// As much of `work` as one step has time for, and at least one piece. The rest stays in `work`.
pub(super) fn for_one_step<T>(work: &mut impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let began = Instant::now();
    let first = work.next();
    let rest = std::iter::from_fn(move || (began.elapsed() < LONGEST_STEP).then(|| work.next())?);
    first.into_iter().chain(rest)
}

/// Hears of each step that is stored: the batch as it stands, and the entries that the step decided.
pub type Watch<'a> = &'a mut dyn FnMut(&Batch, &[Entry]);

/// The batches that this process is working on.
#[derive(Default)]
pub struct AtWork(Mutex<HashSet<u64>>);

impl AtWork {
    pub(super) fn has(&self, id: u64) -> bool {
        self.0.lock().contains(&id)
    }

    fn claim(&self, id: u64) -> Result<Claim<'_>, Refusal> {
        if self.0.lock().insert(id) { Ok(Claim(self, id)) } else { Err(busy(id)) }
    }
}

struct Claim<'a>(&'a AtWork, u64);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.0.lock().remove(&self.1);
    }
}

fn busy(id: u64) -> Refusal {
    Refusal::BatchState(messages::batch_taken(id))
}

pub(super) struct Run<'a> {
    pub catalog: &'a Catalog,
    pub actor: Actor<'a>,
    pub batch: Batch,
    claim: Option<Claim<'a>>,
}

impl<'a> Run<'a> {
    /// The batch is stored by its first step.
    pub fn of_new(
        catalog: &'a Catalog,
        actor: Actor<'a>,
        plan: Plan,
        state: State,
    ) -> Result<Self, Refusal> {
        let batch = Batch::new(actor, catalog.admit_plan(actor, plan)?, state);
        Ok(Self { catalog, actor, batch, claim: None })
    }

    /// Takes up a stored batch. `admit` may refuse it, or move it to another state.
    pub fn of_stored(
        catalog: &'a Catalog,
        actor: Actor<'a>,
        id: u64,
        admit: impl FnOnce(&mut Batch) -> Result<(), Refusal>,
    ) -> Result<Self, Refusal> {
        catalog.admit_writer(actor)?;
        let library = ledger::batch(&catalog.store, id)?.plan.library;
        actor.must_own(&library, messages::batch_number(id))?;
        let claim = Some(catalog.at_work.claim(id)?);
        let batch = catalog.store.transact(|transaction| {
            let mut batch = ledger::batch(transaction, id)?;
            admit(&mut batch)?;
            ledger::put_batch(transaction, &mut batch);
            Ok::<_, Refusal>(batch)
        })?;
        Ok(Self { catalog, actor, batch, claim })
    }

    /// Commits `work` together with the batch.
    pub fn step<T>(
        &mut self,
        work: impl FnOnce(&mut Transaction<'_>, &mut Batch) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let mut batch = self.batch.clone();
        let value = self.catalog.store.transact(|transaction| {
            if self.claim.is_none() {
                ledger::number(transaction, &mut batch)?;
                self.claim = Some(self.catalog.at_work.claim(batch.id)?);
            } else {
                // The claim keeps out this server's callers. Another server's take the batch over.
                let stored = ledger::batch(transaction, batch.id)?;
                if (stored.step, stored.created) != (batch.step, batch.created) {
                    return Err(busy(batch.id));
                }
            }
            let value = work(transaction, &mut batch)?;
            ledger::put_batch(transaction, &mut batch);
            Ok(value)
        })?;
        self.batch = batch;
        Ok(value)
    }

    pub fn enter(&mut self, state: State) -> Result<(), Refusal> {
        self.step(|_, batch| {
            batch.state = state;
            Ok(())
        })
    }

    pub fn end(mut self, state: State) -> Result<Batch, Refusal> {
        self.enter(state)?;
        Ok(self.batch)
    }
}

impl Catalog {
    /// Checks a plan before any record is read, and lets its schema state the flavour.
    pub(super) fn admit_plan(&self, actor: Actor<'_>, mut plan: Plan) -> Result<Plan, Refusal> {
        self.admit_writer(actor)?;
        if !LibraryNumber::is_valid(&plan.library) {
            return Err(Refusal::BadImport(messages::not_a_library_number(&plan.library)));
        }
        actor.must_own(&plan.library, messages::the_batch())?;
        for label in [&mut plan.file_name, &mut plan.comments] {
            label.truncate(label.floor_char_boundary(LONGEST_LABEL));
        }
        let [for_new, for_replaced] = [&plan.rules.schema, &plan.rules.overlay_schema]
            .map(|code| code.as_deref().and_then(|code| self.policy.schema_named(code)));
        for_replaced.map(|name| self.schema(name)).transpose()?;
        // Koha's usual codes serve MARC 21 and UNIMARC alike, and so state no flavour.
        if let Some(name) = for_new.filter(|name| !self.schemas().is_usual_framework(name)) {
            plan.read.flavour = plan.read.flavour.or(Some(self.schema(name)?.flavour));
        }
        Ok(plan)
    }
}
