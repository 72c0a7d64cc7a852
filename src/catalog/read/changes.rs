//! Every version of every record, in the order in which they were committed.

use std::ops::ControlFlow;

use jiff::Timestamp;

use crate::catalog::{Catalog, Refusal};
use crate::store::records::{self, Change, Stored};
use crate::store::{self, Span, Table};

/// A position is a transaction's number times this, plus the version's place in it.
const PLACES: u64 = 1_000_000;

#[derive(Default)]
pub struct ChangeFilter {
    /// Only those after this position.
    pub after: u64,
    /// Only this library's records, and what its logins did to others'.
    pub library: Option<String>,
    pub since: Option<Timestamp>,
    pub before: Option<Timestamp>,
}

impl ChangeFilter {
    /// False only if none of the transaction's versions can pass.
    fn may_pass(&self, change: &Change) -> bool {
        let Some(newest) = change.newest else { return true };
        self.library.as_ref().is_none_or(|library| change.libraries.contains(library))
            && self.since.is_none_or(|since| newest >= since.as_millisecond())
    }

    fn passes(&self, stored: &Stored) -> bool {
        self.library.as_deref().is_none_or(|library| stored.libraries().contains(&library))
            && self.since.is_none_or(|since| stored.changed >= since)
            && self.before.is_none_or(|before| stored.changed < before)
    }
}

impl Catalog {
    /// Gives `visit` each version that passes, with its position, until it breaks.
    pub fn changes(
        &self,
        filter: &ChangeFilter,
        mut visit: impl FnMut(u64, &Stored) -> ControlFlow<()>,
    ) -> Result<(), Refusal> {
        let span = Span::starting((filter.after / PLACES).to_be_bytes());
        for entry in store::entries(&self.store, Table::Changes, span) {
            let (key, value) = entry?;
            let change: Change = store::from_json(Table::Changes, &value)?;
            if !filter.may_pass(&change) {
                continue;
            }
            let positions = store::trailing_number(&key)? * PLACES..;
            let versions = positions.zip(change.biblionumbers.into_iter().zip(change.versions));
            for (position, (biblionumber, version)) in versions {
                if position > filter.after
                    && let Some(stored) = records::version(&self.store, biblionumber, version)?
                    && filter.passes(&stored)
                    && visit(position, &stored).is_break()
                {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
