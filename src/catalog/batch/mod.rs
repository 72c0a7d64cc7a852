//! Import batches: records that are loaded together, and can be taken back together.
//!
//! A batch advances a slice of records at a time. Each slice commits with the batch's progress, so
//! whatever stops the work, the stored batch says exactly where it stands.

mod apply;
mod commit;
mod holdings;
mod ledger;
mod load;
mod model;
mod preview;
mod remark;
mod revert;
mod run;
mod single;
mod summary;

pub use super::matching::overlay_rules::{
    ItemAction, MatchRule, NoMatchAction, OverlayAction, Rules,
};
use super::{Actor, Catalog, Refusal};
use crate::auth::Role;
use crate::messages;
pub(super) use ledger::summarise;
pub use load::Mode;
pub use model::{Action, Batch, Counts, Entry, Match, Plan, State, Status};
pub use remark::Remark;
pub(super) use run::AtWork;
pub use run::Watch;
pub use summary::{Label, Summary};

impl Catalog {
    /// The batches of the caller's library, or all of them for an admin. The newest comes first.
    pub fn batches<'a>(
        &'a self,
        actor: Actor<'a>,
    ) -> impl Iterator<Item = Result<Batch, Refusal>> + 'a {
        ledger::batches(&self.store)
            .filter(move |batch| batch.as_ref().map_or(true, |batch| may_see(actor, batch)))
            .map(|batch| Ok(batch?))
    }

    /// The batch as it stands, also while somebody is loading, committing or reverting it.
    pub fn batch(&self, actor: Actor<'_>, id: u64) -> Result<Batch, Refusal> {
        let batch = ledger::batch(&self.store, id)?;
        if !may_see(actor, &batch) {
            let library = &batch.plan.library;
            return Err(Refusal::Forbidden(messages::batch_of_another(id, library)));
        }
        Ok(batch)
    }

    /// A batch's entries in the order of its input, leaving out the first `offset`.
    pub fn batch_entries<'a>(
        &'a self,
        actor: Actor<'_>,
        id: u64,
        offset: u64,
    ) -> Result<impl Iterator<Item = Result<Entry, Refusal>> + use<'a>, Refusal> {
        self.batch(actor, id)?;
        Ok(ledger::entries(&self.store, id, offset.saturating_add(1)).map(|entry| Ok(entry?)))
    }

    /// Whether this server is working on the batch. One that is under way without it was
    /// interrupted, unless another server has it. Does not block.
    pub fn is_at_work_on(&self, id: u64) -> bool {
        self.at_work.has(id)
    }
}

fn may_see(actor: Actor<'_>, batch: &Batch) -> bool {
    actor.caller.role == Role::Admin || actor.caller.library == batch.plan.library
}
