//! Finds the stored record that an incoming one is a copy of.

use std::collections::HashSet;

use super::overlay_rules::MatchRule;
use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::keys;
use crate::catalog::record::stamps::NUMBER_TAG;
use crate::marc::{Flavour, Record};
use crate::store::records::{self, Key, Stored};
use crate::store::{Read, Result};

/// For each number in the record.
const MOST_CANDIDATES: usize = 200;

/// Of several, the one with the same danMARC2 id, or else the oldest of the given library, or
/// else the oldest. A record of another flavour is no match.
pub fn find(
    store: &dyn Read,
    rule: Option<MatchRule>,
    library: &str,
    record: &Record,
    flavour: Flavour,
) -> Result<Option<Stored>> {
    let keys: Vec<Key> = match rule {
        None => return Ok(None),
        Some(MatchRule::Isbn) => keys::isbns(record, flavour).collect(),
        Some(MatchRule::Issn) => keys::issns(record, flavour).collect(),
        Some(MatchRule::ControlNumber) => keys::control_number(record).into_iter().collect(),
        Some(MatchRule::KohaBiblio) => {
            let number = record.value(NUMBER_TAG, "c").and_then(|text| text.trim().parse().ok());
            let found = number.map_or(Ok(None), |number| records::live(store, number))?;
            return Ok(found.filter(|stored| stored.flavour == flavour));
        }
    };
    if let Ok(id) = RecordId::read(record)
        && let Some(same) = id.live(store)?
        && let held = keys::of(&same)
        && keys.iter().any(|key| held.contains(key))
    {
        return Ok(Some(same));
    }
    let (mut foreign, mut seen) = (None, HashSet::new());
    for key in keys {
        for biblionumber in key.holders(store, MOST_CANDIDATES)? {
            // This runs under the write lock, and one record may hold thousands of the keys.
            if !seen.insert(biblionumber) {
                continue;
            }
            match records::live(store, biblionumber)?.filter(|stored| stored.flavour == flavour) {
                Some(own) if own.library == library => return Ok(Some(own)),
                other => foreign = foreign.or(other),
            }
        }
    }
    Ok(foreign)
}
