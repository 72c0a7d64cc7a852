//! The names in braces that MARCMaker and MarcEdit write for characters, such as `{acute}e`.

use super::Marks;
use super::marc8::{self, Code};
use crate::marc::Text;

const LONGEST_NAME: usize = 8;

/// Names for a byte of MARC-8, as runs of consecutive bytes.
const RUNS: [(u8, &str); 13] = [
    (b'$', "dollar"),
    (b'\\', "bsol"),
    (b'{', "lcub"),
    (b'}', "rcub"),
    (0x8D, "joiner nonjoin"),
    (
        0xA1,
        "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn mlrhring",
    ),
    (0xB0, "mllhring lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth"),
    (0xBC, "ohorn uhorn"),
    (0xC0, "deg scriptl phono copy sharp iquest iexcl szlig euro"),
    (
        0xE0,
        "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac candra",
    ),
    (0xF0, "cedil ogon dotb dbldotb ringb dblunder under commab rcedil breveb ldbltil rdbltil"),
    (0xFE, "commaa"),
    (0xE8, "diaer"),
];

/// Resolves the mnemonics. Braces that hold none are text.
pub fn decode(mut text: &str) -> Text {
    if !text.contains('{') {
        return text.into();
    }
    let (mut out, mut marks) = (String::with_capacity(text.len()), Marks::default());
    while let Some(first) = text.chars().next() {
        let mut length = first.len_utf8();
        match name_at(text).and_then(|name| Some((name.len() + 2, meaning(name)?))) {
            Some((name_length, codes)) => {
                length = name_length;
                for code in codes.into_iter().flatten() {
                    match code {
                        Code::Letter(letter) => marks.put(letter, &mut out),
                        Code::Mark(mark) => marks.hold(mark),
                        Code::SecondHalf => {}
                    }
                }
            }
            None => marks.put(first, &mut out),
        }
        text = &text[length..];
    }
    marks.flush(&mut out);
    out.into()
}

fn name_at(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('{')?;
    Some(&rest[..rest.bytes().take(LONGEST_NAME + 1).position(|byte| byte == b'}')?])
}

/// One code, or a mark and its letter, as in `{eacute}`.
fn meaning(name: &str) -> Option<[Option<Code>; 2]> {
    if let Some(code) = named(name).or_else(|| numbered(name)) {
        return Some([Some(code), None]);
    }
    let letter = name.chars().next().filter(char::is_ascii_alphabetic)?;
    let mark = named(&name[1..]).filter(|code| matches!(code, Code::Mark(_)))?;
    Some([Some(mark), Some(Code::Letter(letter))])
}

fn named(name: &str) -> Option<Code> {
    RUNS.iter().find_map(|(first, names)| {
        let at = names.split(' ').position(|known| known == name)?;
        of_byte(first + at as u8)
    })
}

/// `{E2}` is a byte of MARC-8, and `{U+0301}` a Unicode character.
fn numbered(name: &str) -> Option<Code> {
    let is_hex =
        |digits: &str| digits.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'A'..=b'F'));
    match name.strip_prefix("U+") {
        Some(digits) if is_hex(digits) => {
            char::from_u32(u32::from_str_radix(digits, 16).ok()?).map(Code::Letter)
        }
        None if name.len() == 2 && is_hex(name) => of_byte(u8::from_str_radix(name, 16).ok()?),
        _ => None,
    }
}

fn of_byte(byte: u8) -> Option<Code> {
    if byte.is_ascii() { Some(Code::Letter(byte.into())) } else { marc8::ansel(byte) }
}
