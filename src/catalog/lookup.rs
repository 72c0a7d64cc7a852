//! Finds stored records by a key, or in danMARC2 by library and id, for saves and reads alike.

use std::cell::{Cell, RefCell};

use super::record::danmarc::{RecordId, is_part};
use super::record::key::Key;
use crate::limits;
use crate::marc::{Field, Record};
use crate::schema::StoredRecords;
use crate::store::records::{self, Stored};
use crate::store::{self, Read, Table, entries, trailing_number};

impl Key {
    /// The biblionumbers that have this key, oldest first.
    pub fn holders(&self, store: &dyn Read, limit: usize) -> store::Result<Vec<u64>> {
        let found = store.scan(Table::Keys, &self.span(), limit)?;
        found.iter().map(|(entry, _)| trailing_number(entry)).collect()
    }

    pub fn all_holders<'a>(
        &self,
        store: &'a dyn Read,
    ) -> impl Iterator<Item = store::Result<u64>> + use<'a> {
        entries(store, Table::Keys, self.span()).map(|entry| trailing_number(&entry?.0))
    }

    pub fn holder(&self, store: &dyn Read) -> store::Result<Option<u64>> {
        Ok(self.holders(store, 1)?.pop())
    }
}

impl RecordId {
    /// The record with this id, even if it is deleted: the id stays its owner's.
    pub fn latest(&self, store: &dyn Read) -> store::Result<Option<Stored>> {
        self.key()
            .holder(store)?
            .map_or(Ok(None), |biblionumber| records::latest(store, biblionumber))
    }

    pub fn live(&self, store: &dyn Read) -> store::Result<Option<Stored>> {
        Ok(self.latest(store)?.filter(|stored| !stored.deleted))
    }

    pub fn children(&self, store: &dyn Read) -> store::Result<Vec<Stored>> {
        let (mut children, mut bytes) = (Vec::new(), 0);
        for biblionumber in self.children_key().holders(store, usize::MAX)? {
            let Some(child) = records::live(store, biblionumber)? else { continue };
            bytes += bytes_in_memory(&child);
            limits::hold_collected(bytes)?;
            children.push(child);
        }
        Ok(children)
    }
}

fn bytes_in_memory(Stored { record, items, .. }: &Stored) -> usize {
    let subfields = record.fields.iter().flat_map(Field::subfields);
    let subfields = subfields.chain(items.iter().flat_map(|item| &item.subfields));
    let lists = size_of::<Stored>() + size_of_val(&record.fields[..]) + size_of_val(&items[..]);
    lists + subfields.map(|subfield| size_of_val(subfield) + subfield.value.len()).sum::<usize>()
}

/// The store, as the validator's rules read it. They cannot fail, so a failure is kept for afterwards.
pub struct Neighbours<'a> {
    store: &'a dyn Read,
    failure: RefCell<Option<store::Error>>,
    /// Of the linked records so far, which a validation keeps until it ends.
    bytes: Cell<usize>,
}

impl<'a> Neighbours<'a> {
    pub fn new(store: &'a dyn Read) -> Self {
        Self { store, failure: RefCell::new(None), bytes: Cell::new(0) }
    }

    pub fn finish(self) -> store::Result<()> {
        self.failure.into_inner().map_or(Ok(()), Err)
    }

    fn linked(&self, id: &RecordId) -> store::Result<Option<Record>> {
        let Some(stored) = id.live(self.store)? else { return Ok(None) };
        self.bytes.update(|bytes| bytes + bytes_in_memory(&stored));
        limits::hold_collected(self.bytes.get())?;
        Ok(Some(stored.record))
    }

    fn or_nothing<T: Default>(&self, found: store::Result<T>) -> T {
        found.map_err(|cause| self.failure.replace(Some(cause))).unwrap_or_default()
    }
}

impl StoredRecords for Neighbours<'_> {
    fn record(&self, library: &str, id: &str) -> Option<Record> {
        self.or_nothing(self.linked(&RecordId::new(library, id)))
    }

    fn children(&self, library: &str, id: &str) -> Vec<Record> {
        let children = self.or_nothing(RecordId::new(library, id).children(self.store));
        children.into_iter().filter(is_part).map(|stored| stored.record).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::record::key::KeyKind;
    use crate::store::{Error, Store, Transaction};

    #[test]
    fn no_key_is_a_prefix_of_another() {
        let long = "x".repeat(5000);
        let keys = [["1", "23"], ["12", "3"], ["1", "2"], ["1", &long], ["1", &long[1..]]]
            .map(|parts| Key::new(KeyKind::Id, &parts));
        let store = Store::ephemeral().unwrap();
        let put = |transaction: &mut Transaction<'_>| {
            (1..).zip(&keys).for_each(|(number, key)| {
                transaction.put(Table::Keys, key.entry(number), Vec::new())
            });
            Ok::<_, Error>(())
        };
        store.transact(put).unwrap();
        for (number, key) in (1..).zip(&keys) {
            assert_eq!(key.holders(&store, 9).unwrap(), [number]);
        }
    }
}
