//! What must hold of a stored record before it is changed.

use crate::catalog::Refusal;
use crate::catalog::rights::Actor;
use crate::messages;
use crate::store::Read;
use crate::store::records::{self, Stored};

/// The versions that a change was made from. Any other stored version refuses it.
#[derive(Debug, Clone, Default)]
pub enum Expect {
    #[default]
    AnyVersion,
    OneOf(Vec<u64>),
}

impl Expect {
    pub(super) fn check(&self, stored: &Stored) -> Result<(), Refusal> {
        match self {
            Self::OneOf(versions) if !versions.contains(&stored.version) => {
                Err(Refusal::Stale { biblionumber: stored.biblionumber, version: stored.version })
            }
            _ => Ok(()),
        }
    }
}

/// The stored record, if this caller may change it and has seen its latest version.
pub fn to_change(
    store: &dyn Read,
    actor: Actor<'_>,
    biblionumber: u64,
    expect: &Expect,
) -> Result<Stored, Refusal> {
    let stored = records::live(store, biblionumber)?.ok_or(Refusal::NotFound(biblionumber))?;
    actor.must_own(&stored.library, messages::the_record(biblionumber))?;
    expect.check(&stored)?;
    Ok(stored)
}
