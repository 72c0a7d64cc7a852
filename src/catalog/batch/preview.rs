//! What somebody who looks at a batch needs to know before acting on it.

use super::{Action, Batch, Entry, MatchRule, State, Status, ledger};
use crate::catalog::lookup::Neighbours;
use crate::catalog::{Catalog, Refusal};
use crate::messages;
use crate::schema::Finding;
use crate::store::records;

/// How many of the latest batches, and of a batch's first records, a look for doubles takes in.
const SAMPLE: usize = 200;

impl Catalog {
    /// Another batch of the library's that has the same records, and has not been reverted.
    pub fn batch_with_same_input(&self, batch: &Batch) -> Result<Option<Batch>, Refusal> {
        let mut twin = None;
        for other in ledger::batches(&self.store).take(SAMPLE) {
            let other = other?;
            let is_twin = other.id != batch.id
                && (other.digest, &other.plan.library) == (batch.digest, &batch.plan.library)
                && other.digest != [0; 32];
            match other.state {
                State::Committed | State::Committing if is_twin => return Ok(Some(other)),
                State::Staged if is_twin => twin = Some(other),
                _ => {}
            }
        }
        Ok(twin)
    }

    /// Of the first records that a staged batch would add without matching: how many have the
    /// control number or an ISBN of one of the library's records, and how many were looked at.
    pub fn unmatched_doubles(&self, batch: &Batch) -> Result<(usize, usize), Refusal> {
        let (mut doubles, mut sample) = (0, 0);
        if batch.plan.rules.match_rule.is_some() {
            return Ok((doubles, sample));
        }
        let (store, library) = (&*self.store.snapshot()?, &batch.plan.library);
        for entry in ledger::entries(store, batch.id, 1).take(SAMPLE) {
            let entry = entry?;
            let is_added = (entry.action, entry.status) == (Action::Add, Status::Pending);
            let Some(flavour) = entry.flavour.filter(|_| is_added) else { continue };
            let record = ledger::held(store, batch.id, entry.position)?;
            let find = |rule| self.find_match(store, &rule, library, (&record, flavour));
            let found = [find(MatchRule::ControlNumber)?, find(MatchRule::Isbn)?];
            doubles += usize::from(found.iter().flatten().any(|it| it.stored.library == *library));
            sample += 1;
        }
        Ok((doubles, sample))
    }

    /// The schema's findings in an entry's record. An entry stores only their codes, so the record
    /// is validated again. `entry` must come from this batch.
    pub fn findings_of(&self, batch: &Batch, entry: &Entry) -> Result<Vec<Finding>, Refusal> {
        let Some(flavour) = entry.flavour.filter(|_| entry.findings > 0) else {
            return Ok(Vec::new());
        };
        let (record, name) = match (entry.status, entry.versions.first()) {
            (Status::Pending, _) => {
                // A commit may have taken it out of the reservoir since the entry was read.
                let Ok(record) = ledger::held(&self.store, batch.id, entry.position) else {
                    return Ok(Vec::new());
                };
                let (rules, replaces) = (&batch.plan.rules, entry.action == Action::Replace);
                let code = if replaces { &rules.overlay_schema } else { &rules.schema };
                let name = match (code, entry.matched_record().filter(|_| replaces)) {
                    (None, Some(matched)) => {
                        records::latest(&self.store, matched)?.map(|it| it.schema)
                    }
                    _ => code
                        .as_deref()
                        .and_then(|code| self.policy.schema_named(code))
                        .map(Into::into),
                };
                (record, name)
            }
            (_, Some(&(biblionumber, version))) => {
                let stored = self.version(biblionumber, version)?;
                (stored.record, Some(stored.schema))
            }
            _ => return Ok(Vec::new()),
        };
        let schemas = self.schemas();
        let find = |name: &str| schemas.usual_framework(name, flavour).or(schemas.find(name).ok());
        let named = name.as_deref().and_then(find);
        let neighbours = Neighbours::new(&self.store);
        let mut findings =
            named.unwrap_or_else(|| schemas.general(flavour)).validate(&record, &neighbours);
        neighbours.finish()?;
        // The others arise only here, where the rest of the batch is missing and no id is drawn.
        findings.retain(|finding| {
            entry.codes.is_empty() || entry.codes.iter().any(|code| code == finding.code)
        });
        Ok(findings)
    }
}

impl Batch {
    pub(super) fn must_be_as_seen(&self, step: Option<u64>) -> Result<(), Refusal> {
        match step {
            Some(step) if step != self.step => {
                Err(Refusal::BatchState(messages::batch_has_changed(self.id)))
            }
            _ => Ok(()),
        }
    }
}

impl Entry {
    pub(super) fn note_findings(&mut self, findings: &[Finding]) {
        self.findings = findings.len() as u64;
        for finding in findings {
            if !self.codes.iter().any(|code| code == finding.code) {
                self.codes.push(finding.code.into());
            }
        }
    }
}
