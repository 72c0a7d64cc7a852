//! How many of a batch's entries stand how. Each slice's summary is stored beside it, so a large
//! batch is counted and filtered without reading the slices that have nothing to show.

use std::collections::BTreeMap;

use compact_str::format_compact;
use serde::{Deserialize, Serialize};

use super::{Action, Batch, Entry, Status, ledger};
use crate::catalog::{Catalog, Refusal};
use crate::marc::Text;

/// Something that is true of an entry. Each has exactly one of the first three.
#[derive(Debug, Clone, Copy)]
pub enum Label<'a> {
    Pending(Action),
    Done(Action),
    /// Reverted, left alone or discarded.
    Undone(Status),
    Doubtful,
    AnyFinding,
    Finding(&'a str),
}

impl Label<'_> {
    /// As it is stored.
    fn name(self) -> Text {
        match self {
            Self::Pending(action) => format_compact!("to {action}"),
            Self::Done(action) => format_compact!("{action}"),
            Self::Undone(status) => format_compact!("{status}"),
            Self::Doubtful => "doubtful".into(),
            Self::AnyFinding => "findings".into(),
            Self::Finding(code) => format_compact!("finding {code}"),
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Summary {
    entries: BTreeMap<Text, u64>,
    /// The items of the pending entries.
    pub items_to_come: u64,
    /// The items that the batch has put into the catalogue, and not taken out again.
    pub items_there: u64,
}

impl Summary {
    pub(super) fn of(entries: &[Entry]) -> Self {
        let mut summary = Self::default();
        for entry in entries {
            entry.labels().for_each(|label| *summary.entries.entry(label.name()).or_default() += 1);
            match entry.status {
                Status::Pending => summary.items_to_come += entry.items,
                Status::Done | Status::LeftAlone => summary.items_there += entry.items,
                Status::Reverted | Status::Discarded => {}
            }
        }
        summary
    }

    /// No entry may have two of the labels.
    pub fn count(&self, labels: &[Label<'_>]) -> u64 {
        labels.iter().filter_map(|label| self.entries.get(&label.name())).sum()
    }
}

impl Entry {
    fn labels(&self) -> impl Iterator<Item = Label<'_>> {
        let standing = match self.status {
            Status::Pending => Label::Pending(self.action),
            Status::Done => Label::Done(self.action),
            status => Label::Undone(status),
        };
        let marks =
            [(!self.doubts.is_empty(), Label::Doubtful), (self.findings > 0, Label::AnyFinding)];
        let marks = marks.into_iter().filter_map(|(holds, label)| holds.then_some(label));
        marks.chain([standing]).chain(self.codes.iter().map(|code| Label::Finding(code)))
    }
}

impl Catalog {
    pub fn batch_summary(&self, batch: &Batch) -> Result<Summary, Refusal> {
        let mut sum = Summary::default();
        for found in ledger::summaries(&self.store, batch.id) {
            let (_, part) = found?;
            part.entries
                .into_iter()
                .for_each(|(name, count)| *sum.entries.entry(name).or_default() += count);
            sum.items_to_come += part.items_to_come;
            sum.items_there += part.items_there;
        }
        Ok(sum)
    }

    /// Up to `limit` of the entries that have one of the labels, leaving out the first `offset`.
    pub fn labelled_entries(
        &self,
        batch: &Batch,
        labels: &[Label<'_>],
        mut offset: usize,
        limit: usize,
    ) -> Result<Vec<Entry>, Refusal> {
        let names: Vec<_> = labels.iter().map(|label| label.name()).collect();
        let is_wanted = |entry: &Entry| entry.labels().any(|label| names.contains(&label.name()));
        let mut entries = Vec::new();
        for found in ledger::summaries(&self.store, batch.id) {
            let (position, summary) = found?;
            let count = summary.count(labels) as usize;
            if count > offset {
                let slice = ledger::slice(&self.store, batch.id, position)?.unwrap_or_default();
                let room = limit - entries.len();
                entries.extend(slice.into_iter().filter(is_wanted).skip(offset).take(room));
            }
            offset = offset.saturating_sub(count);
            if entries.len() == limit {
                break;
            }
        }
        Ok(entries)
    }
}
