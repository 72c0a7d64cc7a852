//! A restored roll does not know what was issued after the backup, so it waits to be told.

use super::Number;
use super::ledger::Ledger;
use crate::store::{self, Environment, Identity, Store, Transaction};

#[derive(Debug, thiserror::Error)]
pub enum ResumeError {
    #[error(
        "the roll has not been restored, or has been resumed already; after a snapshot was put back, run `marcsmith recover` first"
    )]
    NotSuspended,
    #[error("--lowest {lowest} is above {highest}")]
    Backwards { lowest: Number, highest: Number },
    #[error(
        "{0} is below every range that the backup knows; if that is no slip, add --lowest with the first number of its range"
    )]
    TooLow(Number),
    #[error(transparent)]
    Store(#[from] store::Error),
}

/// Stops every range that overlaps one known to the store, which is being restored.
pub fn suspend(transaction: &mut Transaction<'_>, environment: Environment) -> store::Result<()> {
    let mut ledger = Ledger::load(transaction)?;
    ledger.in_doubt = Some(ledger.ever_known(environment));
    ledger.save(transaction);
    Ok(())
}

/// Bars those ranges for good in a store that is being restored as a copy of another site.
pub fn make_a_copy(transaction: &mut Transaction<'_>, of: Environment) -> store::Result<()> {
    let original = Ledger::load(transaction)?;
    let mut foreign = original.foreign.clone().unwrap_or_default();
    original.ever_known(of).intervals().iter().for_each(|stems| foreign.add(stems.clone()));
    Ledger { foreign: Some(foreign), ..Ledger::default() }.save(transaction);
    Ok(())
}

/// Makes a store that has gone back in time like a restored one. Returns its highest spent number.
pub fn recover(store: &Store) -> store::Result<Option<Number>> {
    let environment = store.identity().environment;
    store.transact(|transaction| {
        let mut ledger = Ledger::load(transaction)?;
        ledger.add_counter(store)?;
        ledger.save_both(store, transaction)?;
        suspend(transaction, environment)?;
        Identity::create(transaction, environment)?;
        let spent = ledger.used.intervals().iter().rev();
        Ok(spent.flat_map(|stems| stems.clone().rev()).find_map(Number::from_stem))
    })
}

/// Counts every number up to `highest` as spent, and lets the roll go on. With no `lowest` that
/// is every lower number there is, since a range may have come and gone after the backup.
pub fn resume(store: &Store, lowest: Option<Number>, highest: Number) -> Result<(), ResumeError> {
    store.transact(|transaction| {
        let mut ledger = Ledger::load(transaction)?;
        let in_doubt = ledger.in_doubt.take().ok_or(ResumeError::NotSuspended)?;
        let stems = lowest.map_or(0, |lowest| lowest.0 / 10)..highest.0 / 10 + 1;
        match lowest {
            Some(lowest) if lowest > highest => {
                return Err(ResumeError::Backwards { lowest, highest });
            }
            None if !in_doubt.intervals().is_empty() && !in_doubt.overlaps(&stems) => {
                return Err(ResumeError::TooLow(highest));
            }
            _ => ledger.used.add(stems),
        }
        Ok(ledger.save_both(store, transaction)?)
    })
}
