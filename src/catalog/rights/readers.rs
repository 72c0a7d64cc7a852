//! Who may search and read, and what the public is shown.

use crate::auth::{Caller, Role};
use crate::catalog::record::unimarc_items;
use crate::catalog::{Catalog, Refusal};
use crate::search::Audience;
use crate::store::Environment;
use crate::store::records::Stored;

/// The item subfields that hold purchase data ($d $e $g $v $w) and internal notes ($x), and the one
/// in which Koha's REST API carries whatever else a site keeps.
const STAFF_ONLY: [&str; 7] = ["d", "e", "g", "v", "w", "x", "#extended_subfields"];

impl Catalog {
    /// The rule of SRU, OAI-PMH, the public REST routes and the search and record pages. Does not block.
    pub fn may_read(&self, caller: Option<&Caller>) -> bool {
        caller.is_some()
            || self.policy.public_reading
            || self.store.identity().environment == Environment::Test
    }
}

/// Whether a caller's searches find suppressed records.
pub fn audience_of(caller: Option<&Caller>) -> Audience {
    if caller.is_some() { Audience::Staff } else { Audience::Public }
}

/// The record as this caller may see it. Without a login a suppressed record does not exist, and
/// only its own library and admins see all of its items.
pub fn as_seen_by(stored: Stored, caller: Option<&Caller>) -> Result<Stored, Refusal> {
    match caller {
        None if stored.is_suppressed() => Err(Refusal::NotFound(stored.biblionumber)),
        Some(it) if it.role == Role::Admin || it.library == stored.library => Ok(stored),
        _ => Ok(for_the_public(stored)),
    }
}

/// The record without what its items hold for staff alone.
pub fn for_the_public(mut stored: Stored) -> Stored {
    for item in &mut stored.items {
        item.subfields.retain(|subfield| is_public_in_items(&subfield.code));
    }
    stored
}

/// Koha's 995 has no standard place for prices and internal notes, so each UNIMARC site has chosen
/// its own. Any subfield that a site has added may be one of them.
pub fn is_public_in_items(code: &str) -> bool {
    !STAFF_ONLY.contains(&code) && !unimarc_items::is_added_by_site(code)
}
