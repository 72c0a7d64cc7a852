//! A batch and its entries, as they are stored and shown.

use std::collections::BTreeMap;
use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Remark, Rules};
use crate::auth::Role;
use crate::catalog::{Actor, clock};
use crate::marc::{Flavour, ReadOptions, Record};
use crate::messages::{Bilingual, Language, Message};
use crate::schema::{Finding, Severity};
use crate::store::records::Door;

const LONGEST_TITLE: usize = 100;
const LONGEST_EXAMPLE: usize = 300;

/// What the caller decides about a new batch.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Plan {
    /// The owner of the batch, and of each new record that does not name its own.
    pub library: String,
    pub rules: Rules,
    pub read: ReadOptions,
    pub file_name: String,
    pub comments: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Batch {
    pub id: u64,
    pub plan: Plan,
    pub state: State,
    pub counts: Counts,
    /// The findings in the accepted records, by their code.
    pub findings: BTreeMap<String, Tally>,
    /// The login that made the batch, as `library/user`.
    pub by: String,
    pub door: Door,
    /// It was made by somebody who may write only for its library.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_confined: bool,
    pub created: Timestamp,
    pub changed: Timestamp,
    /// Counts the batch's transactions, so that a worker notices another.
    pub step: u64,
    /// Of the records read so far, to know the input again.
    pub(super) digest: [u8; 32],
    /// The highest biblionumber and item number in those records, if the batch keeps them.
    #[serde(default)]
    pub(super) highest: (u64, u64),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// Its input is being read into the reservoir.
    Staging,
    Staged,
    /// Its input is being read straight into the catalogue.
    Loading,
    Committing,
    Committed,
    Reverting,
    Reverted,
}

/// Entries by their action and by their status. While a batch is staged, the actions are a forecast.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Counts {
    pub records: u64,
    pub added: u64,
    pub replaced: u64,
    /// Matched records that only got items.
    pub items_only: u64,
    pub deleted: u64,
    /// Matched records that were as the batch would make them.
    pub unchanged: u64,
    pub ignored: u64,
    pub skipped: u64,
    /// Still in the reservoir.
    pub pending: u64,
    pub reverted: u64,
    pub left_alone: u64,
    /// Added or updated.
    pub items: u64,
    pub items_refused: u64,
    /// Items that the item action does not import.
    pub items_left_out: u64,
    /// Overlays that were doubted, whether they were made or skipped.
    pub doubtful: u64,
    /// Records that came with a biblionumber or item numbers, and got others.
    pub renumbered: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tally {
    pub severity: Severity,
    pub count: u64,
    /// The first one's message.
    pub example: Remark,
}

/// One record of the input, and what the batch would do or did with it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Entry {
    /// In the batch, from 1.
    pub position: u64,
    pub file: String,
    /// In the file, from 1.
    pub number: u64,
    /// In bytes of the uncompressed file.
    pub offset: u64,
    /// `None` if the record could not be read.
    pub flavour: Option<Flavour>,
    pub title: String,
    pub action: Action,
    pub status: Status,
    /// Why it is skipped, ignored, waiting, or left alone by a revert.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<Remark>,
    /// The record that it changed. In a forecast, only one that exists already.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub biblionumber: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matched: Option<Match>,
    /// Why it may be wrong to replace the match.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Remark>,
    /// It came with a biblionumber or item numbers, and got others.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_renumbered: bool,
    /// What the reader repaired or guessed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Remark>,
    /// How many cataloguing errors and warnings it was accepted with.
    #[serde(skip_serializing_if = "is_zero")]
    pub findings: u64,
    /// Their codes, each once.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub codes: Vec<crate::marc::Text>,
    #[serde(skip_serializing_if = "is_zero")]
    pub items: u64,
    #[serde(skip_serializing_if = "is_zero")]
    pub items_left_out: u64,
    /// The cause for each item that was refused.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub item_faults: Vec<Remark>,
    /// The biblionumber and number of each version that it made.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) versions: Vec<(u64, u64)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Match {
    Record(u64),
    /// In a forecast: one that the same batch would add.
    InBatch,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// Not decided yet, as for a volume whose head may come later in the input.
    #[default]
    Wait,
    Add,
    Replace,
    /// Leaves the matched record's fields, and gives it the items.
    ItemsOnly,
    /// A danMARC2 record that is marked as deleted deletes its match.
    Delete,
    /// The matched record is already as this would make it, so it gets no new version.
    Unchanged,
    /// As the rules ask.
    Ignore,
    /// It cannot be read, or the catalogue refuses it.
    Skip,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// The record is in the reservoir.
    #[default]
    Pending,
    Done,
    Reverted,
    /// The revert did not undo it.
    LeftAlone,
    /// The batch was reverted before its turn.
    Discarded,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

fn shortened(text: &str, bytes: usize) -> String {
    text[..text.floor_char_boundary(bytes)].to_owned()
}

impl Batch {
    /// Its id is 0 until it is stored.
    pub(super) fn new(actor: Actor<'_>, plan: Plan, state: State) -> Self {
        let now = clock::now();
        Self {
            id: 0,
            plan,
            state,
            counts: Counts::default(),
            findings: BTreeMap::new(),
            by: actor.caller.to_string(),
            door: actor.door,
            is_confined: actor.caller.role != Role::Admin,
            created: now,
            changed: now,
            step: 0,
            digest: [0; 32],
            highest: (0, 0),
        }
    }

