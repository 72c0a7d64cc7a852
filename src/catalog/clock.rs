//! The time that records are stamped and judged by. The test controls can pin it. Sessions, tokens,
//! limits and the log do not read it, and so go by the real time.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicI64, Ordering};

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;

/// Spelt out, so that it holds on a machine without a time zone database.
static COPENHAGEN: LazyLock<TimeZone> =
    LazyLock::new(|| TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").expect("the rule is valid"));

/// The pinned time in milliseconds, or `FREE`. A process serves one catalogue.
static PINNED: AtomicI64 = AtomicI64::new(FREE);
const FREE: i64 = i64::MIN;

/// In whole milliseconds, as it is stored.
pub fn now() -> Timestamp {
    pinned().unwrap_or_else(|| {
        let now = Timestamp::now();
        Timestamp::from_millisecond(now.as_millisecond()).unwrap_or(now)
    })
}

pub fn pinned() -> Option<Timestamp> {
    let pinned = PINNED.load(Ordering::Relaxed);
    (pinned != FREE).then(|| Timestamp::from_millisecond(pinned).ok())?
}

/// Stops the clock at a time, or with `None` lets it follow the real time again.
pub fn pin(time: Option<Timestamp>) {
    PINNED.store(time.map_or(FREE, Timestamp::as_millisecond), Ordering::Relaxed);
}

/// A time as people write it. Without an offset it is in UTC, and a date alone is its midnight.
pub fn parse(text: &str) -> Result<Timestamp, &'static str> {
    let in_utc = || TimeZone::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
    text.parse().ok().or_else(in_utc).ok_or("write it as 2026-01-31 or 2026-01-31T12:00:00+01:00")
}

pub fn in_copenhagen(time: Timestamp) -> DateTime {
    COPENHAGEN.to_datetime(time)
}

/// Midnight in Copenhagen, unless the day is at the very end of the calendar.
pub fn start_of(day: Date) -> Option<Timestamp> {
    COPENHAGEN.to_timestamp(day.into()).ok()
}

pub fn today() -> Date {
    in_copenhagen(now()).date()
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
