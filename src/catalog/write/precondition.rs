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
    NoneOf(Vec<u64>),
    /// The caller wants to overwrite nothing.
    NoRecord,
}

impl Expect {
    pub(super) fn check(&self, stored: &Stored) -> Result<(), Refusal> {
        let Stored { biblionumber, version, .. } = *stored;
        match self {
            Self::OneOf(versions) if !versions.contains(&version) => {
                Err(Refusal::Stale { biblionumber, version })
            }
            Self::NoneOf(versions) if versions.contains(&version) => {
                Err(Refusal::RuledOut { biblionumber, version })
            }
            Self::NoRecord if !stored.deleted => Err(Refusal::RuledOut { biblionumber, version }),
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
