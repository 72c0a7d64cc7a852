//! The fields that an editor must leave alone.

use super::items::ITEM_TAG;
use super::stamps::NUMBER_TAG;
use crate::marc::{Flavour, Record};
use crate::messages;
use crate::schema::{Finding, Severity};

pub const ITEM_TYPE_TAG: &str = "942";
const CHANGED_TAG: &str = "005";

/// The tags that Koha keeps for itself.
pub fn tags(flavour: Flavour) -> &'static [&'static str] {
    match flavour {
        Flavour::Danmarc2 => &[],
        Flavour::Marc21 => &[NUMBER_TAG, ITEM_TYPE_TAG, ITEM_TAG],
        Flavour::Unimarc => &[NUMBER_TAG, ITEM_TYPE_TAG, ITEM_TAG, super::unimarc_items::TAG],
    }
}

/// Those, the stamps, and a danMARC2 record's id once it has one: each a tag, or a tag and a code.
pub fn places(flavour: Flavour, opened: &Record) -> Vec<&'static str> {
    match flavour {
        Flavour::Danmarc2 => {
            ["001c", "001d"].into_iter().chain(id(opened).map(|_| "001a")).collect()
        }
        _ => [&[CHANGED_TAG], tags(flavour)].concat(),
    }
}

/// Undoes what was done to the reserved fields and the id since the record was opened, and warns
/// of each. Stamps are left for the save to set.
pub fn put_back(record: &mut Record, opened: &Record, flavour: Flavour) -> Vec<Finding> {
    let mut undone = Vec::new();
    for &tag in tags(flavour) {
        if !record.tagged(tag).eq(opened.tagged(tag)) {
            record.replace_tagged(tag, opened);
            undone.push(tag);
        }
    }
    if let Some((id, field)) = id(opened).zip(record.field_mut("001"))
        && field.value("a") != Some(id)
    {
        field.set("a", id);
        undone.push("001 *a");
    }
    let warning = |place| Finding::new(Severity::Warning, "reserved", messages::reserved(place));
    undone.into_iter().map(warning).collect()
}

fn id(record: &Record) -> Option<&str> {
    record.value("001", "a").filter(|id| !id.is_empty())
}
