//! Tells a record's character set from its bytes. Whenever that goes against what the record
//! says of itself, or could be either way, there is a warning.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::{Charset, danmarc2, marc8};
use crate::marc::warnings::Warnings;
use crate::marc::{Flavour, leader};

const HINT: &str = "--charset overrides this";

#[derive(PartialEq)]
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
pub fn detect(record: &[u8], flavour: Flavour, warnings: &mut Warnings) -> Charset {
    let says_unicode = record.get(leader::CHARSET) == Some(&b'a');
    let bytes = classify(record);
    let (charset, doubt) = match flavour {
        Flavour::Marc21 if says_unicode => marked_unicode(record, &bytes),
        Flavour::Marc21 => marked_marc8(record, &bytes),
        Flavour::Danmarc2 => match bytes {
            Bytes::Ascii if !says_unicode && danmarc2::looks_escaped(record) => (
                Charset::Danmarc2,
                Some("the text could be UTF-8, but has @ escapes; read it as the danMARC2 set"),
            ),
            Bytes::Other if says_unicode => (
                Charset::Danmarc2,
                Some("leader/09 says UTF-8, but the text is not; read it as the danMARC2 set"),
            ),
            Bytes::Other => (Charset::Danmarc2, None),
            _ => (Charset::Utf8, None),
        },
        Flavour::Unimarc if bytes == Bytes::Other => (
            Charset::Windows1252,
            Some(
                "the text is not UTF-8; read it as Windows-1252, which is wrong if it is ISO 5426",
            ),
        ),
        Flavour::Unimarc => (Charset::Utf8, None),
    };
    if let Some(doubt) = doubt {
        warnings.add(format_args!("{doubt} ({HINT})"));
    }
    charset
}

type Verdict = (Charset, Option<&'static str>);

fn marked_unicode(record: &[u8], bytes: &Bytes) -> Verdict {
    let is_marc8 = match bytes {
        Bytes::Ascii => marc8::has_escapes(record),
        Bytes::Other => looks_like_marc8(record),
        Bytes::Utf8 | Bytes::DamagedUtf8 => false,
    };
    if is_marc8 {
        (Charset::Marc8, Some("leader/09 says UTF-8, but the text is not; read it as MARC-8"))
    } else if *bytes == Bytes::Other {
        (
            Charset::Windows1252,
            Some("leader/09 says UTF-8, but the text is not; read it as Windows-1252"),
        )
    } else {
        (Charset::Utf8, None)
    }
}

fn marked_marc8(record: &[u8], bytes: &Bytes) -> Verdict {
    let as_utf8 =
        (Charset::Utf8, Some("leader/09 says MARC-8, but the text is UTF-8; read it as UTF-8"));
    match bytes {
        Bytes::Ascii => (Charset::Marc8, None),
        Bytes::Utf8 => as_utf8,
        _ if marc8::has_escapes(record) => (Charset::Marc8, None),
        _ => match marc8::weigh(record) {
            signs if signs.likely >= signs.unlikely + signs.impossible && signs.impossible == 0 => {
                (Charset::Marc8, None)
            }
            _ if *bytes == Bytes::DamagedUtf8 => as_utf8,
            signs if signs.likely >= signs.unlikely + signs.impossible => (Charset::Marc8, None),
            signs if signs.impossible == 0 => (
                Charset::Marc8,
                Some("the text could be Windows-1252; read it as MARC-8, as leader/09 says"),
            ),
            _ => (
                Charset::Windows1252,
                Some("leader/09 says MARC-8, but the text is not; read it as Windows-1252"),
            ),
        },
    }
}

/// Whether bytes are not UTF-8, and make better sense as MARC-8 than as Windows-1252.
pub fn looks_like_marc8(bytes: &[u8]) -> bool {
    classify(bytes) == Bytes::Other && {
        let signs = marc8::weigh(bytes);
        marc8::has_escapes(bytes) || signs.likely > signs.unlikely + signs.impossible
    }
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
        (Bytes::Utf8, Some(declared)) if declared == WINDOWS_1252 => {
            warnings.add(format_args!(
                "the file declares Latin-1, but the text is UTF-8; read it as UTF-8 ({HINT})"
            ));
            UTF_8
        }
        (_, Some(declared)) => declared,
        (Bytes::Other, None) => {
            warnings.add(format_args!("the text is not UTF-8; read it as Windows-1252 ({HINT})"));
            WINDOWS_1252
        }
        (_, None) => UTF_8,
    }
}
