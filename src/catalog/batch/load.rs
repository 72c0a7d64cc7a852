//! Reads files into a batch.

use std::io;

use sha2::{Digest, Sha256};

use super::apply::may_wait;
use super::run::{Run, for_one_step};
use super::{Action, Batch, Entry, Plan, State, Status, Watch, holdings, ledger};
use crate::catalog::record::stamps;
use crate::catalog::{Actor, Catalog, Refusal};
use crate::marc::{self, Flavour, Loaded, Reader, Record};
use crate::messages::{self, Message};
use crate::store::codec;

/// A slice is one transaction. Slices start small, so that the first records are soon stored, and
/// grow, since a commit costs much the same for few as for many.
const SLICE_RECORDS: (u64, u64) = (64, 1024);
const SLICE_BYTES: usize = 4 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Into the reservoir, with a forecast for each record.
    Stage,
    /// Straight into the catalogue.
    Direct,
}

/// A batch whose input is being read. If it is dropped unfinished, it can be resumed or reverted.
pub struct Loading<'a> {
    run: Run<'a>,
    watch: Watch<'a>,
    /// The records met, also those that an earlier run has dealt with.
    met: u64,
    digest: [u8; 32],
    /// Each record that is read but not stored, with the digest of the input up to it.
    slice: Vec<(Entry, Option<Record>, [u8; 32])>,
    slice_bytes: usize,
    buffer: Vec<u8>,
}

impl Catalog {
    /// Makes a batch of one input, which may be in any format and compressed.
    pub fn import(
        &self,
        actor: Actor<'_>,
        plan: Plan,
        mode: Mode,
        input: impl io::Read,
    ) -> Result<Batch, Refusal> {
        let mut unheard = |_: &Batch, _: &[Entry]| ();
        let mut loading = self.begin_import(actor, plan, mode, &mut unheard)?;
        let name = loading.batch().plan.file_name.clone();
        let read = loading.read(if name.is_empty() { "the input" } else { &name }, input);
        match (read, loading.batch()) {
            (Err(Refusal::BadImport(cause)), Batch { id: id @ 1.., counts, .. }) => {
                Err(Refusal::BadImport(messages::partly_loaded(cause, id, counts.records)))
            }
            (read, _) => read.and_then(|_| loading.finish()),
        }
    }

    /// Nothing is stored until records have been read, so input that is not MARC leaves no batch.
    pub fn begin_import<'a>(
        &'a self,
        actor: Actor<'a>,
        plan: Plan,
        mode: Mode,
        watch: Watch<'a>,
    ) -> Result<Loading<'a>, Refusal> {
        let state = if mode == Mode::Stage { State::Staging } else { State::Loading };
        Ok(Loading::new(Run::of_new(self, actor, plan, state)?, watch))
    }

    /// Goes on with an interrupted import, by its own plan. Read the same input from its start.
    pub fn resume_import<'a>(
        &'a self,
        actor: Actor<'a>,
        id: u64,
        watch: Watch<'a>,
    ) -> Result<Loading<'a>, Refusal> {
        let run = Run::of_stored(self, actor, id, |batch| match batch.state {
            State::Staging | State::Loading | State::Committing => Ok(()),
            _ => Err(batch.refuse(messages::cannot_resume)),
        })?;
        Ok(Loading::new(run, watch))
    }
}

impl<'a> Loading<'a> {
    fn new(run: Run<'a>, watch: Watch<'a>) -> Self {
        let (slice, buffer) = Default::default();
        Self { run, watch, met: 0, digest: [0; 32], slice, slice_bytes: 0, buffer }
    }

    /// Its id is 0 until something is stored.
    pub fn batch(&self) -> &Batch {
        &self.run.batch
    }

    /// Returns how many records the file has.
    pub fn read(&mut self, file: &str, input: impl io::Read) -> Result<u64, Refusal> {
        let before = self.met;
        let unreadable = |cause| Refusal::BadImport(messages::unreadable_file(file, cause));
        for found in Reader::new(input, self.batch().plan.read).map_err(unreadable)? {
            let marc::Placed { number, offset, outcome } = found.map_err(unreadable)?;
            self.note(outcome.as_ref().ok());
            let known = self.batch().counts.records;
            if self.met == known && self.digest != self.batch().digest {
                return Err(self.other_input());
            }
            if self.met <= known {
                continue;
            }
            if self.batch().state == State::Committing {
                return Err(self.batch().refuse(messages::cannot_extend));
            }
            let (entry, record) = match outcome {
                Ok(Loaded { record, flavour, warnings }) => {
                    (Entry::describing(&record, flavour, warnings), Some(record))
                }
                Err(cause) => {
                    let (action, status) = (Action::Skip, Status::Done);
                    let cause = Some(Message::from(cause).into());
                    (Entry { action, status, cause, ..Entry::default() }, None)
                }
            };
            let entry = Entry { position: self.met, file: file.into(), number, offset, ..entry };
            self.slice.push((entry, record, self.digest));
            self.slice_bytes += self.buffer.len();
            let records = (self.met / 16).clamp(SLICE_RECORDS.0, SLICE_RECORDS.1);
            if self.slice.len() as u64 >= records || self.slice_bytes >= SLICE_BYTES {
                self.store_slice()?;
            }
        }
        Ok(self.met - before)
    }

