//! Which libraries hold a publication. DBC keeps a register of that; here the items tell.

use std::collections::BTreeSet;

use crate::catalog::record::danmarc::RecordId;
use crate::store::{Read, Result};

/// The libraries that have an item on their own record with this id, or that an item of the common
/// record names in $a. Deleted records count, because the books are still there.
pub fn holders(store: &dyn Read, id: &str) -> Result<BTreeSet<String>> {
    let common = RecordId::common(id);
    let mut holders = BTreeSet::new();
    for item in common.latest(store)?.iter().flat_map(|stored| &stored.items) {
        let home = item.subfields.iter().find(|subfield| subfield.code == "a");
        holders.extend(home.map(|home| home.value.trim().to_owned()));
    }
    for stored in common.namesakes(store)?.iter().filter(|stored| !stored.items.is_empty()) {
        holders.extend(RecordId::of(stored).filter(|id| !id.is_common()).map(|id| id.library));
    }
    Ok(holders)
}
