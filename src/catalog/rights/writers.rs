//! Who may change what.

use crate::auth::{Caller, Role};
use crate::catalog::{Catalog, Outage, Refusal};
use crate::messages::{self, Message};
use crate::store::records::Door;

/// Who makes a change, and through which door.
#[derive(Debug, Clone, Copy)]
pub struct Actor<'a> {
    pub caller: &'a Caller,
    pub door: Door,
    pub tracking_id: Option<&'a str>,
    /// The one library that the work in hand may write for, whatever the caller's role.
    only_for: Option<&'a str>,
}

impl<'a> Actor<'a> {
    pub fn new(caller: &'a Caller, door: Door) -> Self {
        Self { caller, door, tracking_id: None, only_for: None }
    }

    /// Has the versions that are made remember the caller's name for the call.
    pub fn tracked(self, tracking_id: Option<&'a str>) -> Self {
        const LONGEST: usize = 256;
        Self { tracking_id: tracking_id.map(|id| &id[..id.floor_char_boundary(LONGEST)]), ..self }
    }

    pub(in crate::catalog) fn confined_to(self, library: &'a str) -> Self {
        Self { only_for: Some(library), ..self }
    }

    /// Whether this caller may create, change and delete what `owner` owns.
    pub fn may_write_for(&self, owner: &str) -> bool {
        match self.caller.role {
            Role::Admin => self.only_for.is_none_or(|library| library == owner),
            Role::Cataloguer => self.caller.library.as_str() == owner,
            Role::Reader => false,
        }
    }

    /// `subject` is the subject of the refusal, such as "record 12".
    pub(in crate::catalog) fn must_own(
        &self,
        owner: &str,
        subject: Message,
    ) -> Result<(), Refusal> {
        if self.may_write_for(owner) {
            return Ok(());
        }
        let owner = &owner[..owner.floor_char_boundary(40)];
        let who = match self.only_for {
            Some(library) if self.caller.role == Role::Admin => messages::batch_of_library(library),
            _ => self.caller.to_string().into(),
        };
        Err(Refusal::Forbidden(messages::not_owner(subject, owner, who)))
    }
}

impl Catalog {
    /// Refuses a caller who may change nothing at all just now.
    pub fn admit_writer(&self, actor: Actor<'_>) -> Result<(), Refusal> {
        if actor.caller.role == Role::Reader {
            return Err(Refusal::Forbidden(messages::reader_may_not_write(actor.caller)));
        }
        if self.policy.maintenance && actor.door != Door::CommandLine {
            return Err(Outage::Maintenance.into());
        }
        Ok(())
    }
}
