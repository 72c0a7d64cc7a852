//! Which years of publication a record is found by.
//!
//! An imprint gives the year as the book does, which may be in another calendar: `1422 [2001]`.

use std::ops::RangeInclusive;

use crate::search::kind::years;

/// Outside it lie 0000 and 9999, which mean unknown, and years of the Hebrew and Thai calendars.
const PLAUSIBLE: RangeInclusive<u16> = 1..=2200;
/// Less than the 57 years by which the Vikram calendar is ahead.
const SAME_CALENDAR: u16 = 50;
/// How far the Islamic and Persian calendars are behind, in the age of printing.
const HIJRI_LAG: RangeInclusive<u16> = 560..=625;

/// The year in a coded field, such as 008/07-10.
pub fn coded(text: &str) -> Option<u16> {
    years(text).map(|(_, year)| year).find(|year| PLAUSIBLE.contains(year))
}

/// The year in an imprint, unless it is of another calendar than the coded one.
pub fn of_imprint(text: &str, coded: Option<u16>) -> Option<u16> {
    let mut all = years(text).filter(|(_, year)| PLAUSIBLE.contains(year));
    let (start, first) = all.next()?;
    let bracket = text[start..].find('[').map_or(usize::MAX, |at| start + at);
    let is_conversion = |&(at, year): &(usize, u16)| {
        let is_supplied = at > bracket && year.abs_diff(first) > SAME_CALENDAR;
        is_supplied || HIJRI_LAG.contains(&year.saturating_sub(first))
    };
    let year = all.find(is_conversion).map_or(first, |(_, year)| year);
    coded.is_none_or(|coded| coded.abs_diff(year) <= SAME_CALENDAR).then_some(year)
}
