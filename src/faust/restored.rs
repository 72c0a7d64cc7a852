//! A restored roll does not know what was issued after the backup, so it waits to be told.

use super::ledger::Ledger;
use super::{Number, NumberRange};
use crate::store::{self, Environment, Store, Transaction};

#[derive(Debug, thiserror::Error)]
pub enum ResumeError {
    #[error("the roll has not been restored, or has been resumed already")]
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
    let mut in_doubt = ledger.known.clone();
    let latest = NumberRange::in_force(ledger.range, environment).map(NumberRange::stems);
    for stems in ledger.used.intervals().iter().cloned().chain(latest) {
        in_doubt.add(stems);
    }
    ledger.in_doubt = Some(in_doubt);
    ledger.save(transaction);
    Ok(())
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
        ledger.save(transaction);
        Ok(())
    })
}
