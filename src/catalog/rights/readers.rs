//! Who may search and read, and what the public is shown.

use crate::auth::Caller;
use crate::catalog::Catalog;
use crate::store::Environment;
use crate::store::records::Stored;

/// The item subfields that hold purchase data ($d $e $g $v $w) and internal notes ($x).
const STAFF_ONLY: [&str; 6] = ["d", "e", "g", "v", "w", "x"];

impl Catalog {
    /// The rule of SRU, the public REST routes and the search and record pages. Does not block.
    pub fn may_read(&self, caller: Option<&Caller>) -> bool {
        caller.is_some()
            || self.policy.public_reading
            || self.store.identity().environment == Environment::Test
    }
}

/// The record as those doors show it, to anybody.
pub fn for_the_public(mut stored: Stored) -> Stored {
    for item in &mut stored.items {
        item.subfields.retain(|subfield| is_public_in_items(&subfield.code));
    }
    stored
}

pub fn is_public_in_items(code: &str) -> bool {
    !STAFF_ONLY.contains(&code)
}