    /// The actor, with no more rights than the batch's maker had. Otherwise one library could stage
    /// changes to another's records, and have an admin commit them.
    pub(super) fn confine<'a>(&'a self, actor: Actor<'a>) -> Actor<'a> {
        if self.is_confined { actor.confined_to(&self.plan.library) } else { actor }
    }

    /// The same batch with its remarks in one language, so that they serialise as plain strings.
    pub fn in_language(mut self, language: Language) -> Self {
        self.findings.values_mut().for_each(|tally| tally.example.settle(language));
        self
    }

    /// How many entries a commit or a revert has dealt with, and how many it has to.
    pub fn progress(&self) -> (u64, u64) {
        let counts = &self.counts;
        match self.state {
            State::Reverting | State::Reverted => {
                (counts.reverted + counts.left_alone, counts.changes())
            }
            _ => (counts.records - counts.pending, counts.records),
        }
    }

    pub(super) fn tally(&mut self, findings: &[Finding]) {
        for Finding { severity, code, message, .. } in findings {
            if let Some(tally) = self.findings.get_mut(*code) {
                tally.count += 1;
                tally.severity = tally.severity.max(*severity);
            } else {
                let [en, da] =
                    Language::ALL.map(|it| shortened(&message.word(it), LONGEST_EXAMPLE).into());
                let example = Message::from(Bilingual { en, da }).into();
                let tally = Tally { severity: *severity, count: 1, example };
                self.findings.insert((*code).to_owned(), tally);
            }
        }
    }
}

impl Counts {
    /// The entries that change the catalogue.
    pub fn changes(&self) -> u64 {
        self.added + self.replaced + self.items_only + self.deleted
    }

    pub(super) fn add(&mut self, entry: &Entry) {
        self.adjust(entry, |count, by| *count += by);
    }

    /// Changes an entry that is counted already.
    pub(super) fn change<T>(
        &mut self,
        entry: &mut Entry,
        change: impl FnOnce(&mut Entry) -> T,
    ) -> T {
        self.adjust(entry, |count, by| *count -= by);
        let value = change(entry);
        self.add(entry);
        value
    }

    fn adjust(&mut self, entry: &Entry, adjust: impl Fn(&mut u64, u64)) {
        let action = match entry.action {
            Action::Wait => None,
            Action::Add => Some(&mut self.added),
            Action::Replace => Some(&mut self.replaced),
            Action::ItemsOnly => Some(&mut self.items_only),
            Action::Delete => Some(&mut self.deleted),
            Action::Unchanged => Some(&mut self.unchanged),
            Action::Ignore => Some(&mut self.ignored),
            Action::Skip => Some(&mut self.skipped),
        };
        let status = match entry.status {
            Status::Done | Status::Discarded => None,
            Status::Pending => Some(&mut self.pending),
            Status::Reverted => Some(&mut self.reverted),
            Status::LeftAlone => Some(&mut self.left_alone),
        };
        for count in [Some(&mut self.records), action, status].into_iter().flatten() {
            adjust(count, 1);
        }
        adjust(&mut self.doubtful, (!entry.doubts.is_empty()).into());
        adjust(&mut self.renumbered, entry.is_renumbered.into());
        adjust(&mut self.items, entry.items);
        adjust(&mut self.items_refused, entry.item_faults.len() as u64);
        adjust(&mut self.items_left_out, entry.items_left_out);
    }
}

impl Entry {
    pub(super) fn describing(record: &Record, flavour: Flavour, warnings: Vec<String>) -> Self {
        let tag = if flavour == Flavour::Unimarc { "200" } else { "245" };
        let title = record.value(tag, "a").or_else(|| record.value(tag, "g")).unwrap_or_default();
        let title = shortened(title.trim_end_matches([' ', '/', ':']), LONGEST_TITLE);
        let warnings = warnings.into_iter().map(|text| Message::from(text).into()).collect();
        Self { flavour: Some(flavour), title, warnings, ..Self::default() }
    }

    /// Drops what an earlier try or a forecast found.
    pub(super) fn reset(&mut self) {
        (self.action, self.cause, self.biblionumber) = (Action::Wait, None, None);
        (self.findings, self.items, self.items_left_out) = (0, 0, 0);
        self.is_renumbered = false;
        self.codes.clear();
        self.item_faults.clear();
        self.versions.clear();
    }

    /// The same entry with its remarks in one language, so that they serialise as plain strings.
    pub fn in_language(mut self, language: Language) -> Self {
        self.remarks().for_each(|remark| remark.settle(language));
        self
    }

    pub(super) fn remarks(&mut self) -> impl Iterator<Item = &mut Remark> {
        let lists = [&mut self.warnings, &mut self.item_faults, &mut self.doubts];
        self.cause.iter_mut().chain(lists.into_iter().flatten())
    }

    /// The stored record that it matched.
    pub fn matched_record(&self) -> Option<u64> {
        match self.matched? {
            Match::Record(biblionumber) => Some(biblionumber),
            Match::InBatch => None,
        }
    }
}

impl State {
    /// Whether work on the batch has begun and not ended.
    pub fn is_under_way(self) -> bool {
        !matches!(self, Self::Staged | Self::Committed | Self::Reverted)
    }
}

/// As they are stored.
macro_rules! display_as_stored {
    ($($name:ty),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                let name = serde_json::to_value(self).map_err(|_| fmt::Error)?;
                out.pad(name.as_str().unwrap_or_default())
            }
        }
    )*};
}

display_as_stored!(State, Action, Status);
