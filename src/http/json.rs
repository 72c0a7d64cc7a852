//! JSON of no fixed shape. A tree of values takes up to a hundred times the room of its text, so they
//! are counted first.

use serde::de::Error;
use serde_json::Value;

const MOST_VALUES: usize = 150_000;
/// What a value takes in the tree, at worst.
const VALUE_BYTES: usize = 256;

pub fn parse(text: &str) -> Result<Value, serde_json::Error> {
    let values = count_values(text);
    if values > MOST_VALUES {
        return Err(Error::custom(format!("it has more than the limit of {MOST_VALUES} values")));
    }
    crate::limits::reserve(values * VALUE_BYTES).map_err(Error::custom)?;
    serde_json::from_str(text)
}

/// Every value but the outermost follows a comma or an opening bracket.
fn count_values(text: &str) -> usize {
    let (mut bytes, mut count, mut in_string) = (text.bytes(), 1, false);
    while count <= MOST_VALUES
        && let Some(byte) = bytes.next()
    {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => _ = bytes.next(),
            b',' | b'[' | b'{' if !in_string => count += 1,
            _ => {}
        }
    }
    count
}
