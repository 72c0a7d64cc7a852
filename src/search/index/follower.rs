//! The thread that keeps the index level with the store, by following the store's log of changes.
//!
//! Every trouble has the same cure: the index is let go, and the next round opens it again, checks
//! it, and either goes on from its last commit or builds a new one.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tempfile::TempDir;

use super::folder::{self, Folder, Home};
use super::mark::{self, Mark};
use super::writer::Writer;
use super::{Order, Shared};
use crate::store;
use crate::store::records::{self, Stored};

const POLL: Duration = Duration::from_millis(100);
const BETWEEN_COMMITS: Duration = Duration::from_millis(450);
const BETWEEN_CHECKS: Duration = Duration::from_secs(1);
const REST_AFTER: Duration = Duration::from_secs(5);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const CHANGES_AT_A_TIME: usize = 256;
/// From this many consecutive records on, one scan is cheaper than a read of each.
const LONG_RUN: usize = 32;

pub struct Follower {
    shared: Arc<Shared>,
    open: Option<Open>,
    folder: Option<Folder>,
    temporary: Option<TempDir>,
    checked: Instant,
    committed: Option<Instant>,
    /// The log has been told, and hears no more until it is over.
    is_failing: bool,
}

struct Open {
    writer: Writer,
    /// How far the index has come, counting what is not committed yet.
    mark: Mark,
}

impl Follower {
    pub fn run(shared: Arc<Shared>) {
        let checked = Instant::now();
        let mut follower = Self {
            shared,
            open: None,
            folder: None,
            temporary: None,
            checked,
            committed: None,
            is_failing: false,
        };
        let mut pause = Duration::ZERO;
        while let Some(order) = follower.shared.next_order(pause) {
            let outcome = catch_unwind(AssertUnwindSafe(|| follower.round(&order)))
                .unwrap_or_else(|_| Err(anyhow!("an internal error")));
            let failure = outcome
                .as_ref()
                .err()
                .map(|cause| format!("the search index cannot be kept up: {cause:#}"));
            match &failure {
                Some(cause) if !follower.is_failing && !follower.shared.is_stopping() => {
                    tracing::error!("{cause}")
                }
                None if follower.is_failing => tracing::info!("the search index is kept up again"),
                _ => {}
            }
            follower.is_failing = failure.is_some();
            pause = match outcome {
                Ok(()) => POLL,
                Err(cause) if cause.is::<store::Error>() => 3 * POLL,
                Err(_) => {
                    follower.open = None;
                    (2 * pause).clamp(POLL, LONGEST_PAUSE)
                }
            };
            follower.shared.answer(&order, failure);
        }
    }

    fn round(&mut self, order: &Order) -> Result<()> {
        let shared = self.shared.clone();
        let is_due = order.is_awaited || self.checked.elapsed() >= BETWEEN_CHECKS;
        if order.recheck || order.rebuild {
            self.open = None;
        }
        let rebuild = order.rebuild || (is_due && self.check()?);
        let open = match self.open.take().filter(|_| !rebuild) {
            Some(open) => open,
            None => self.reopen(rebuild)?,
        };
        let open = self.open.insert(open);
        open.follow(&shared)?;
        let since_commit = self.committed.map_or(Duration::MAX, |at| at.elapsed());
        if open.mark.change == open.writer.committed.as_ref().map_or(0, |mark| mark.change) {
            if since_commit >= REST_AFTER {
                open.writer.rest()?;
            }
        } else if order.is_awaited
            || (order.is_serving && (since_commit >= BETWEEN_COMMITS || !shared.is_ready()))
        {
            self.committed = Some(Instant::now());
            open.writer.commit(Some(open.mark.clone()))?;
        } else {
            return Ok(());
        }
        shared.publish(Some(open.writer.snapshot()), open.mark.change);
        Ok(())
    }

    /// Lets go of an index that is no longer sound. Tells whether a sound one is to be replaced.
    fn check(&mut self) -> Result<bool> {
        self.checked = Instant::now();
        let Some(Open { writer, mark }) = &self.open else { return Ok(false) };
        if writer.is_untouched() && mark.fits(&self.shared)? {
            return Ok(mark.edition != mark::edition(&self.shared.store)?);
        }
        self.open = None;
        Ok(false)
    }

