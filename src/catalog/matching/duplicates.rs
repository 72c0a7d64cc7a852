//! Koha's test of whether a new record is in the catalogue already.

use super::overlay_rules::MatchRule;
use crate::catalog::record::keys;
use crate::catalog::rights::Actor;
use crate::catalog::write::{Save, Saved};
use crate::catalog::{Catalog, Refusal};
use crate::store::Read;

impl Catalog {
    /// Saves a new record, unless a stored one matches it by ISBN. A record without an ISBN is
    /// compared by its title, and by its author if it has one. Any other refusal comes first.
    pub fn save_unless_duplicate(&self, actor: Actor<'_>, save: Save) -> Result<Saved, Refusal> {
        self.admit_writer(actor)?;
        let (record, flavour) = (save.record.clone(), self.schema_of(&save, None)?.flavour);
        let has_isbn = !self.numbers_for(&MatchRule::Isbn, &record, flavour).is_empty();
        let duplicate = |store: &dyn Read| match has_isbn {
            true => self.isbn_holder(store, &record, flavour),
            false => keys::title(&record, flavour).map_or(Ok(None), |key| key.holder(store)),
        };
        self.save_if(actor, save, |store| {
            duplicate(store)?.map(Refusal::Duplicate).map_or(Ok(()), Err)
        })
    }
}
