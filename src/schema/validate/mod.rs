//! The one validator. It walks a record once, in the order in which DBC's engine reports.

mod field;
mod run;
mod stored;
mod structure;

use indexmap::IndexMap;

pub(super) use run::Site;
use run::{Place, Run};
pub(super) use stored::Contents;
pub use stored::{NothingStored, StoredRecords};
pub use structure::NOT_BIBLIOGRAPHIC;

use super::{Finding, Schema, Severity};
use crate::marc::{Flavour, Record};
use crate::messages::{self, labelled};

/// The danMARC2 fields whose *a is the id of another record.
const LINKS: [&str; 7] = ["011", "013", "014", "015", "016", "017", "018"];

impl Schema {
    /// Everything that is wrong with a record.
    pub fn validate(&self, record: &Record, stored: &dyn StoredRecords) -> Vec<Finding> {
        let run = Run::new(self, record, stored);
        let danmarc = self.flavour == Flavour::Danmarc2;
        if danmarc && is_deletion(&run) {
            // Nobody should have to correct a record in order to be rid of it.
            for (at, field) in record.fields.iter().enumerate() {
                structure::check_field(&run, at, field);
            }
            return run.take_findings();
        }
        structure::check_kind(&run);
        structure::check_leader(&run);
        if danmarc {
            check_self_references(&run);
        }
        check_fields(&run);
        run.take_findings()
    }
}

/// Whether the record is marked as deleted, in a way that the schema allows.
fn is_deletion(run: &Run<'_>) -> bool {
    let status = run.record.field("004").filter(|_| run.record.is_marked_deleted());
    let Some(status) = status else { return false };
    let marked = status.subfields().iter().find(|subfield| subfield.code == "r");
    let (Some(mark), Some(def)) = (marked, run.schema.field("004")) else { return false };
    field::check_subfield(run, Place::field(0, status, Some(def)), status, def, 0, mark);
    run.take_findings().is_empty()
}

fn check_self_references(run: &Run<'_>) {
    let Some(id) = run.record.value("001", "a") else { return };
    for field in run.record.fields.iter().filter(|field| LINKS.contains(&&*field.tag)) {
        for _ in field.values("a").filter(|&target| target == id) {
            let message = messages::self_reference(&field.tag, id);
            run.fault(Place::RECORD, "self-reference", message);
        }
    }
}

fn check_fields(run: &Run<'_>) {
    let schema = run.schema;
    let mut listed = vec![0_usize; schema.fields.len()];
    let mut unlisted: IndexMap<&str, usize> = IndexMap::new();
    for (at, field) in run.record.fields.iter().enumerate() {
        if !structure::check_field(run, at, field) {
            continue;
        }
        if let Some(position) = schema.position(&field.tag) {
            listed[position] += 1;
            field::check(run, at, field, &schema.fields[position]);
        } else if schema.is_free_tag(&field.tag) {
            field::check_free(run, at, field);
        } else {
            *unlisted.entry(&field.tag).or_default() += 1;
            let message = messages::unknown_field(&schema.name);
            run.fault(Place::field(at, field, None), "unknown-field", message);
        }
    }

    for (site, rule) in run.sites(Place::RECORD, &schema.rules) {
        rule.record(&site);
    }
    let counted = || schema.fields().zip(listed.iter().copied());
    for (def, _) in counted().filter(|&(def, count)| def.mandatory && count == 0) {
        let message = messages::missing_field(labelled(&*def.tag, def.label.clone()));
        run.report(Place::about(def), Severity::Error, "missing-field", message);
    }
    for (def, count) in counted().filter(|&(def, count)| !def.repeatable && count > 1) {
        let message = messages::repeated_field(labelled(&*def.tag, def.label.clone()), count);
        run.fault(Place::about(def), "repeated-field", message);
    }
    for (tag, count) in unlisted.into_iter().filter(|&(_, count)| schema.strict && count > 1) {
        let message = messages::repeated_unknown_field(tag, count);
        run.fault(Place::RECORD, "repeated-field", message);
    }
}