    fn reopen(&mut self, rebuild: bool) -> Result<Open> {
        let present = Mark::at_present(&self.shared)?;
        let (folder, shared) = (self.claim()?, &self.shared);
        let existing = match folder.clone().filter(|_| !rebuild) {
            Some(folder) => catch_unwind(AssertUnwindSafe(|| Writer::open(folder)))
                .unwrap_or_else(|_| Err(anyhow!("it is damaged"))),
            None if rebuild => Err(anyhow!("a command asked for it")),
            None => Err(anyhow!("it is kept in memory")),
        };
        let cause = match existing {
            Ok(writer) => match writer.committed.clone() {
                Some(mark) if mark.edition != present.edition => anyhow!("a command asked for it"),
                Some(mark) if mark.fits(shared)? => return Ok(Open { writer, mark }),
                _ => anyhow!("it was made from other data, or by another version of marcsmith"),
            },
            Err(cause) => cause,
        };
        // An index that was sound goes on answering until its successor is complete.
        if !rebuild {
            shared.publish(None, 0);
        }
        let mut open = Open { writer: Writer::create(folder)?, mark: present };
        if open.mark.change > 0 {
            if !self.is_failing {
                tracing::info!("building the search index, because {cause:#}");
            }
            open.take_all(shared, records::all_from(&shared.store, 0), None)?;
            open.writer.commit(Some(open.mark.clone()))?;
            tracing::info!("the search index holds {} record(s)", open.writer.snapshot().records());
        }
        Ok(open)
    }

    fn claim(&mut self) -> Result<Option<Folder>> {
        if !self.folder.as_ref().is_some_and(Folder::is_in_place) {
            let path = match &self.shared.home {
                Home::Memory => return Ok(None),
                Home::Folder(path) => path.clone(),
                Home::Temporary => self.temporary.insert(folder::temporary()?).path().to_owned(),
            };
            self.folder = Some(
                Folder::claim(&path).with_context(|| format!("cannot use {}", path.display()))?,
            );
        }
        Ok(self.folder.clone())
    }
}

impl Open {
    /// Takes in the changes that the store has now. Later ones wait, so that a round ends.
    fn follow(&mut self, shared: &Shared) -> Result<()> {
        let last = records::last_change(&shared.store)?;
        while self.mark.change < last {
            let changes =
                records::changes_after(&shared.store, self.mark.change, CHANGES_AT_A_TIME)?;
            if changes.first().is_none_or(|(first, _)| *first != self.mark.change + 1) {
                shared.order_rebuild();
                bail!("the store's log lacks change {}", self.mark.change + 1);
            }
            let mut numbers: Vec<_> =
                changes.iter().flat_map(|(_, it)| &it.biblionumbers).copied().collect();
            numbers.sort_unstable();
            numbers.dedup();
            let mut dependents = BTreeSet::new();
            for run in numbers.chunk_by(|one, next| one + 1 == *next) {
                if run.len() >= LONG_RUN {
                    self.take_all(
                        shared,
                        records::all_from(&shared.store, run[0]).take(run.len()),
                        Some(&mut dependents),
                    )?;
                } else {
                    let each =
                        run.iter().filter_map(|it| records::latest(&shared.store, *it).transpose());
                    self.take_all(shared, each, Some(&mut dependents))?;
                }
            }
            // Those that changed themselves have just been read, after all of these changes.
            dependents.retain(|number| numbers.binary_search(number).is_err());
            let each =
                dependents.iter().filter_map(|it| records::live(&shared.store, *it).transpose());
            let witness = self.mark.witness;
            self.take_all(shared, each, None)?;
            self.mark.witness = witness;
            self.mark.change += changes.len() as u64;
        }
        Ok(())
    }

    /// `dependents` gets the records that must be indexed again because these have changed.
    fn take_all(
        &mut self,
        shared: &Shared,
        records: impl Iterator<Item = store::Result<Stored>>,
        mut dependents: Option<&mut BTreeSet<u64>>,
    ) -> Result<()> {
        let Shared { store, presentation, .. } = shared;
        for stored in records {
            ensure!(!shared.is_stopping(), "the server is stopping");
            let Some(stored) = unless_damaged(stored)? else { continue };
            self.mark.witness = Some((stored.biblionumber, stored.version, stored.changed));
            if let Some(found) = &mut dependents {
                unless_damaged(presentation.add_dependents(store, &stored, found))?;
            }
            self.writer.remove(stored.biblionumber)?;
            if !stored.deleted
                && let Some(searchable) = unless_damaged(presentation.searchable(store, stored))?
            {
                self.writer.add(&searchable)?;
            }
            if self.writer.is_full() {
                self.writer.commit(self.writer.committed.clone())?;
            }
        }
        Ok(())
    }
}

/// One unreadable record must not keep all the others from being found.
fn unless_damaged<T>(read: store::Result<T>) -> store::Result<Option<T>> {
    match read {
        Err(cause @ store::Error::Damaged(_)) => {
            tracing::error!("not indexed: {cause}");
            Ok(None)
        }
        other => other.map(Some),
    }
}
