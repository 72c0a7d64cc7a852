//! Brings an earlier version back.

use super::precondition::Expect;
use super::save::{Save, Saved, Target};
use crate::catalog::Catalog;
use crate::catalog::refusal::{Refusal, fatal};
use crate::catalog::rights::Actor;
use crate::messages;
use crate::store::records::{self, Stored};

impl Catalog {
    /// Saves an earlier version's fields as a new version, checked like any save. It also undoes a
    /// delete. Items stay as they are now.
    pub fn restore(
        &self,
        actor: Actor<'_>,
        biblionumber: u64,
        version: u64,
        expect: Expect,
        override_errors: bool,
    ) -> Result<Saved, Refusal> {
        self.admit_writer(actor)?;
        let Stored { record, schema, deleted, .. } =
            records::version(&self.store, biblionumber, version)?
                .ok_or(Refusal::NoSuchVersion { biblionumber, version })?;
        if deleted {
            let message = messages::nothing_to_restore(version);
            return Err(fatal("nothing-to-restore", None, None, message).into());
        }
        let save = Save {
            record,
            target: Target::EvenDeleted(biblionumber),
            expect,
            schema: Some(schema),
            override_errors,
            is_earlier_version: true,
            ..Save::default()
        };
        self.store.transact(|transaction| {
            self.save_in(transaction, actor, save, |stored| stored.restores = Some(version))
        })
    }
}
