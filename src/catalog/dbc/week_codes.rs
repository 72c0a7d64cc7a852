//! The week codes of field 032, such as `DBF201511`, which tell when DBC publishes a record.

use std::collections::BTreeSet;

use jiff::ToSpan;
use jiff::civil::{Date, ISOWeekDate, Weekday};

use crate::marc::Record;

/// The lists that DBC produces. Other codes only mark a record.
const PRODUCTION: [&str; 13] =
    ["DBF", "DLF", "DBI", "DMF", "DMO", "DPF", "BKM", "GBF", "GMO", "GPF", "FPF", "DBR", "UTI"];
/// A regional library's mark, which says nothing of publication.
pub const OVE: &str = "OVE";
const UNDATED: &str = "999999";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct WeekCode<'a> {
    list: &'a str,
    /// The year and the week.
    digits: &'a str,
}

impl<'a> WeekCode<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (list, digits) = text.split_at_checked(text.len().checked_sub(6)?)?;
        let is_sound = list.chars().count() == 3 && digits.bytes().all(|it| it.is_ascii_digit());
        is_sound.then_some(Self { list, digits })
    }

    fn is_production(&self) -> bool {
        PRODUCTION.contains(&self.list)
    }

    fn is_past(&self, today: Date) -> bool {
        self.digits != UNDATED && self.last_day().is_some_and(|friday| today > friday)
    }

    /// The Friday of the week before. Old records have weeks such as 00 and 75, so the weeks are
    /// counted on from the year's first.
    fn last_day(&self) -> Option<Date> {
        let (year, week) = (self.digits[..4].parse().ok()?, self.digits[4..].parse::<i32>().ok()?);
        let first = ISOWeekDate::new(year, 1, Weekday::Friday).ok()?.date();
        first.checked_add((week - 2).weeks()).ok()
    }
}

fn codes(record: &Record) -> impl Iterator<Item = WeekCode<'_>> {
    record.values("032", "a").chain(record.values("032", "x")).filter_map(WeekCode::parse)
}

fn production_codes(record: &Record) -> BTreeSet<WeekCode<'_>> {
    codes(record).filter(WeekCode::is_production).collect()
}

/// Whether one of its own weeks has come. Only a record of DBC's is published by that.
pub fn is_out(record: &Record, today: Date) -> bool {
    codes(record).any(|code| code.list != OVE && code.is_past(today))
}

pub fn is_in_production(record: &Record, today: Date) -> bool {
    let codes = production_codes(record);
    !codes.is_empty() && !codes.iter().any(|code| code.is_past(today))
}

/// Whether the first *a or the first *x puts it in a list, but in no week yet.
pub fn awaits_a_week(record: &Record) -> bool {
    let firsts = ["a", "x"].into_iter().filter_map(|code| record.value("032", code));
    firsts.filter_map(WeekCode::parse).any(|code| code.is_production() && code.digits == UNDATED)
}

pub fn production_differs(old: &Record, new: &Record) -> bool {
    production_codes(old) != production_codes(new)
}
