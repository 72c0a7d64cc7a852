//! One record, by its number or by one of its keys.

use crate::catalog::record::{items, keys};
use crate::catalog::{Catalog, Refusal};
use crate::marc::Record;
use crate::store::records::{self, Item, Stored};

impl Catalog {
    /// A record that is not deleted. Every login may read every record.
    pub fn record(&self, biblionumber: u64) -> Result<Stored, Refusal> {
        records::live(&self.store, biblionumber)?.ok_or(Refusal::NotFound(biblionumber))
    }

    /// The biblionumber of the record that has this item.
    pub fn record_of_item(&self, itemnumber: u64) -> Result<u64, Refusal> {
        keys::itemnumber(itemnumber).holder(&self.store)?.ok_or(Refusal::NoSuchItem(itemnumber))
    }

    /// The record that has an item with this barcode, and the item's place in it.
    pub fn item_with_barcode(&self, barcode: &str) -> Result<Option<(Stored, usize)>, Refusal> {
        let barcode = barcode.trim();
        let Some(holder) = keys::barcode(barcode).holder(&self.store)? else {
            return Ok(None);
        };
        Ok(records::live(&self.store, holder)?.and_then(|stored| {
            let has_it = |item: &Item| items::barcode(&item.subfields) == Some(barcode);
            let place = stored.items.iter().position(has_it)?;
            Some((stored, place))
        }))
    }

    /// The stored record that has this one's 001, from the same source.
    pub fn with_same_control_number(&self, record: &Record) -> Result<Option<Stored>, Refusal> {
        let Some(key) = keys::control_number(record) else { return Ok(None) };
        Ok(key
            .holder(&self.store)?
            .map_or(Ok(None), |number| records::live(&self.store, number))?)
    }
}
