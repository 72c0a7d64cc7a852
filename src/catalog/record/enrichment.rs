//! How a library's enrichment is laid on a common record, as DBC's merged view does it.

use crate::marc::{Field, Record};

/// The fields that decide where a book stands on the shelf.
pub const CLASSIFICATION_TAGS: [&str; 9] =
    ["008", "009", "038", "039", "100", "110", "239", "245", "652"];
/// The library whose enrichments all schools share.
pub const SHARED_SCHOOL: &str = "300000";

/// These are always the common record's.
const IGNORED: [&str; 5] = ["010", "020", "990", "991", "996"];
/// Each of these replaces all fields with its tag.
const REPLACING: [&str; 13] =
    ["001", "004", "005", "006", "013", "014", "017", "035", "036", "240", "243", "247", "300"];

pub fn is_school(library: &str) -> bool {
    library.len() == 6 && library.starts_with('3') && library != SHARED_SCHOOL
}

/// Tags with a letter, such as y08, are private to the library that wrote them.
pub fn has_letter(field: &Field) -> bool {
    !field.tag.bytes().all(|byte| byte.is_ascii_digit())
}

/// The common record with each enrichment laid on it in turn. `own_letters` says that the last
/// enrichment is the asking library's own, so that its tags with a letter are kept.
pub fn merged(common: &Record, enrichments: &[&Record], own_letters: bool) -> Record {
    let mut merged = common.clone();
    for (place, enrichment) in enrichments.iter().enumerate() {
        lay_on(&mut merged, enrichment, own_letters && place + 1 == enrichments.len());
    }
    merged
}

fn lay_on(record: &mut Record, enrichment: &Record, keep_letters: bool) {
    // An old class mark in 654 goes with the classification.
    let classifies =
        |field: &Field| CLASSIFICATION_TAGS.contains(&&*field.tag) || field.tag == "654";
    let reclassifies = enrichment.fields.iter().any(classifies);
    let replaced: Vec<_> =
        REPLACING.into_iter().filter(|tag| enrichment.field(tag).is_some()).collect();
    record.fields.retain(|field| {
        !(has_letter(field)
            || replaced.contains(&&*field.tag)
            || (reclassifies && classifies(field)))
    });
    let is_added =
        |field: &&Field| !IGNORED.contains(&&*field.tag) && (keep_letters || !has_letter(field));
    record.fields.extend(enrichment.fields.iter().filter(is_added).cloned());
    // The sort is stable, so the enrichment's fields follow the others with their tag.
    record.fields.sort_by(|one, other| one.tag.cmp(&other.tag));
}
