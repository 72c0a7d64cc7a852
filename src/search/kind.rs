//! The kinds of value that a source holds, and the one form that each is compared in.

use std::ops::RangeInclusive;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};
use serde::Deserialize;

use super::text::{self, MASKS};
use crate::marc::numbers::{isbn_key, issn_key, lccn, oclc_number};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    #[default]
    Words,
    /// A whole value.
    Code,
    /// A whole value, without spaces and hyphens.
    Number,
    Isbn,
    Issn,
    Oclc,
    Lccn,
    /// A class mark, in which spaces and full stops count only between digits.
    Class,
    /// The same, made of all the subfields of a field together.
    CallNumber,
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
            Self::Year => return years(folded).next().map(|(_, year)| format!("{year:04}")),
            Self::Oclc if folded.bytes().all(|byte| byte.is_ascii_digit()) => {
                return oclc_number(&format!("(OCoLC){folded}"));
            }
            Self::Oclc => return oclc_number(folded),
            Self::Lccn => return lccn(folded),
            Self::Isbn => isbn_key(folded),
            Self::Issn => issn_key(folded),
            _ => None,
        };
        standard.map(|key| key.to_ascii_lowercase()).or_else(|| self.as_written(folded))
    }

    /// The term for the start of a value, or for a value that is no standard number.
    pub fn as_written(self, folded: &str) -> Option<String> {
        let key: String = match self {
            Self::Number | Self::Isbn | Self::Issn | Self::Oclc | Self::Lccn => {
                text::Words(folded).collect()
            }
            Self::Class | Self::CallNumber => class_mark(folded),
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

/// `823/.7` is `823.7`, and `PR4034 .P7 1990` is `pr4034p7 1990`.
fn class_mark(folded: &str) -> String {
    let (mut key, mut gap) = (String::new(), None);
    for sign in folded.chars() {
        match sign {
            // These show where a Dewey number may be shortened.
            '/' | '\'' => {}
            '.' | ',' => gap = Some('.'),
            _ if !sign.is_alphanumeric() && !text::joins(sign) => gap = gap.or(Some(' ')),
            _ => {
                let counts =
                    |gap: &char| sign.is_ascii_digit() || (*gap == '.' && MASKS.contains(&sign));
                if let Some(gap) = gap.take().filter(counts)
                    && key.ends_with(|last: char| last.is_ascii_digit())
                {
                    key.push(gap);
                }
                key.push(sign);
            }
        }
    }
    key
}

/// Each four digits that stand alone, as in `[c1999]`, or that open a date such as `19990501`, with
/// their offset.
pub fn years(text: &str) -> impl Iterator<Item = (usize, u16)> {
    let numbers = text.as_bytes().split(|byte| !byte.is_ascii_digit());
    let placed = numbers.scan(0, |next, digits| {
        Some((std::mem::replace(next, *next + digits.len() + 1), digits.len()))
    });
    placed
        .filter(|(_, length)| matches!(length, 4 | 8))
        .filter_map(|(at, _)| Some((at, text[at..at + 4].parse().ok()?)))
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
