//! In UNIMARC, Koha keeps an item in 995, with other codes than 952 has. Every item is stored under
//! 952's codes, so that barcodes, searches and the REST API know only those.

use compact_str::format_compact;

use crate::marc::Subfield;

/// As a code in a stored item, it marks the item as a 995. Followed by another code, it is a
/// subfield of the 995 that 952 has no place for.
pub const TAG: &str = "995";

/// Each code in 995 and in 952, by the item columns that Koha's default frameworks map them to.
const CODES: [(&str, &str); 21] = [
    ("0", "0"), // withdrawn
    ("2", "1"), // lost
    ("3", "5"), // restricted
    ("5", "d"), // date acquired
    ("6", "t"), // copy number
    ("7", "u"), // URI
    ("9", "9"), // item number
    ("b", "a"), // home library
    ("c", "b"), // holding library
    ("e", "c"), // location
    ("f", "p"), // barcode
    ("h", "8"), // collection
    ("j", "i"), // inventory number
    ("k", "o"), // call number
    ("l", "3"), // materials
    ("m", "s"), // last borrowed
    ("n", "q"), // due date
    ("o", "7"), // not for loan
    ("r", "y"), // item type
    ("u", "z"), // public note
    ("v", "h"), // enumeration
];

/// The default framework's other codes: the names of the home and the holding library, in free text.
const UNMAPPED: [&str; 2] = ["a", "d"];

/// Whether a stored subfield came in a 995, under a code that Koha's default framework lacks.
pub fn is_added_by_site(stored: &str) -> bool {
    stored.strip_prefix(TAG).is_some_and(|own| !own.is_empty() && !UNMAPPED.contains(&own))
}

pub fn mark() -> Subfield {
    Subfield::new(TAG, "")
}

pub fn is_marked(stored: &[Subfield]) -> bool {
    stored.iter().any(|subfield| subfield.code == TAG)
}

pub fn to_stored(sent: &[Subfield]) -> Vec<Subfield> {
    let translated = sent.iter().map(|Subfield { code, value }| {
        let known = CODES.iter().find(|(own, _)| code == own);
        let code = known.map_or_else(|| format_compact!("{TAG}{code}"), |(_, it)| (*it).into());
        Subfield { code, value: value.clone() }
    });
    translated.chain([mark()]).collect()
}

/// The code in a 995 of a stored subfield, if it has one there.
pub fn code_of(stored: &str) -> Option<&str> {
    let known = CODES.iter().find(|(_, it)| *it == stored).map(|(own, _)| *own);
    known.or_else(|| stored.strip_prefix(TAG).filter(|own| !own.is_empty()))
}
