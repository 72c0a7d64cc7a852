//! Koha's test of whether a new record is in the catalogue already.

use crate::catalog::record::keys;
use crate::catalog::rights::Actor;
use crate::catalog::write::{Save, Saved};
use crate::catalog::{Catalog, Refusal};
use crate::marc::{Flavour, Record};
use crate::store::Read;
use crate::store::records::Key;

impl Catalog {
    /// Saves a new record, unless a stored one has one of its ISBNs. A record without an ISBN is
    /// compared by its title, and by its author if it has one. Any other refusal comes first.
    pub fn save_unless_duplicate(&self, actor: Actor<'_>, save: Save) -> Result<Saved, Refusal> {
        self.admit_writer(actor)?;
        let signs = signs(&save.record, self.schema_of(&save, None)?.flavour);
        self.save_if(actor, save, |store| refuse_duplicate(store, &signs))
    }
}

fn refuse_duplicate(store: &dyn Read, signs: &[Key]) -> Result<(), Refusal> {
    for key in signs {
        if let Some(biblionumber) = key.holder(store)? {
            return Err(Refusal::Duplicate(biblionumber));
        }
    }
    Ok(())
}

fn signs(record: &Record, flavour: Flavour) -> Vec<Key> {
    let isbns: Vec<_> = keys::isbns(record, flavour).collect();
    if isbns.is_empty() { Vec::from_iter(keys::title(record, flavour)) } else { isbns }
}
