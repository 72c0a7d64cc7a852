//! The names of elements and attributes.

const LETTER: u8 = 1;
const FOLLOWER: u8 = 2;
const COLON: u8 = 4;
const OTHER: u8 = 8;

/// What a byte can be in a name.
fn kind(byte: u8) -> u8 {
    static KINDS: [u8; 256] = {
        let (mut kinds, mut byte) = ([OTHER; 256], 0);
        while byte < 256 {
            kinds[byte] = match byte as u8 {
                b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.. => LETTER,
                b'0'..=b'9' | b'-' | b'.' => FOLLOWER,
                b':' => COLON,
                _ => OTHER,
            };
            byte += 1;
        }
        kinds
    };
    KINDS[usize::from(byte)]
}

/// Where the prefix or local name ends that begins at `from`, if one does.
#[inline]
pub fn end_of_part(bytes: &[u8], from: usize) -> Option<usize> {
    let (first, rest) = bytes.get(from..)?.split_first()?;
    let length = rest.iter().position(|byte| kind(*byte) > FOLLOWER)?;
    (kind(*first) == LETTER).then_some(from + 1 + length)
}

/// The prefix, which may be empty, and the local name. `None` if it is not a valid name.
pub fn split(written: &str) -> Option<(&str, &str)> {
    let opens = |part: &str| part.bytes().next().is_some_and(|byte| kind(byte) == LETTER);
    let kinds = written.bytes().fold(0, |kinds, byte| kinds | kind(byte));
    let parts = match kinds & COLON {
        0 => Some(("", written)),
        _ => written.split_once(':').filter(|(prefix, name)| opens(prefix) && !name.contains(':')),
    };
    parts.filter(|(_, name)| kinds & OTHER == 0 && opens(name))
}
