//! The leader: 24 characters that describe a record and its layout in ISO 2709.

use super::{Content, Field, Flavour, Record, Text};

pub const LENGTH: usize = 24;
pub const DIRECTORY_ENTRY: usize = 12;
/// The highest number that the leader's five digits can hold.
pub const MAX_RECORD_LENGTH: usize = 99_999;
/// Where MARC 21 names its character set: blank for MARC-8 and `a` for Unicode.
pub const CHARSET: usize = 9;
pub const INDICATOR_COUNT: usize = 10;
/// Where the widths of a directory entry's parts are given.
const ENTRY_MAP: usize = 20;

/// The leader of a new record for a printed book.
pub fn default(flavour: Flavour) -> &'static str {
    match flavour {
        Flavour::Danmarc2 => "00000n    2200000   4500",
        Flavour::Marc21 => "00000nam a2200000 a 4500",
        Flavour::Unimarc => "00000nam  2200000   450 ",
    }
}

/// Whether this is 24 printable ASCII characters.
pub fn is_sound(leader: &str) -> bool {
    leader.len() == LENGTH && leader.bytes().all(is_printable)
}

/// Makes the leader sound. What is missing comes from the flavour's default, and what is not
/// printable becomes a blank. In MARC 21, position 09 is set to say that the text is Unicode.
pub fn repair(record: &mut Record, flavour: Flavour) {
    record.leader = text(&repaired(&record.leader, flavour));
}

/// Sets the record length and the base address as ISO 2709 in UTF-8 would have them. A number
/// that needs more than five digits is written as zero. A leader that is not sound is left alone.
pub fn set_lengths(record: &mut Record) {
    if is_sound(&record.leader) {
        let mut leader = [0; LENGTH];
        leader.copy_from_slice(record.leader.as_bytes());
        let (length, base) = lengths(record);
        put_lengths(&mut leader, length, base);
        record.leader = text(&leader);
    }
}

pub(super) fn repaired(given: &str, flavour: Flavour) -> [u8; LENGTH] {
    let mut leader = [b' '; LENGTH];
    leader.copy_from_slice(default(flavour).as_bytes());
    // Indentation around it, or a length of five blanks that has been trimmed away.
    let bare = given.trim_ascii();
    let (given, start) = match bare.chars().count() {
        _ if is_sound(given) => (given, 0),
        ..=19 if bare.starts_with(|sign: char| sign.is_ascii_lowercase()) => (bare, 5),
        _ if given.chars().count() > LENGTH => (bare, 0),
        _ => (given, 0),
    };
    // A leader that lost or gained a character in the middle still ends in its entry map.
    let (given, room) = match given.strip_suffix("4500") {
        Some(before) => {
            leader[ENTRY_MAP..].copy_from_slice(b"4500");
            (before, ENTRY_MAP)
        }
        None => (given, LENGTH),
    };
    for (place, character) in leader[start..room].iter_mut().zip(given.chars()) {
        *place = u8::try_from(character).ok().filter(|byte| is_printable(*byte)).unwrap_or(b' ');
    }

    // These describe the layout, and marcXchange allows only digits there.
    for at in (0..5).chain(10..17).chain(ENTRY_MAP..ENTRY_MAP + 3) {
        if !leader[at].is_ascii_digit() {
            leader[at] = default(flavour).as_bytes()[at];
        }
    }
    if flavour == Flavour::Marc21 {
        leader[CHARSET] = b'a';
    }
    leader
}

/// The record's length and base address in ISO 2709.
pub(super) fn lengths(record: &Record) -> (usize, usize) {
    let base = LENGTH + record.fields.len() * DIRECTORY_ENTRY + 1;
    let indicators = indicator_count(record);
    let data: usize = record.fields.iter().map(|field| field_length(field, indicators)).sum();
    (base + data + 1, base)
}

/// How many indicators every data field has in ISO 2709, where the leader gives one count for all.
pub(super) fn indicator_count(record: &Record) -> usize {
    let counts = record.fields.iter().map(|field| field.indicators().chars().count());
    counts.fold(2, usize::max)
}

/// A field's length in ISO 2709, with its terminator.
fn field_length(field: &Field, indicator_count: usize) -> usize {
    match &field.content {
        Content::Control(value) => value.len() + 1,
        Content::Data { indicators, subfields } => {
            let blanks = indicator_count.saturating_sub(indicators.chars().count());
            let data = subfields.iter().map(|sub| 1 + sub.code.len() + sub.value.len());
            indicators.len() + blanks + data.sum::<usize>() + 1
        }
    }
}

pub(super) fn put_lengths(leader: &mut [u8; LENGTH], length: usize, base: usize) {
    let fitting = |number| if number > MAX_RECORD_LENGTH { 0 } else { number };
    put_number(&mut leader[..5], fitting(length));
    put_number(&mut leader[12..17], fitting(base));
}

/// Fills `digits` with a number that is known to fit.
pub(super) fn put_number(digits: &mut [u8], mut number: usize) {
    for digit in digits.iter_mut().rev() {
        *digit = b'0' + (number % 10) as u8;
        number /= 10;
    }
}

fn text(leader: &[u8]) -> Text {
    Text::from_utf8_lossy(leader)
}

fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}
