//! Tells a record's character set from its bytes. Whenever that goes against what the record
//! says of itself, or could be either way, there is a warning.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::{Charset, DELIMITER, Decode, danmarc2, iso5426, marc8, oddness, windows_1252};
use crate::marc::warnings::Warnings;
use crate::marc::{Flavour, leader};

const NOT_UTF8: &str = "the text is not UTF-8";
const NOT_UNICODE: &str = "leader/09 says UTF-8, but the text is not";
const NOT_MARC8: &str = "leader/09 says MARC-8, but the text is not";
const MAY_BE_1252: &str = "the text could be Windows-1252";

/// A lead in oddness that leaves no reason to warn.
const CLEAR_LEAD: i32 = 4;
/// The most that the rest of a file weighs, so that a record that is plainly otherwise still wins.
const STRONGEST_HABIT: i32 = 8;

/// Which way the records of one file lean: above zero to MARC-8 or ISO 5426, below it to
/// Windows-1252.
#[derive(Default)]
pub struct Habit(i32);

impl Habit {
    /// Takes note of a record that is still to be read.
    pub fn foresee(&mut self, record: &[u8]) {
        if classify(record) == Bytes::Other {
            // Its fields are not cut yet, but only UNIMARC's leader ends in a blank.
            let is_unimarc = record.trim_ascii_start().get(leader::LENGTH - 1) == Some(&b' ');
            self.note(lead(record, if is_unimarc { iso5426::decode } else { marc8::decode }));
        }
    }

    fn note(&mut self, lead: i32) {
        let step = lead.clamp(-CLEAR_LEAD, CLEAR_LEAD);
        self.0 = (self.0 + step).clamp(-STRONGEST_HABIT, STRONGEST_HABIT);
    }

    /// A record's lead together with the habit, which then takes note of it.
    fn weigh(&mut self, lead: i32) -> i32 {
        let together = lead + self.0;
        self.note(lead);
        together
    }
}

/// By how much the words of a record are less odd when read by `decode` than as Windows-1252.
fn lead(record: &[u8], decode: Decode) -> i32 {
    /// Enough to judge by. It bounds the work on a huge record.
    const WORDS: usize = 200;
    let language = language(record);
    let values =
        record.split(|byte| *byte == DELIMITER).map(|piece| piece.get(1..).unwrap_or(piece));
    let words = values.flat_map(|value| value.split(|byte| *byte <= b' ' || *byte == b'$'));
    let lead_of = |word: &[u8]| {
        let word = &word[..word.len().min(200)];
        let mut text = String::new();
        // With the space, an accent that ends the word is seen to have no letter.
        decode(&[word, b" "].concat(), &mut text);
        oddness::of_word(&windows_1252(word), language)
            - oddness::of_word(&text, language)
            - oddness::IMPOSSIBLE * marc8::unpaired_halves(word) as i32
    };
    words.filter(|word| !word.is_ascii()).take(WORDS).map(lead_of).sum()
}

/// The language in 008, which is known by its length so that no directory is needed.
fn language(record: &[u8]) -> &str {
    let fields = record.split(|byte| matches!(byte, 0x1E | b'\r' | b'\n'));
    let mut fields = fields.map(|field| field.strip_prefix(b"=008  ").unwrap_or(field));
    let fixed = fields.find(|field| field.len() == 40 && !field.contains(&DELIMITER));
    fixed.and_then(|fixed| str::from_utf8(&fixed[35..38]).ok()).unwrap_or("")
}

#[derive(Clone, Copy, PartialEq)]
enum Bytes {
    Ascii,
    Utf8,
    /// More valid UTF-8 sequences than broken ones.
    DamagedUtf8,
    Other,
}

fn classify(bytes: &[u8]) -> Bytes {
    if bytes.is_ascii() {
        return Bytes::Ascii;
    }
    if Encoding::utf8_valid_up_to(bytes) == bytes.len() {
        return Bytes::Utf8;
    }
    let (mut valid, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|byte| *byte >= 0xC0).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    if valid >= broken { Bytes::DamagedUtf8 } else { Bytes::Other }
}

