//! Searching: the index says which records, and the store says what they hold.

use std::sync::{Arc, Weak};
use std::time::Duration;

use super::Catalog;
use crate::faust::{Number, Roll};
use crate::search::{self, Index, Query};
use crate::store::records::{self, Stored};
use crate::store::{self, Store};

/// A page ends early once its records hold this much text, so that its memory is bounded.
const MOST_PAGE_BYTES: usize = 32 << 20;

pub struct Hits {
    pub total: usize,
    /// Whole, so a door that the public may use passes each through `for_the_public`.
    pub records: Vec<Stored>,
}

impl Catalog {
    pub fn index(&self) -> &Index {
        &self.index
    }

    /// Keeps up with the store from now on, whichever server changes it.
    pub fn follow_store(&self) -> store::Result<()> {
        let (store, roll) = (self.store.clone(), Arc::downgrade(&self.roll));
        let seen = records::last_change(&store)?;
        // A disposable store has no other server, and a reset frees the numbers in its log.
        if store.mark()?.is_none() {
            // A thread of its own, because the index's may be busy with a rebuild.
            std::thread::spawn(move || watch_numbers(&store, &roll, seen));
        }
        self.index.follow();
        Ok(())
    }

    /// Up to `limit` hits after the first `offset`. Unless the query sorts, they go by biblionumber.
    pub fn search(
        &self,
        query: &Query,
        offset: usize,
        limit: usize,
    ) -> Result<Hits, search::Error> {
        let (hits, gone) = self.fetch(query, offset, limit)?;
        if gone == 0 {
            return Ok(hits);
        }
        // A hit was deleted a moment ago. Once the index knows, the page and the total agree again.
        self.index.settle()?;
        Ok(self.fetch(query, offset, limit)?.0)
    }

    /// Also tells how many of the page's records the store no longer has.
    fn fetch(
        &self,
        query: &Query,
        offset: usize,
        limit: usize,
    ) -> Result<(Hits, usize), search::Error> {
        let page = self.index.page(query, offset, limit)?;
        let (mut records, mut gone, mut bytes) = (Vec::new(), 0, 0);
        for biblionumber in page.biblionumbers {
            match records::live(&self.store, biblionumber)? {
                None => gone += 1,
                Some(stored) => {
                    bytes += text_bytes(&stored);
                    records.push(stored);
                }
            }
            if bytes > MOST_PAGE_BYTES {
                break;
            }
        }
        Ok((Hits { total: page.total - gone, records }, gone))
    }
}

fn text_bytes(stored: &Stored) -> usize {
    let fields = stored.record.fields.iter().flat_map(|field| field.subfields());
    let items = stored.items.iter().flat_map(|item| &item.subfields);
    fields.chain(items).map(|subfield| size_of_val(subfield) + subfield.value.len()).sum()
}

/// Another server may store a record whose FAUST number lies in this server's block.
fn watch_numbers(store: &Store, roll: &Weak<Roll>, mut seen: u64) {
    const POLL: Duration = Duration::from_millis(100);
    while let Some(roll) = roll.upgrade() {
        // The index's follower logs it when the store is away.
        skip_numbers(store, &roll, &mut seen).ok();
        drop(roll);
        std::thread::sleep(POLL);
    }
}

fn skip_numbers(store: &Store, roll: &Roll, seen: &mut u64) -> store::Result<()> {
    let last = records::last_change(store)?;
    *seen = last.min(*seen);
    while *seen < last {
        let changes = records::changes_after(store, *seen, 256)?;
        *seen = changes.last().map_or(last, |(sequence, _)| *sequence);
        let numbers = changes.into_iter().flat_map(|(_, change)| change.faust_numbers);
        numbers.for_each(|number| roll.skip(Number(number)));
    }
    Ok(())
}
