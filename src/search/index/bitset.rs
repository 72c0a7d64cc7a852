//! A set of one segment's documents.

use std::ops::RangeInclusive;

use tantivy::columnar::Column;
use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption::Basic;
use tantivy::{DocId, InvertedIndexReader};

use crate::search::query::Boolean;

/// It ends at its last document, so that a segment without a hit costs next to nothing.
#[derive(Default)]
pub struct Bitset(Vec<u64>);

impl Bitset {
    /// It may hold numbers past the last document.
    pub fn all(size: u32) -> Self {
        Self(vec![u64::MAX; size.div_ceil(64) as usize])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, document: DocId) -> bool {
        self.0.get(document as usize / 64).is_some_and(|word| word >> (document % 64) & 1 == 1)
    }

    /// In rising order.
    pub fn documents(&self) -> Vec<DocId> {
        let mut found = Vec::new();
        for (first, mut bits) in (0..).step_by(64).zip(self.0.iter().copied()) {
            while bits != 0 {
                found.push(first + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        found
    }

    pub fn insert(&mut self, document: DocId) {
        let word = document as usize / 64;
        if word >= self.0.len() {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (document % 64);
    }

    pub fn combine(&mut self, boolean: Boolean, other: &Self) {
        match boolean {
            Boolean::And => self.0.truncate(other.0.len()),
            Boolean::Or => self.0.resize(self.0.len().max(other.0.len()), 0),
            Boolean::Not => {}
        }
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            match boolean {
                Boolean::And => *own &= other,
                Boolean::Or => *own |= other,
                Boolean::Not => *own &= !other,
            }
        }
        while self.0.pop_if(|word| *word == 0).is_some() {}
    }

    pub fn insert_term(
        &mut self,
        source: &InvertedIndexReader,
        term: &TermInfo,
    ) -> std::io::Result<()> {
        let mut blocks = source.read_block_postings_from_terminfo(term, Basic)?;
        while !blocks.docs().is_empty() {
            blocks.docs().iter().for_each(|document| self.insert(*document));
            blocks.advance();
        }
        Ok(())
    }

    pub fn insert_values(&mut self, column: &Column<u64>, values: &RangeInclusive<u64>) {
        let values =
            column.min_value().max(*values.start())..=column.max_value().min(*values.end());
        if !values.is_empty() {
            let mut found = Vec::new();
            column.get_docids_for_value_range(values, 0..column.num_docs(), &mut found);
            found.into_iter().for_each(|document| self.insert(document));
        }
    }
}
