//! The kinds of value that a source holds, and the one form that each is compared in.

use std::ops::RangeInclusive;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};
use serde::Deserialize;

use super::text::{self, MASKS};
use crate::marc::numbers::{isbn_key, issn_key};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[default]
    Words,
    /// A whole value.
    Code,
    /// A whole value, without spaces and hyphens.
    Number,
    Isbn,
    Issn,
    Year,
    Serial,
    Time,
}

impl Kind {
    /// Whether each record has one such value, kept as a number and not as a term.
    pub fn is_column(self) -> bool {
        matches!(self, Self::Serial | Self::Time)
    }

    /// The term for a folded value, be it a record's or a query's.
    pub fn key(self, folded: &str) -> Option<String> {
        let standard = match self {
            _ if folded.contains(MASKS) => None,
            Self::Year => return year(folded).map(Into::into),
            Self::Isbn => isbn_key(folded),
            Self::Issn => issn_key(folded),
            _ => None,
        };
        standard.map(|key| key.to_ascii_lowercase()).or_else(|| self.as_written(folded))
    }

    /// The term for the start of a value, or for a value that is no standard number.
    pub fn as_written(self, folded: &str) -> Option<String> {
        let key: String = match self {
            Self::Number | Self::Isbn | Self::Issn => text::Words(folded).collect(),
            _ => folded.trim().into(),
        };
        (!key.is_empty()).then(|| text::clip(&key).into())
    }

    /// The values of a column that a query's term stands for.
    pub fn interval(self, term: &str) -> Option<RangeInclusive<u64>> {
        match self {
            Self::Time => period(&term.trim().to_ascii_uppercase()),
            _ => term.trim().parse().ok().map(|number| number..=number),
        }
    }
}

/// The first four digits that stand alone, as in `[c1999]`, or that open a date such as `19990501`.
fn year(text: &str) -> Option<&str> {
    let mut numbers = text.split(|sign: char| !sign.is_ascii_digit());
    numbers.find(|digits| matches!(digits.len(), 4 | 8)).map(|digits| &digits[..4])
}

pub fn milliseconds(time: Timestamp) -> u64 {
    time.as_millisecond().try_into().unwrap_or(0)
}

/// A year, a month, a day or a second. Without an offset it is in UTC.
fn period(text: &str) -> Option<RangeInclusive<u64>> {
    let (start, length) = match text.len() {
        4 => (format!("{text}-01-01"), Span::new().years(1)),
        7 => (format!("{text}-01"), Span::new().months(1)),
        8 | 10 => (text.into(), Span::new().days(1)),
        _ if text.contains('.') => (text.into(), Span::new().milliseconds(1)),
        _ => (text.into(), Span::new().seconds(1)),
    };
    let start = match start.parse::<Timestamp>() {
        Ok(instant) => instant.to_zoned_datetime(TimeZone::UTC),
        Err(_) => start.parse::<DateTime>().ok()?.to_zoned_datetime(TimeZone::UTC).ok()?,
    };
    let end = start.checked_add(length).map_or(Timestamp::MAX, |end| end.timestamp());
    Some(milliseconds(start.timestamp())..=milliseconds(end).saturating_sub(1))
}