/// The character set of a whole ISO 2709 record.
pub fn detect(
    record: &[u8],
    flavour: Flavour,
    habit: &mut Habit,
    warnings: &mut Warnings,
) -> Charset {
    let says_unicode = record.get(leader::CHARSET) == Some(&b'a');
    let bytes = classify(record);
    let (charset, doubt) = match flavour {
        Flavour::Marc21 if says_unicode => marked_unicode(record, bytes, habit),
        Flavour::Marc21 => marked_marc8(record, bytes, habit),
        Flavour::Danmarc2 => match bytes {
            Bytes::Ascii if !says_unicode && danmarc2::looks_escaped(record) => {
                (Charset::Danmarc2, Some("the text could be UTF-8, but has @ escapes"))
            }
            Bytes::Other => (Charset::Danmarc2, says_unicode.then_some(NOT_UNICODE)),
            _ => (Charset::Utf8, None),
        },
        // Field 100 names the set, but is too often left as it was when a file is converted.
        Flavour::Unimarc => match bytes {
            Bytes::Other if habit.weigh(lead(record, iso5426::decode)) > 0 => {
                (Charset::Iso5426, Some(NOT_UTF8))
            }
            Bytes::Other => (Charset::Windows1252, Some(NOT_UTF8)),
            _ => (Charset::Utf8, None),
        },
    };
    if let Some(doubt) = doubt {
        warn(doubt, charset, warnings);
    }
    charset
}

fn warn(doubt: &str, chosen: Charset, warnings: &mut Warnings) {
    warnings.add(format_args!("{doubt}; read it as {chosen} (--charset overrides this)"));
}

/// A character set, and any reason to doubt it.
type Verdict = (Charset, Option<&'static str>);

fn marked_unicode(record: &[u8], bytes: Bytes, habit: &mut Habit) -> Verdict {
    match bytes {
        Bytes::Ascii if marc8::has_escapes(record) => (Charset::Marc8, Some(NOT_UNICODE)),
        Bytes::Other
            if marc8::has_escapes(record) || habit.weigh(lead(record, marc8::decode)) > 0 =>
        {
            (Charset::Marc8, Some(NOT_UNICODE))
        }
        Bytes::Other => (Charset::Windows1252, Some(NOT_UNICODE)),
        _ => (Charset::Utf8, None),
    }
}

fn marked_marc8(record: &[u8], bytes: Bytes, habit: &mut Habit) -> Verdict {
    if bytes == Bytes::Utf8 {
        return (Charset::Utf8, Some(NOT_MARC8));
    }
    if bytes == Bytes::Ascii || marc8::has_escapes(record) {
        return (Charset::Marc8, None);
    }
    if bytes == Bytes::DamagedUtf8 {
        // Two signs of MARC-8 can look like one of UTF-8 by chance, but then they make words.
        return match reads_better_as_utf8(record) {
            true => (Charset::Utf8, Some(NOT_MARC8)),
            false => (Charset::Marc8, Some("the text could be damaged UTF-8")),
        };
    }
    let own = lead(record, marc8::decode);
    let together = habit.weigh(own);
    match together {
        ..0 => (Charset::Windows1252, Some(NOT_MARC8)),
        CLEAR_LEAD.. if own > 0 && together >= own => (Charset::Marc8, None),
        _ => (Charset::Marc8, Some(MAY_BE_1252)),
    }
}

fn reads_better_as_utf8(record: &[u8]) -> bool {
    let utf8: Decode = |bytes, out| {
        out.push_str(&String::from_utf8_lossy(bytes));
        None
    };
    lead(record, utf8) > lead(record, marc8::decode)
}

/// MARC-8, with a warning, if a record in a text format seems to be in it. One whose leader says
/// Unicode is more likely to have been saved by an editor, as Windows-1252.
pub fn detect_marc8_text(
    bytes: &[u8],
    says_unicode: bool,
    warnings: &mut Warnings,
) -> Option<Charset> {
    (looks_like_marc8(bytes) && (!says_unicode || marc8::has_escapes(bytes))).then(|| {
        warn(NOT_UTF8, Charset::Marc8, warnings);
        Charset::Marc8
    })
}

/// Whether bytes are not UTF-8, and make better sense as MARC-8 than as Windows-1252.
fn looks_like_marc8(bytes: &[u8]) -> bool {
    classify(bytes) == Bytes::Other && (marc8::has_escapes(bytes) || lead(bytes, marc8::decode) > 0)
}

/// The encoding of one record in a text format.
pub fn text_encoding(
    bytes: &[u8],
    declared: Option<&'static Encoding>,
    warnings: &mut Warnings,
) -> &'static Encoding {
    // Real UTF-16 was recognised by its bytes. The label alone is what .NET leaves on UTF-8.
    let declared = declared.map(Encoding::output_encoding).filter(|declared| *declared != UTF_8);
    match (classify(bytes), declared) {
        (Bytes::Utf8, Some(declared)) if declared.is_single_byte() => {
            let name = if declared == WINDOWS_1252 { "Latin-1" } else { declared.name() };
            let doubt = format!("the file declares {name}, but the text is not");
            warn(&doubt, Charset::Utf8, warnings);
            UTF_8
        }
        (_, Some(declared)) => declared,
        (Bytes::Other, None) => {
            warn(NOT_UTF8, Charset::Windows1252, warnings);
            WINDOWS_1252
        }
        (_, None) => UTF_8,
    }
}
