//! The library that sends a record.

use super::Breach;
use crate::auth::Role;
use crate::catalog::Policy;
use crate::catalog::rights::{Actor, Right};
use crate::messages;

#[derive(Clone, Copy)]
pub struct Sender<'a> {
    pub library: &'a str,
    /// May write any record, and is asked for no other right.
    pub is_root: bool,
    pub policy: &'a Policy,
}

impl<'a> Sender<'a> {
    pub fn of(actor: Actor<'a>, policy: &'a Policy) -> Self {
        let library = actor.caller.library.as_str();
        let is_root = actor.caller.role == Role::Admin || policy.grants(library, Right::Root);
        Self { library, is_root, policy }
    }

    pub(super) fn has(&self, right: Right) -> bool {
        self.policy.has_right(self.library, right)
    }

    /// The right by which it deletes a common record. Owning the record is not enough.
    pub fn right_to_delete_common(&self) -> Result<Right, Breach> {
        match self.is_root {
            true => Ok(Right::Root),
            false if self.has(Right::DbcRecords) => Ok(Right::DbcRecords),
            false => Err(Breach::no_right("delete-common", messages::delete_common(self.library))),
        }
    }
}
