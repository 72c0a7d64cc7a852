//! MARC-8: ASCII and ANSEL, and escape sequences that call other sets into either half of the
//! byte range. The table is written by `tools/marc8_table.py`, which describes its layout.

use super::Marks;

const TABLE: &[[u8; 7]] = include_bytes!("marc8.bin").as_chunks().0;
const ESCAPE: u8 = 0x1B;

// A set is known by the final byte of its escape sequence.
const ASCII: u8 = b'B';
const ANSEL: u8 = b'E';
const EAST_ASIAN: u8 = b'1';
const SETS: &[u8] = b"1234BENQSbgp";

#[derive(Clone, Copy)]
pub enum Code {
    Letter(char),
    Mark(char),
    /// The second half of a double diacritic. In Unicode the first half spans both letters.
    SecondHalf,
}

fn look_up(set: u8, code: [u8; 3]) -> Option<Code> {
    let key = u32::from_be_bytes([set, code[0] & 0x7F, code[1] & 0x7F, code[2] & 0x7F]);
    let at = TABLE.binary_search_by_key(&key, |&[a, b, c, d, ..]| u32::from_be_bytes([a, b, c, d]));
    let [.., high, middle, low] = TABLE[at.ok()?];
    Some(match char::from_u32(u32::from_be_bytes([0, high & 0x7F, middle, low]))? {
        '\0' => Code::SecondHalf,
        mark if high >= 0x80 => Code::Mark(mark),
        letter => Code::Letter(letter),
    })
}

/// Punctuation that Innovative's systems put in free places of the East Asian set.
fn vendor_sign(code: [u8; 3]) -> Option<Code> {
    Some(Code::Letter(match code {
        [0x21, 0x20, 0x3D] => '…',
        [0x21, 0x20, 0x40] => '“',
        [0x7F, 0x20, 0x14] => '—',
        [0x7F, 0x20, 0x19] => '’',
        [0x7F, 0x20, 0x20] => '”',
        [0x7F, 0x21, 0x22] => '™',
        _ => return None,
    }))
}

/// What a byte of the upper half means when no escape has changed it.
pub fn ansel(byte: u8) -> Option<Code> {
    look_up(ANSEL, [0, 0, byte])
}

/// Appends the text of one value. What is not MARC-8 becomes U+FFFD, and the first such is named.
pub fn decode(mut bytes: &[u8], out: &mut String) -> Option<String> {
    let mut sets = [ASCII, ANSEL];
    let mut marks = Marks::default();
    let mut fault = None;
    while !bytes.is_empty() {
        if let Some((half, set, length)) = escape(bytes) {
            sets[half] = set;
            bytes = &bytes[length..];
            continue;
        }
        let (code, length) = next_code(bytes, sets);
        match code {
            Some(Code::Letter(letter)) => marks.put(letter, out),
            Some(Code::Mark(mark)) => marks.hold(mark),
            Some(Code::SecondHalf) => {}
            None => {
                fault.get_or_insert_with(|| describe(&bytes[..length]));
                marks.put(char::REPLACEMENT_CHARACTER, out);
            }
        }
        bytes = &bytes[length..];
    }
    marks.flush(out);
    fault
}

fn describe(bytes: &[u8]) -> String {
    if bytes == [ESCAPE] {
        return "replaced an unknown MARC-8 escape with U+FFFD".into();
    }
    let hex: Vec<_> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    format!("replaced {}, which is not a MARC-8 character, with U+FFFD", hex.join(" "))
}

/// The character that `bytes` start with, and its length.
fn next_code(bytes: &[u8], sets: [u8; 2]) -> (Option<Code>, usize) {
    let byte = bytes[0];
    match (byte, sets[usize::from(byte >> 7)]) {
        (ESCAPE, _) => (None, 1),
        (..=b' ', _) => (Some(Code::Letter(byte.into())), 1),
        (0x80..=0x9F, _) => (ansel(byte), 1),
        (b'&', ASCII) if let Some((character, length)) = reference(bytes) => {
            (Some(Code::Letter(character)), length)
        }
        (..=0x7F, ASCII) => (Some(Code::Letter(byte.into())), 1),
        (_, EAST_ASIAN) => match bytes.first_chunk() {
            Some(code) if !code.contains(&ESCAPE) => {
                (look_up(EAST_ASIAN, *code).or_else(|| vendor_sign(*code)), 3)
            }
            _ => (None, 1),
        },
        (_, set) => (look_up(set, [0, 0, byte]), 1),
    }
}

/// The half that an escape sequence changes, the set that it calls, and its length.
fn escape(bytes: &[u8]) -> Option<(usize, u8, usize)> {
    let rest = bytes.strip_prefix(&[ESCAPE])?;
    let (half, designator) = match rest {
        [b's', ..] => return Some((0, ASCII, 2)),
        [set @ (b'b' | b'g' | b'p'), ..] => return Some((0, *set, 2)),
        [b'$', b'(' | b',', ..] => (0, 2),
        [b'$', b')' | b'-', ..] => (1, 2),
        [b'$' | b'(' | b',', ..] => (0, 1),
        [b')' | b'-', ..] => (1, 1),
        _ => return None,
    };
    match rest[designator..] {
        [b'!', ANSEL, ..] => Some((half, ANSEL, designator + 3)),
        [set, ..] if SETS.contains(&set) => Some((half, set, designator + 2)),
        _ => None,
    }
}

/// A character that MARC-8 lacks, written as `&#x200F;`, and the length of that.
fn reference(bytes: &[u8]) -> Option<(char, usize)> {
    let rest = bytes.strip_prefix(b"&#x")?;
    let digits =
        str::from_utf8(&rest[..rest.iter().take(7).position(|byte| *byte == b';')?]).ok()?;
    let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    (character >= ' ' && !digits.starts_with('+')).then_some((character, digits.len() + 4))
}

/// Resolves the references in text that is decoded in every other way.
pub fn resolve_references(mut text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    while let Some(first) = text.chars().next() {
        let (character, length) = reference(text.as_bytes()).unwrap_or((first, first.len_utf8()));
        out.push(character);
        text = &text[length..];
    }
    out
}

/// Whether the bytes call in another set in a way that stray bytes would not.
pub fn has_escapes(bytes: &[u8]) -> bool {
    memchr::memchr_iter(ESCAPE, bytes).any(|at| escape(&bytes[at..]).is_some())
}

/// How many halves of a ligature or a double tilde lack their other half.
pub fn unpaired_halves(bytes: &[u8]) -> usize {
    let count = |half: u8| memchr::memchr_iter(half, bytes).count();
    count(0xEB).abs_diff(count(0xEC)) + count(0xFA).abs_diff(count(0xFB))
}
