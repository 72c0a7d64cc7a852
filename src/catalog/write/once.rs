//! Saves that may be sent twice, because the answer to the first was lost.
//!
//! The sender makes up an idempotency key. It is stored in the save's own transaction, so it shows
//! for certain whether that save took place.

use sha2::{Digest, Sha256};

use super::{Save, Saved};
use crate::catalog::{Actor, Catalog, Refusal};
use crate::store::{self, Read, Table};

/// Each library has its own keys. Hashing gives them all one length.
fn stored_key(actor: Actor<'_>, key: &str) -> Vec<u8> {
    Sha256::digest(format!("{}/{key}", actor.caller.library))[..16].to_vec()
}

fn made_under(store: &dyn Read, actor: Actor<'_>, key: &str) -> store::Result<Option<(u64, u64)>> {
    store::get_json(store, Table::SaveKeys, &stored_key(actor, key))
}

impl Catalog {
    /// Refused as stale if a save has been made under any of the keys.
    pub fn save_once(
        &self,
        actor: Actor<'_>,
        mut save: Save,
        keys: &[String],
    ) -> Result<Saved, Refusal> {
        let are_unused = |store: &dyn Read| {
            keys.iter().try_for_each(|key| match made_under(store, actor, key)? {
                Some((biblionumber, version)) => Err(Refusal::Stale { biblionumber, version }),
                None => Ok(()),
            })
        };
        self.admit_writer(actor)?;
        // Before a number is drawn for a record that has none.
        are_unused(&self.store)?;
        self.give_id(actor, &mut save)?;
        self.store.transact(|transaction| {
            are_unused(transaction)?;
            let saved = self.save_in(transaction, actor, save, |_| ())?;
            let made = (saved.stored.biblionumber, saved.stored.version);
            for key in keys {
                transaction.put_json(Table::SaveKeys, stored_key(actor, key), &made);
            }
            Ok(saved)
        })
    }

    /// The biblionumber and the version that the save with this key made, if it took place.
    pub fn saved_under(&self, actor: Actor<'_>, key: &str) -> Result<Option<(u64, u64)>, Refusal> {
        Ok(made_under(&self.store, actor, key)?)
    }
}
