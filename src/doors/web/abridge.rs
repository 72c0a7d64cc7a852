//! A page takes some hundred times the memory of the record that it shows, so very long records are
//! shown in part.

use hyper::StatusCode;

use super::trouble::Trouble;
use crate::catalog::Refusal;
use crate::limits;
use crate::marc::{Content, Field};

/// Fields and subfields together.
const MOST_PARTS: usize = 20_000;
/// What one of them takes in the template's context and in the HTML.
const PART_BYTES: usize = 2500;

fn parts(fields: &[Field]) -> usize {
    fields.iter().map(|field| 1 + field.subfields().len()).sum()
}

/// Charges the request for showing this many fields, subfields or rows of a table.
pub fn reserve(parts: usize) -> Result<(), Refusal> {
    Ok(limits::reserve(parts.saturating_mul(PART_BYTES))?)
}

/// Drops what a page has no room for, and tells whether there was any.
pub fn to_page(fields: &mut Vec<Field>) -> Result<bool, Refusal> {
    let (all, mut room) = (parts(fields), MOST_PARTS);
    fields.retain_mut(|field| {
        let Some(left) = room.checked_sub(1) else { return false };
        if let Content::Data { subfields, .. } = &mut field.content {
            subfields.truncate(left);
        }
        room = left - field.subfields().len();
        true
    });
    reserve(all.min(MOST_PARTS))?;
    Ok(all > MOST_PARTS)
}

/// The editor saves what it shows, so it takes a record whole or not at all.
pub fn admit_to_editor(fields: &[Field]) -> Result<(), Trouble> {
    let parts = parts(fields);
    if parts > MOST_PARTS {
        let cause = format!(
            "this record is too long for the editor, whose limit is {MOST_PARTS} fields and \
            subfields; download it, and import the changed file"
        );
        return Err(Trouble::Other(StatusCode::PAYLOAD_TOO_LARGE, cause));
    }
    Ok(reserve(parts)?)
}
