//! Which records there are, in the order of their numbers.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::catalog::record::keys;
use crate::catalog::{Catalog, Refusal};
use crate::marc::numbers::isbn_key;
use crate::search::{self, Presentation, Query};
use crate::store::records::{self, Key, KeyKind, Stored};

/// The biblionumbers in use, as the runs between deleted records.
pub struct Register(Vec<Range<u64>>);

impl Register {
    pub fn count(&self) -> u64 {
        self.0.iter().map(|run| run.end - run.start).sum()
    }

    pub fn biblionumbers(&self) -> impl DoubleEndedIterator<Item = u64> {
        self.0.iter().cloned().flatten()
    }
}

impl Catalog {
    /// Reads no record: biblionumbers are given out without gaps, and the deleted ones have a key.
    pub fn register(&self) -> Result<Register, Refusal> {
        let Range { mut start, end } = records::biblionumbers(&self.store)?;
        let mut runs = Vec::new();
        for deleted in keys::deleted().all_holders(&self.store) {
            let deleted = deleted?.min(end);
            runs.extend((start < deleted).then_some(start..deleted));
            start = deleted + 1;
        }
        runs.extend((start < end).then_some(start..end));
        Ok(Register(runs))
    }

    /// Every record that is not deleted. It is no snapshot.
    pub fn all_records(&self) -> impl Iterator<Item = Result<Stored, Refusal>> {
        let all = records::all_from(&self.store, 0).map(|stored| Ok(stored?));
        all.filter(|stored| !stored.as_ref().is_ok_and(|stored| stored.deleted))
    }

    /// Those of these records that exist and are not deleted.
    pub fn records(
        &self,
        biblionumbers: impl IntoIterator<Item = u64>,
    ) -> impl Iterator<Item = Result<Stored, Refusal>> {
        let live = |number| records::live(&self.store, number).map_err(Refusal::from).transpose();
        biblionumbers.into_iter().filter_map(live)
    }

    /// Every hit of a search, in its order, once the index has had a moment to catch up.
    pub fn all_hits(&self, query: &Query) -> Result<Vec<u64>, search::Error> {
        self.index.settle()?;
        Ok(self.index.page(query, 0, usize::MAX)?.biblionumbers)
    }

    /// The records with this ISBN in any of its forms, and those that may borrow it from them.
    /// `None` if the text is no ISBN.
    pub fn with_isbn(&self, text: &str) -> Result<Option<Vec<u64>>, Refusal> {
        let Some(isbn) = isbn_key(text) else { return Ok(None) };
        let mut found = BTreeSet::new();
        for holder in Key::new(KeyKind::Isbn, &[&isbn]).all_holders(&self.store) {
            if let Some(stored) = records::live(&self.store, holder?)? {
                found.insert(stored.biblionumber);
                self.policy.add_dependents(&self.store, &stored, &mut found)?;
            }
        }
        Ok(Some(Vec::from_iter(found)))
    }
}
