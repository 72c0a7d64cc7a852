//! How large a record may be.

use crate::catalog::refusal::fatal;
use crate::marc::{Record, Subfield};
use crate::messages::{self, Message};
use crate::schema::Finding;
use crate::store::records::Item;

/// For a record, and again for its items. Counted as ISO 2709 would count it.
const MAX_BYTES: usize = 4 << 20;

pub fn fault(record: &Record) -> Option<Finding> {
    too_large(messages::record_too_large, of_record(record))
}

pub fn fault_of_items(items: &[Item]) -> Option<Finding> {
    too_large(messages::items_too_large, of_items(items))
}

fn of_record(record: &Record) -> usize {
    let fields = record
        .fields
        .iter()
        .map(|field| 13 + field.control_value().map_or(0, str::len) + size_of(field.subfields()));
    record.leader.len() + fields.sum::<usize>()
}

fn of_items(items: &[Item]) -> usize {
    items.iter().map(|item| 13 + size_of(&item.subfields)).sum()
}

fn size_of(subfields: &[Subfield]) -> usize {
    subfields.iter().map(|subfield| 1 + subfield.code.len() + subfield.value.len()).sum()
}

fn too_large(message: fn(usize, usize) -> Message, bytes: usize) -> Option<Finding> {
    (bytes > MAX_BYTES).then(|| fatal("too-large", None, None, message(bytes, MAX_BYTES)))
}
