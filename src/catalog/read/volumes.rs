//! Works in volumes: the order of the volumes, and finding a head.

use crate::catalog::record::danmarc::{RecordId, is_head_or_section};
use crate::catalog::{Catalog, Refusal};
use crate::marc::Record;
use crate::store::records::Stored;

impl Catalog {
    /// A head's or a section's children, in the order of their numbers in 245.
    pub fn volumes_of(&self, stored: &Stored) -> Result<Vec<Stored>, Refusal> {
        let mut volumes = self.children_of(stored)?;
        volumes.sort_by_cached_key(|volume| shelf_order(&volume.record));
        Ok(volumes)
    }

    /// The head or section that a record with this 001 *b would name by this 014 *a.
    pub fn head_with_id(&self, library: &str, id: &str) -> Result<Option<Stored>, Refusal> {
        Ok(RecordId::new(library, id).live(&self.store)?.filter(is_head))
    }
}

/// Whether it is a head or a section, and so may have volumes.
pub fn is_head(stored: &Stored) -> bool {
    RecordId::of(stored).is_some() && is_head_or_section(&stored.record)
}

/// The numbers in the volume's designation, so that 2 comes before 10, and then its words. A volume
/// without a number comes last. An uppercase code is the sort form that the cataloguer gave.
fn shelf_order(record: &Record) -> (bool, Vec<u64>, String) {
    let first_of = |codes: &[&str]| codes.iter().find_map(|code| record.value("245", code));
    let designation = first_of(&["G", "g", "N", "n"]).unwrap_or_default();
    let digits = designation.split(|sign: char| !sign.is_ascii_digit());
    let mut numbers: Vec<u64> = digits.filter_map(|number| number.parse().ok()).collect();
    if numbers.is_empty() {
        numbers.extend(designation.split(|sign: char| !sign.is_alphabetic()).filter_map(roman));
    }
    let words = [designation, first_of(&["A", "a", "O", "o"]).unwrap_or_default()].join(" ");
    (numbers.is_empty(), numbers, words.to_lowercase())
}

/// Only I, V and X are read, because volumes are also lettered A, B, C and D.
fn roman(word: &str) -> Option<u64> {
    let (mut sum, mut highest) = (0_u64, 0);
    for sign in word.chars().rev() {
        let value = [1, 5, 10]["IVX".find(sign)?];
        sum = if value < highest { sum.saturating_sub(value) } else { sum + value };
        highest = highest.max(value);
    }
    (sum > 0).then_some(sum)
}
