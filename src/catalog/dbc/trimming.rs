//! A library sends an enrichment as the whole record that it wants to see. Only the difference is kept.

use std::collections::HashSet;

use super::classification::{self, is_classification};
use super::fields::{SIGNATURE, without};
use crate::marc::{Field, Record};

/// An enrichment has these whether or not it adds anything.
const FRAME: [&str; 3] = ["001", "004", "996"];
/// Cross references, whose *z names the field that they lead to.
const REFERENCES: [&str; 3] = ["900", "910", "945"];

/// `base` is the record that the enrichment lies on.
pub fn trim(sent: &Record, base: &Record) -> Record {
    let is_classified_alike =
        classification::is_in(base) && classification::changes(base, sent).is_empty();
    let offered =
        || sent.fields.iter().filter(|field| !(is_classified_alike && is_classification(field)));
    let offered_tags: HashSet<_> = offered().map(|field| field.tag.as_str()).collect();
    let base_tags: HashSet<_> = base.fields.iter().map(|field| field.tag.as_str()).collect();
    let in_base: HashSet<_> = base.fields.iter().map(comparable).collect();
    let is_kept = |field: &&Field| match field.tag.as_str() {
        tag if is_classification(field) || FRAME.contains(&tag) || !base_tags.contains(tag) => true,
        tag if REFERENCES.contains(&tag) => {
            field.value("z").is_some_and(|target| offered_tags.contains(target))
        }
        _ => !in_base.contains(&comparable(field)),
    };
    Record { leader: sent.leader.clone(), fields: offered().filter(is_kept).cloned().collect() }
}

/// 004 *n is a code of the library's own, and reason enough to keep the record.
pub fn adds_nothing(enrichment: &Record) -> bool {
    enrichment.fields.iter().all(|field| FRAME.contains(&field.tag.as_str()))
        && enrichment.value("004", "n").is_none()
}

/// Without the indicators, and without the subfields that clients do not show.
fn comparable(field: &Field) -> Field {
    let shown = without(field, &[SIGNATURE, "0", "1", "4"]);
    Field::data(field.tag.clone(), "", shown.subfields().to_vec())
}
