//! A record's versions.

use crate::catalog::{Catalog, Refusal};
use crate::store::records::{self, Stored};

impl Catalog {
    /// The latest version, even if it is the record's deletion. Versions count from 1 up to its own.
    pub fn latest(&self, biblionumber: u64) -> Result<Stored, Refusal> {
        records::latest(&self.store, biblionumber)?.ok_or(Refusal::NotFound(biblionumber))
    }

    pub fn version(&self, biblionumber: u64, version: u64) -> Result<Stored, Refusal> {
        records::version(&self.store, biblionumber, version)?
            .ok_or(Refusal::NoSuchVersion { biblionumber, version })
    }
}
