//! A FAUST number is a stem and one check digit. The roll counts in stems.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::marc::numbers::{faust_weight, is_faust};

/// A whole number, check digit included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Number(pub u64);

impl Number {
    /// The number that a record's id stands for, if it is one that a roll could hold.
    pub fn parse(id: &str) -> Option<Self> {
        let digits = || id.chars().filter(|sign| !sign.is_whitespace()).collect::<String>();
        is_faust(id).then(digits)?.parse().ok().map(Self)
    }

    /// A bound that an operator gives, whose check digit need not be right.
    pub fn bound(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let fits = (8..=18).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
        let number =
            text.parse().ok().map(Self).filter(|number| fits && number.to_string() == text);
        number.ok_or_else(|| {
            format!("{text:?} is not a whole number of 8 to 18 digits, check digit included")
        })
    }

    /// The number with this stem, unless its check digit would be 10 or 11.
    pub(super) fn from_stem(stem: u64) -> Option<Self> {
        let sum: u32 =
            digits(stem).enumerate().map(|(place, digit)| digit * faust_weight(place)).sum();
        is_issued(sum).then(|| Self(stem * 10 + u64::from(11 - sum % 11)))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:08}", self.0)
    }
}

fn is_issued(weighted_sum: u32) -> bool {
    weighted_sum % 11 > 1
}

/// From the right.
fn digits(stem: u64) -> impl Iterator<Item = u32> {
    let quotients = std::iter::successors(Some(stem), |rest| (*rest >= 10).then_some(rest / 10));
    quotients.map(|rest| (rest % 10) as u32)
}

/// How many of these stems give a number. A range may hold 10^17, so they are not visited.
pub(super) fn count_numbers(stems: &Range<u64>) -> u64 {
    count_below(stems.end).saturating_sub(count_below(stems.start))
}

fn count_below(limit: u64) -> u64 {
    // For the places seen so far, by remainder of the weighted sum: how many endings there are
    // in all, and how many are below the limit's own ending.
    let (mut all, mut below) = ([0_u64; 11], [0_u64; 11]);
    all[0] = 1;
    for (place, top) in digits(limit).enumerate() {
        let (mut next_all, mut next_below) = ([0; 11], [0; 11]);
        for digit in 0..10 {
            for remainder in 0..11 {
                let next = (remainder + (digit * faust_weight(place)) as usize) % 11;
                next_all[next] += all[remainder];
                next_below[next] += match digit.cmp(&top) {
                    std::cmp::Ordering::Less => all[remainder],
                    std::cmp::Ordering::Equal => below[remainder],
                    std::cmp::Ordering::Greater => 0,
                };
            }
        }
        (all, below) = (next_all, next_below);
    }
    (0..).zip(below).filter(|(remainder, _)| is_issued(*remainder)).map(|(_, count)| count).sum()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn stems_get_their_check_digit() {
        for number in [20_171_065, 50_984_508, 136_772_988] {
            assert_eq!(Number::from_stem(number / 10), Some(Number(number)));
        }
        assert_eq!(Number::from_stem(5_158_085), None, "11 is valid as 0, but never issued");
        assert_eq!(Number::parse("2 017 106 5"), Some(Number(20_171_065)));
    }

    proptest! {
        #![proptest_config(crate::seeded::cases(64))]

        #[test]
        fn counting_agrees_with_issuing(first in 1_000_000..10_u64.pow(17), length in 0..2000_u64) {
            let numbers: Vec<_> = (first..first + length).filter_map(Number::from_stem).collect();
            prop_assert_eq!(count_numbers(&(first..first + length)), numbers.len() as u64);
            prop_assert!(numbers.iter().all(|number| is_faust(&number.to_string())));
        }
    }
}
