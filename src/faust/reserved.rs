//! The stems that one server has reserved and not yet issued.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use super::Number;

#[derive(Default)]
pub struct Reserved {
    /// Durably ours, in the order of issue.
    blocks: VecDeque<Range<u64>>,
    /// A block whose reservation is being committed.
    pending: Range<u64>,
    /// The numbers in all of those that stored records have.
    withheld: BTreeSet<Number>,
    /// Where the latest block began, and how many stems it had.
    latest: (u64, u64),
}

impl Reserved {
    pub fn draw(&mut self) -> Option<Number> {
        while let Some(block) = self.blocks.front_mut() {
            let found = block.filter_map(Number::from_stem).find(|it| !self.withheld.remove(it));
            if found.is_some() {
                return found;
            }
            self.blocks.pop_front();
        }
        None
    }

    /// Whether less than half of the latest block is left, so that it is time for the next.
    pub fn is_low(&self) -> bool {
        2 * self.blocks.iter().map(|block| block.end - block.start).sum::<u64>() < self.latest.1
    }

    pub fn skip(&mut self, number: Number) {
        if self.stems().any(|stems| stems.contains(&(number.0 / 10))) {
            self.withheld.insert(number);
        }
    }

    pub fn expect(&mut self, block: Range<u64>, mut withheld: BTreeSet<Number>) {
        self.pending = block;
        self.withheld.append(&mut withheld);
    }

    pub fn settle(&mut self, is_committed: bool) {
        let block = std::mem::take(&mut self.pending);
        if is_committed {
            self.latest = (block.start, block.end - block.start);
            self.blocks.push_back(block);
        }
    }

    pub fn stems(&self) -> impl Iterator<Item = &Range<u64>> {
        self.blocks.iter().chain([&self.pending]).filter(|stems| !stems.is_empty())
    }

    /// Where the next number comes from, or else where the latest block began.
    pub fn position(&self) -> u64 {
        self.stems().next().map_or(self.latest.0, |stems| stems.start)
    }

    pub fn latest_start(&self) -> u64 {
        self.latest.0
    }
}
