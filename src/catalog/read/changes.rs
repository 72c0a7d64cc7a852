//! Every version of every record, in the order in which they were committed.

use std::ops::ControlFlow;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::catalog::{Catalog, Refusal};
use crate::store::records::{self, Change, Stored};
use crate::store::{self, Read, Span, Table};

/// A position is a transaction's number times this, plus the version's place in it.
const PLACES: u64 = 1_000_000;

const LISTED: &[u8] = b"listed-changes";

/// The store's log only ever grows, so after a reset it tells of versions that are gone. These are the
/// parts of it that still hold. They are numbered from 1, so that each run gets the same positions.
#[derive(Default, Serialize, Deserialize)]
struct Listed {
    /// The fixtures' changes are those after the first number, up to the second.
    fixtures: (u64, u64),
    /// The last change before the latest reset.
    reset_after: u64,
}

impl Listed {
    fn read(store: &dyn Read) -> store::Result<Self> {
        Ok(store::get_json(store, Table::Meta, LISTED)?.unwrap_or_default())
    }

    /// The changes from the one with this listed number on, each with its own.
    fn starting_at<'a>(
        &self,
        store: &'a dyn Read,
        first: u64,
    ) -> impl Iterator<Item = store::Result<(u64, Change)>> + use<'a> {
        let ((before, last), first) = (self.fixtures, first.max(1));
        let count = last - before;
        let part = move |from: u64, to: u64, shift: u64| {
            let [from, to] = [from, to.max(from)].map(|it| it.to_be_bytes().to_vec());
            store::entries(store, Table::Changes, Span { from, to: Some(to) }).map(move |entry| {
                let (key, value) = entry?;
                Ok((
                    store::trailing_number(&key)? - shift,
                    store::from_json(Table::Changes, &value)?,
                ))
            })
        };
        let shift = self.reset_after - count;
        part(before + first, last + 1, before).chain(part(
            first.max(count + 1) + shift,
            u64::MAX,
            shift,
        ))
    }
}

/// What a reset or a load of fixtures has done to the changes so far.
pub(in crate::catalog) enum Restart {
    /// All are undone.
    Empty,
    /// Those since the last restart are the fixtures.
    Loaded,
    /// All but the fixtures are undone.
    Reset,
}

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
    pub(in crate::catalog) fn restart_changes(&self, restart: Restart) -> store::Result<()> {
        self.store.transact(|transaction| {
            let (listed, last) = (Listed::read(transaction)?, records::last_change(transaction)?);
            let fixtures = match restart {
                Restart::Empty => (0, 0),
                Restart::Loaded => (listed.reset_after, last),
                Restart::Reset => listed.fixtures,
            };
            transaction.put_json(Table::Meta, LISTED, &Listed { fixtures, reset_after: last });
            Ok(())
        })
    }

    /// Gives `visit` each version that passes, with its position, until it breaks.
    pub fn changes(
        &self,
        filter: &ChangeFilter,
        mut visit: impl FnMut(u64, &Stored) -> ControlFlow<()>,
    ) -> Result<(), Refusal> {
        for entry in Listed::read(&self.store)?.starting_at(&self.store, filter.after / PLACES) {
            let (number, change) = entry?;
            if !filter.may_pass(&change) {
                continue;
            }
            let positions = number * PLACES..;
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
