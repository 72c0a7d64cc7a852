//! Which records there are, in the order of their numbers.

use std::collections::BTreeSet;

use jiff::Timestamp;

use crate::catalog::record::{datestamp, keys};
use crate::catalog::register::{Register, Series};
use crate::catalog::{Catalog, Refusal};
use crate::marc::numbers::isbn_key;
use crate::search::{self, Presentation, Query};
use crate::store::records::{self, Stored};
use crate::store::{self, Table};

impl Catalog {
    /// The numbers of the records that are not deleted.
    pub fn register(&self) -> Result<Register, Refusal> {
        Ok(Register::read(&self.store, Series::Biblionumbers)?)
    }

    pub fn item_register(&self) -> Result<Register, Refusal> {
        Ok(Register::read(&self.store, Series::Itemnumbers)?)
    }

    /// The numbers of the records that are deleted, in rising order.
    pub fn deleted_numbers(&self) -> Result<Vec<u64>, Refusal> {
        Ok(keys::deleted().all_holders(&self.store).collect::<Result<_, _>>()?)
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

    /// The same in rising order, but only if the index has every change so far.
    pub fn current_hits(&self, query: &Query) -> Result<Option<Vec<u64>>, Refusal> {
        let page = self.index.settle()?.then(|| self.index.page(query, 0, usize::MAX).ok());
        Ok(page.flatten().map(|page| page.biblionumbers))
    }

    /// The records, deleted ones too, whose last change lies in a time. They are in no order.
    pub fn changed_in(
        &self,
        from: Option<Timestamp>,
        before: Option<Timestamp>,
    ) -> Result<Vec<u64>, Refusal> {
        let entries = store::entries(&self.store, Table::Keys, datestamp::span(from, before));
        entries.map(|entry| Ok(store::trailing_number(&entry?.0)?)).collect()
    }

    /// The records with one of these ISBNs in any of its forms, and those that may borrow it from
    /// them. `None` if some text is no ISBN.
    pub fn with_isbns(&self, texts: &[&str]) -> Result<Option<Vec<u64>>, Refusal> {
        let isbns: Option<BTreeSet<_>> = texts.iter().copied().map(isbn_key).collect();
        let Some(isbns) = isbns else { return Ok(None) };
        // One record may hold thousands of them, and must be read only once.
        let holders = isbns.iter().flat_map(|isbn| keys::isbn(isbn).all_holders(&self.store));
        let mut found = BTreeSet::new();
        for stored in self.records(holders.collect::<Result<BTreeSet<_>, _>>()?) {
            let stored = stored?;
            found.insert(stored.biblionumber);
            self.policy.add_dependents(&self.store, &stored, &mut found)?;
        }
        Ok(Some(Vec::from_iter(found)))
    }
}
