//! The danMARC2 line format: strict, `245 00 *aTitle*cMore`, or padded, `245 00 *a Title *c More`.
//! Other flavours add a line for the leader, and control fields such as `001 12345`.

mod read;
mod sign;
mod write;

pub use write::padded_line;

use super::{MAX_TEXT_RECORD, Syntax};

const LEADER_TAG: &str = "LDR";
const CONTINUATION: &str = "    ";
/// Where strict output wraps.
const WIDTH: usize = 79;

pub const STRICT: Syntax = Syntax {
    name: "line",
    media_type: "text/plain",
    extension: "lin",
    opens: read::opens,
    parser: || Box::new(read::Line),
    max_record: MAX_TEXT_RECORD,
    write: write::strict,
    prologue: "",
    header: "",
    separator: "",
    footer: "",
};

pub const PADDED: Syntax = Syntax { name: "line-padded", write: write::padded, ..STRICT };

/// Whether a value starts as it would in a padded line: with one space, and no second.
fn starts_padded(value: &str) -> bool {
    value.starts_with(' ') && !value.starts_with("  ")
}
