//! The keys that harvests go by: when a record last changed, and whose it is.

use compact_str::format_compact;
use jiff::Timestamp;

use super::key::{Key, KeyKind};
use crate::marc::Text;
use crate::store::Span;
use crate::store::records::Stored;

pub fn keys(stored: &Stored) -> [Key; 2] {
    [of(stored), Key::new(KeyKind::Owner, &[&stored.library])]
}

pub fn of(stored: &Stored) -> Key {
    Key::new(KeyKind::Datestamp, &[&sortable(stored.changed), &stored.library])
}

/// The entries of the records that last changed in this time.
pub fn span(from: Option<Timestamp>, before: Option<Timestamp>) -> Span {
    let all = Key::new(KeyKind::Datestamp, &[]).span();
    let start = |time| Key::new(KeyKind::Datestamp, &[&sortable(time)]).span().from;
    let from = from.map_or(all.from, start);
    Span { to: before.map(start).or(all.to).map(|to| to.max(from.clone())), from }
}

/// The time and the library in a key.
pub fn read(key: &Key) -> Option<(Timestamp, &str)> {
    let [time, library] = key.parts()[..] else { return None };
    Some((Timestamp::from_millisecond(i64::from_str_radix(time, 16).ok()?).ok()?, library))
}

/// Milliseconds, in as many hexadecimal digits as the year 9999 needs.
fn sortable(time: Timestamp) -> Text {
    format_compact!("{:012x}", time.as_millisecond().max(0))
}
