//! What the index asks of the catalogue, which knows how records depend on each other.

use std::collections::BTreeSet;

use crate::store::records::Stored;
use crate::store::{self, Read};

pub trait Presentation: Send + Sync {
    /// The record as it is to be found. It may leave out some of its own text, and add others'.
    fn searchable(&self, store: &dyn Read, stored: Stored) -> store::Result<Stored>;

    /// Adds the biblionumbers of the records whose searchable form may have changed with this one.
    fn add_dependents(
        &self,
        store: &dyn Read,
        changed: &Stored,
        found: &mut BTreeSet<u64>,
    ) -> store::Result<()>;

    /// Differs whenever the configuration makes `searchable` answer differently.
    fn version(&self) -> u32;
}
