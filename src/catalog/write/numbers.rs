//! The number of a new record or item: the next in turn, or the one that it had in the catalogue
//! that it is copied from. The counters stay above every number in use.

use crate::catalog::Refusal;
use crate::catalog::record::keys;
use crate::store::{self, Transaction, last_counted, records};

const RECORDS: &str = "biblionumber";
const ITEMS: &str = "item";

pub fn for_record(transaction: &mut Transaction<'_>, kept: Option<u64>) -> Result<u64, Refusal> {
    let Some(biblionumber) = kept else { return Ok(transaction.count(RECORDS)?) };
    if let Some(holder) = records::latest(transaction, biblionumber)? {
        return Err(Refusal::NumberTaken { biblionumber, is_deleted: holder.deleted });
    }
    raise(transaction, RECORDS, biblionumber)?;
    Ok(biblionumber)
}

pub fn for_item(transaction: &mut Transaction<'_>, kept: Option<u64>) -> Result<u64, Refusal> {
    let Some(itemnumber) = kept else { return Ok(transaction.count(ITEMS)?) };
    if let Some(biblionumber) = keys::itemnumber(itemnumber).holder(transaction)? {
        return Err(Refusal::ItemNumberTaken { itemnumber, biblionumber });
    }
    raise(transaction, ITEMS, itemnumber)?;
    Ok(itemnumber)
}

/// Makes every new number higher than these, which records and items that are yet to come will keep.
pub fn reserve(transaction: &mut Transaction<'_>, (record, item): (u64, u64)) -> store::Result<()> {
    raise(transaction, RECORDS, record)?;
    raise(transaction, ITEMS, item)
}

fn raise(transaction: &mut Transaction<'_>, counter: &str, number: u64) -> store::Result<()> {
    if last_counted(transaction, counter)? < number {
        transaction.set_count(counter, number);
    }
    Ok(())
}
