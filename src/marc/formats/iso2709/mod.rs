//! ISO 2709, the exchange format: a leader, a directory, and fields between separator bytes.

mod directory;
mod frame;
mod read;
mod write;

use super::Syntax;
use crate::marc::charset::DELIMITER;

pub const RECORD_END: u8 = 0x1D;
pub const FIELD_END: u8 = 0x1E;

pub const SYNTAX: Syntax = Syntax {
    name: "iso2709",
    media_type: "application/marc",
    extension: "mrc",
    opens: frame::opens,
    parser: || Box::<read::Iso2709>::default(),
    // Far past the format's own limit, which real exports overrun.
    max_record: 8 << 20,
    write: write::write,
    prologue: "",
    header: "",
    separator: "",
    footer: "",
};

/// The value of a run of digits that is at most nine long.
fn number(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |value, digit| {
        digit.is_ascii_digit().then(|| value * 10 + usize::from(digit - b'0'))
    })
}

fn stated_length(record: &[u8]) -> Option<usize> {
    number(record.get(..5)?)
}

fn stated_base(record: &[u8]) -> Option<usize> {
    number(record.get(12..17)?)
}
