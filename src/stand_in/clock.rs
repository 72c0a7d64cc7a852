//! The order that pins the clock, as JSON.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use serde::Deserialize;
use serde_json::{Value, json};

use super::orders;
use crate::catalog::clock;
use crate::http::Request;

/// A double record key holds its expiry as 32 bits of Unix time.
const YEARS: RangeInclusive<i16> = 1970..=2099;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Order {
    now: String,
}

pub fn read(request: &Request) -> Result<Timestamp, String> {
    let Order { now } = orders::parse(request, "the time")?;
    let time = clock::parse(&now).map_err(|hint| format!("{now:.60?} is not a time; {hint}"))?;
    if !YEARS.contains(&jiff::tz::TimeZone::UTC.to_datetime(time).year()) {
        return Err(format!("now must be in a year from {} to {}", YEARS.start(), YEARS.end()));
    }
    Ok(time)
}

pub fn describe() -> Value {
    json!({"now": clock::now(), "pinned": clock::pinned().is_some()})
}
