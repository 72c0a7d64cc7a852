//! Searching: the index says which records, and the store says what they hold.

use crate::catalog::Catalog;
use crate::search::{self, Index, Query};
use crate::store::records::{self, Stored};

/// A page ends early once its records hold this much text, so that its memory is bounded.
const MOST_PAGE_BYTES: usize = 32 << 20;

/// What a page takes in memory for each byte of its text: the records, and a reply in XML.
const PAGE_COPIES: usize = 3;

pub struct Hits {
    pub total: usize,
    /// Whole, so a door that the public may use passes each through `for_the_public`.
    pub records: Vec<Stored>,
}

impl Catalog {
    pub fn index(&self) -> &Index {
        &self.index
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
        // A hit was deleted or suppressed a moment ago. Once the index knows, the page and the total agree again.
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
        for stored in records::latest_of(&self.store, &page.biblionumbers) {
            match stored?.filter(|stored| query.may_find(stored)) {
                None => gone += 1,
                Some(stored) => {
                    let size = text_bytes(&stored);
                    crate::limits::reserve(size * PAGE_COPIES)?;
                    bytes += size;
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
