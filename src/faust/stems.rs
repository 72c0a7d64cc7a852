use std::ops::Range;

use serde::{Deserialize, Serialize};

/// A set of stems, as intervals that are in order and never touch each other.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Stems(Vec<Range<u64>>);

impl Stems {
    pub fn intervals(&self) -> &[Range<u64>] {
        &self.0
    }

    pub fn add(&mut self, mut stems: Range<u64>) {
        if stems.is_empty() {
            return;
        }
        self.0.retain(|own| {
            let apart = own.end < stems.start || stems.end < own.start;
            if !apart {
                stems = own.start.min(stems.start)..own.end.max(stems.end);
            }
            apart
        });
        let place = self.0.partition_point(|own| own.start < stems.start);
        self.0.insert(place, stems);
    }

    pub fn remove(&mut self, cut: &Range<u64>) {
        let sides =
            |own: Range<u64>| [own.start..own.end.min(cut.start), own.start.max(cut.end)..own.end];
        self.0 = self.0.drain(..).flat_map(sides).filter(|side| !side.is_empty()).collect();
    }

    /// The parts of `stems` that are not in the set, in order.
    pub fn gaps(&self, stems: Range<u64>) -> Vec<Range<u64>> {
        let starts = [0].into_iter().chain(self.0.iter().map(|own| own.end));
        let ends = self.0.iter().map(|own| own.start).chain([u64::MAX]);
        let gaps = starts.zip(ends).map(|(start, end)| start.max(stems.start)..end.min(stems.end));
        gaps.filter(|gap| !gap.is_empty()).collect()
    }

    pub fn overlaps(&self, stems: &Range<u64>) -> bool {
        self.0.iter().any(|own| own.start < stems.end && stems.start < own.end)
    }

    /// Whether a set that was read from the store is what its type promises.
    pub fn is_in_order(&self) -> bool {
        self.0.iter().flat_map(|own| [own.start, own.end]).is_sorted_by(|low, high| low < high)
    }
}
