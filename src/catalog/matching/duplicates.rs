//! Koha's test of whether a new record is in the catalogue already.

use std::collections::BTreeSet;

use super::match_rules::MOST_CANDIDATES;
use super::volumes::Publication;
use crate::catalog::record::keys;
use crate::catalog::rights::Actor;
use crate::catalog::write::{Save, Saved};
use crate::catalog::{Catalog, Refusal};
use crate::store::{self, Read, records};

impl Catalog {
    /// Saves a new record, unless a stored one matches it by ISBN. A record without an ISBN is
    /// compared by its title, and by its author if it has one. Any other refusal comes first.
    pub fn save_unless_duplicate(&self, actor: Actor<'_>, save: Save) -> Result<Saved, Refusal> {
        self.admit_writer(actor)?;
        let (record, flavour) = (&save.record, self.schema_of(&save, None)?.flavour);
        let (publication, title) = (Publication::of(record, flavour), keys::title(record, flavour));
        let duplicate = |store: &dyn Read| match publication.isbns().next() {
            Some(_) => isbn_holder(store, &publication),
            None => title.as_ref().map_or(Ok(None), |key| key.holder(store)),
        };
        self.save_if(actor, save, |store| {
            duplicate(store)?.map(Refusal::Duplicate).map_or(Ok(()), Err)
        })
    }
}

/// A record of any flavour that has one of these ISBNs, and is not another volume.
fn isbn_holder(store: &dyn Read, publication: &Publication) -> store::Result<Option<u64>> {
    let mut holders = BTreeSet::new();
    for key in publication.isbns() {
        holders.extend(key.holders(store, MOST_CANDIDATES)?);
    }
    for holder in holders {
        if let Some(stored) = records::live(store, holder)?
            && !publication.is_other_volume_than(&Publication::of(&stored.record, stored.flavour))
        {
            return Ok(Some(holder));
        }
    }
    Ok(None)
}
