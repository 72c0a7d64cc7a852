//! Field 002, by which a common record says that it replaces another. It is then that one's heir.

use std::collections::BTreeSet;

use super::{Breach, holdings};
use crate::catalog::Refusal;
use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::record::key::Key;
use crate::marc::Record;
use crate::messages;
use crate::store::records::{self, Stored};
use crate::store::{self, Read};

/// The live common record whose 002 *a is this id.
pub fn heir_of(store: &dyn Read, id: &str) -> store::Result<Option<(RecordId, Stored)>> {
    other_holder(store, &danmarc::heir_key("a", id), id)
}

/// The ids in 002 *a.
pub fn replaced_by(record: &Record) -> BTreeSet<String> {
    danmarc::replaced(record).filter(|(code, _)| *code == "a").map(|(_, id)| id).collect()
}

/// Each id has one heir, and a record that has an heir can only be deleted.
pub fn check_claims(store: &dyn Read, id: &RecordId, record: &Record) -> Result<(), Refusal> {
    let conflict = |code, message| Err(Breach::conflict(code, message).into());
    for (code, replaced) in danmarc::replaced(record) {
        if code == "a" && replaced == id.id {
            return conflict("002-self", messages::replaces_itself());
        }
        if let Some((other, _)) = other_holder(store, &danmarc::heir_key(code, &replaced), &id.id)?
        {
            return conflict("002-taken", messages::replaced_already(code, &replaced, other.id));
        }
    }
    match heir_of(store, &id.id)? {
        Some((heir, _)) => conflict("002-taken", messages::has_heir(&id.id, heir.id)),
        None => Ok(()),
    }
}

/// Holdings under a deleted id are found only through its heir, so the heir may not let go of it.
/// `next` is the version that is to replace `stored`, or `None` for a delete.
pub fn check_releases(
    store: &dyn Read,
    stored: &Record,
    next: Option<&Record>,
) -> Result<(), Refusal> {
    for id in replaced_by(stored).difference(&next.map(replaced_by).unwrap_or_default()) {
        if RecordId::common(id).live(store)?.is_none()
            && let Some(holder) = holdings::holders(store, id)?.first()
        {
            let message = messages::replaced_id_is_held(id, holder);
            return Err(Breach::conflict("002-has-holdings", message).into());
        }
    }
    Ok(())
}

/// The live record with the key, other than the common record `own_id`. That one is told by its
/// number, so that a record with many 002s is not read again for each of them.
fn other_holder(
    store: &dyn Read,
    key: &Key,
    own_id: &str,
) -> store::Result<Option<(RecordId, Stored)>> {
    for biblionumber in key.holders(store, 2)? {
        if RecordId::common(own_id).key().holder(store)? != Some(biblionumber)
            && let Some(stored) = records::live(store, biblionumber)?
            && let Some(id) = RecordId::of(&stored)
        {
            return Ok(Some((id, stored)));
        }
    }
    Ok(None)
}
