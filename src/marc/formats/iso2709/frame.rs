//! Finds where a record ends, when its length or its terminator may be wrong.

use memchr::{memchr, memchr_iter};

use super::{FIELD_END, RECORD_END, number, stated_base, stated_length};
use crate::marc::leader;
use crate::marc::source::{Source, TooLong};

/// A leader and the first directory entry.
const OPENING: usize = leader::LENGTH + leader::DIRECTORY_ENTRY;

pub fn opens(head: &[u8]) -> bool {
    let has_entry = || head.get(leader::LENGTH + 3..OPENING).and_then(number).is_some();
    let has_directory = || stated_base(head).is_some() && head.contains(&FIELD_END);
    stated_length(head).is_some() && (has_entry() || has_directory())
}

/// The length of the record that the window starts with.
pub fn length(source: &mut Source) -> Result<usize, TooLong> {
    let stated = stated_length(source.at_least(leader::LENGTH)?);
    if let Some(stated) = stated.filter(|stated| *stated > leader::LENGTH) {
        let window = source.at_least(stated + "\r\n".len() + OPENING)?;
        if let Some(length) = confirmed(window, stated) {
            return Ok(length);
        }
    }
    let end = source.find(0, |bytes| memchr(RECORD_END, bytes))?;
    let record = &source.window()[..end.map_or(source.window().len(), |end| end + 1)];
    // A record that was cut short runs into the next one, whose length ends at the terminator.
    let next = (1..record.len()).find(|&at| {
        stated_length(&record[at..]) == Some(record.len() - at) && is_record(&record[at..])
    });
    Ok(next.unwrap_or(record.len()))
}

/// The record's length, if a terminator or the next record is where its leader says.
fn confirmed(window: &[u8], stated: usize) -> Option<usize> {
    let record = window.get(..stated)?;
    let is_end = |at: usize| at + 1 == stated || record[at - 1] == FIELD_END;
    if let Some(end) = memchr_iter(RECORD_END, record).find(|&at| is_end(at)) {
        return (end + 1 == stated && record[end - 1] == FIELD_END).then_some(stated);
    }
    [stated - 1, stated].into_iter().find(|&at| {
        let next = &window[at..];
        let next = next.strip_prefix(b"\r\n").or(next.strip_prefix(b"\n")).unwrap_or(next);
        record[at - 2..at].contains(&FIELD_END) && stated_base(next).is_some() && opens(next)
    })
}

fn is_record(bytes: &[u8]) -> bool {
    let directory_end = stated_base(bytes).and_then(|base| base.checked_sub(1));
    opens(bytes) && directory_end == memchr(FIELD_END, bytes) && !bytes[5].is_ascii_digit()
}
