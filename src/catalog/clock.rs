use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;

/// Spelt out, so that it holds on a machine without a time zone database.
static COPENHAGEN: LazyLock<TimeZone> =
    LazyLock::new(|| TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").expect("the rule is valid"));

/// In whole milliseconds, as it is stored.
pub fn now() -> Timestamp {
    let now = Timestamp::now();
    Timestamp::from_millisecond(now.as_millisecond()).unwrap_or(now)
}

pub fn in_copenhagen(time: Timestamp) -> DateTime {
    COPENHAGEN.to_datetime(time)
}

/// Midnight in Copenhagen, unless the day is at the very end of the calendar.
pub fn start_of(day: Date) -> Option<Timestamp> {
    COPENHAGEN.to_timestamp(day.into()).ok()
}

pub fn today() -> Date {
    in_copenhagen(Timestamp::now()).date()
}

#[cfg(test)]
mod tests {
    #[test]
    fn copenhagen_keeps_summer_time() {
        for (utc, local) in [
            ("2026-01-15T23:30:00Z", "2026-01-16T00:30:00"),
            ("2026-07-15T12:00:00Z", "2026-07-15T14:00:00"),
        ] {
            assert_eq!(super::in_copenhagen(utc.parse().unwrap()).to_string(), local);
        }
    }
}