    /// Call it when all the input has been read.
    pub fn finish(mut self) -> Result<Batch, Refusal> {
        if self.met < self.batch().counts.records {
            return Err(self.other_input());
        }
        self.store_slice()?;
        let Self { mut run, watch, .. } = self;
        if run.batch.state == State::Staging {
            run.forecast(watch)?;
            return run.end(State::Staged);
        }
        run.enter(State::Committing)?;
        run.empty_reservoir(watch)?;
        run.end(State::Committed)
    }

    fn note(&mut self, loaded: Option<&Loaded>) {
        self.buffer.clear();
        if let Some(loaded) = loaded {
            codec::put_record(&mut self.buffer, &loaded.record);
        }
        self.digest =
            Sha256::new_with_prefix(self.digest).chain_update(&self.buffer).finalize().into();
        self.met += 1;
    }

    fn other_input(&self) -> Refusal {
        let Batch { id, counts, plan, .. } = self.batch();
        Refusal::BadImport(messages::other_input(counts.records, id, &plan.file_name))
    }

    fn store_slice(&mut self) -> Result<(), Refusal> {
        let Run { catalog, actor, ref batch, .. } = self.run;
        let is_direct = batch.state == State::Loading;
        let (mut work, mut highest) = (Vec::with_capacity(self.slice.len()), batch.highest);
        catalog.prepare_to_match(&batch.plan)?;
        for (mut entry, record, digest) in self.slice.drain(..) {
            // A record that needs a new number waits until all that are to be kept are known.
            let kept = record.as_ref().filter(|_| batch.plan.rules.keep_ids);
            let is_due = kept.is_none_or(|record| note_numbers(record, &mut entry, &mut highest));
            // Only a record that may have to wait is both saved and kept.
            let (to_hold, to_save) = match record {
                Some(record) if is_direct && is_due => {
                    (may_wait(&record, &entry).then(|| record.clone()), Some(record))
                }
                record => (record, None),
            };
            let to_save = to_save.map(|record| catalog.prepare(actor, batch, record, &entry));
            work.push((entry, to_hold, to_save, digest));
        }
        self.slice_bytes = 0;
        let mut work = work.into_iter();
        loop {
            let mut entries = self.run.step(|transaction, batch| {
                let mut entries = Vec::with_capacity(work.len());
                for (mut entry, to_hold, to_save, digest) in for_one_step(&mut work) {
                    batch.counts.add(&entry);
                    if let Some(record) = to_save {
                        let patient = to_hold.is_some();
                        catalog.decide(transaction, actor, batch, &mut entry, record, patient)?;
                    }
                    if let Some(record) = to_hold.filter(|_| entry.status == Status::Pending) {
                        ledger::hold(transaction, batch.id, entry.position, &record);
                    }
                    entries.push(entry);
                    batch.digest = digest;
                }
                ledger::put_slice(transaction, batch.id, &entries);
                batch.highest = highest;
                Ok(entries)
            })?;
            entries.retain(|entry| entry.status == Status::Done);
            (self.watch)(&self.run.batch, &entries);
            if work.len() == 0 {
                return Ok(());
            }
        }
    }
}

/// Raises `highest` to the record's own numbers, and tells whether it and all its items have one.
fn note_numbers(record: &Record, entry: &mut Entry, highest: &mut (u64, u64)) -> bool {
    let flavour = entry.flavour.unwrap_or(Flavour::Marc21);
    let number = stamps::biblionumber_in(record, flavour);
    if number.is_none() && flavour != Flavour::Danmarc2 {
        entry.warnings.push(messages::no_number_to_keep().into());
    }
    let items: Vec<_> = holdings::numbers_in(record, flavour).collect();
    highest.0 = highest.0.max(number.unwrap_or(0));
    highest.1 = items.iter().flatten().copied().fold(highest.1, u64::max);
    number.is_some() && !items.contains(&None)
}
