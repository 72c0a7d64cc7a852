use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Number;
use crate::store::Environment;

/// The whole numbers that a roll may issue, both ends included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct NumberRange {
    first: u64,
    last: u64,
}

impl NumberRange {
    /// What the `test` environment uses unless told otherwise.
    pub const TEST: Self = Self { first: 10_000_000, last: 999_999_999 };

    /// The stated range, or else the environment's default if it has one.
    pub(super) fn in_force(stated: Option<Self>, environment: Environment) -> Option<Self> {
        stated.or((environment == Environment::Test).then_some(Self::TEST))
    }

    /// The stems whose numbers lie inside. An end's own stem may give a number just outside.
    pub(super) fn stems(self) -> Range<u64> {
        let outside = |end: u64| {
            Number::from_stem(end / 10)
                .is_some_and(|Number(number)| !(self.first..=self.last).contains(&number))
        };
        self.first / 10 + u64::from(outside(self.first))
            ..self.last / 10 + u64::from(!outside(self.last))
    }
}

impl FromStr for NumberRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (first, last) = text
            .split_once("..")
            .ok_or("write the range as FIRST..LAST, such as 10000000..19999999")?;
        let range = Self { first: Number::bound(first)?.0, last: Number::bound(last)?.0 };
        if range.first > range.last {
            return Err(format!("the range runs backwards: {first} is higher than {last}"));
        }
        Ok(range)
    }
}

impl fmt::Display for NumberRange {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}..{}", Number(self.first), Number(self.last))
    }
}
