//! Which biblionumbers and item numbers are in use. A copy of another catalogue has gaps among
//! them, so they are kept as bitmaps, from which a list is counted and paged without reading a record.

use std::collections::BTreeMap;

use crate::store::records::Stored;
use crate::store::{KeyValue, Read, Result, Span, Table, Transaction, entries, trailing_number};

const BLOCK_BYTES: usize = 256;
const BLOCK_NUMBERS: u64 = 8 * BLOCK_BYTES as u64;

/// The letters are stored.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Series {
    /// Of the records that are not deleted.
    Biblionumbers = b'r',
    Itemnumbers = b'i',
}

/// The numbers of one series: the first number of each block, and a bit for each of its numbers.
pub struct Register(Vec<(u64, Vec<u8>)>);

impl Register {
    pub fn read(store: &dyn Read, series: Series) -> Result<Self> {
        let blocks = entries(store, Table::Register, Span::prefix(&[series as u8]));
        let block = |(key, bits): KeyValue| Ok((trailing_number(&key)?, bits));
        blocks.map(|entry| entry.and_then(block)).collect::<Result<_>>().map(Self)
    }

    pub fn count(&self) -> u64 {
        let bytes = self.0.iter().flat_map(|(_, bits)| bits);
        bytes.map(|byte| u64::from(byte.count_ones())).sum()
    }

    /// In rising order.
    pub fn numbers(&self) -> impl DoubleEndedIterator<Item = u64> {
        self.0.iter().flat_map(|(first, bits)| {
            let places = (0..8 * bits.len()).filter(|at| bits[at / 8] & (1 << (at % 8)) != 0);
            places.map(move |at| first + at as u64)
        })
    }
}

/// Notes the numbers that a new version takes into use, and those that it gives up.
pub fn update(
    transaction: &mut Transaction<'_>,
    earlier: Option<&Stored>,
    stored: &Stored,
) -> Result<()> {
    if earlier.is_none_or(|earlier| earlier.deleted != stored.deleted) {
        mark(transaction, Series::Biblionumbers, [(stored.biblionumber, !stored.deleted)].into())?;
    }
    let before = earlier.iter().flat_map(|earlier| &earlier.items);
    let mut changes: BTreeMap<_, _> = before.map(|item| (item.itemnumber, false)).collect();
    for item in &stored.items {
        if changes.remove(&item.itemnumber).is_none() {
            changes.insert(item.itemnumber, true);
        }
    }
    mark(transaction, Series::Itemnumbers, changes)
}

/// `changes` says of each number whether it is in use from now on.
fn mark(
    transaction: &mut Transaction<'_>,
    series: Series,
    changes: BTreeMap<u64, bool>,
) -> Result<()> {
    let changes = Vec::from_iter(changes);
    let first_of = |number: u64| number - number % BLOCK_NUMBERS;
    for block in changes.chunk_by(|one, next| first_of(one.0) == first_of(next.0)) {
        let key = [&[series as u8][..], &first_of(block[0].0).to_be_bytes()].concat();
        let mut bits = transaction.get(Table::Register, &key)?.unwrap_or_default();
        bits.resize(BLOCK_BYTES, 0);
        for &(number, is_in_use) in block {
            let at = (number % BLOCK_NUMBERS) as usize;
            bits[at / 8] = bits[at / 8] & !(1 << (at % 8)) | u8::from(is_in_use) << (at % 8);
        }
        // Where numbers lie far apart, most of a block is empty.
        bits.truncate(bits.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1));
        if bits.is_empty() {
            transaction.remove(Table::Register, key);
        } else {
            transaction.put(Table::Register, key, bits);
        }
    }
    Ok(())
}
