//! A record's numbers in OCLC's WorldCat.

use crate::marc::{Flavour, Record};
use crate::store::records::{Key, KeyKind};

/// From each 035 $a that begins `(OCoLC)`, and from 001 if that is OCLC's.
pub fn keys(record: &Record, flavour: Flavour) -> impl Iterator<Item = Key> {
    let is_oclc = |source: &str| source.trim().eq_ignore_ascii_case("OCoLC");
    let in_035 = record.values("035", "a").filter_map(move |value| {
        let (source, number) = value.trim().strip_prefix('(')?.split_once(')')?;
        is_oclc(source).then_some(number)
    });
    // Without a 003, only OCLC's own prefixes show whose number it is.
    let is_prefixed = |number: &str| without_prefix(number).len() < number.trim().len();
    let in_001 = record.control("001").filter(|number| {
        flavour == Flavour::Marc21 && record.control("003").map_or(is_prefixed(number), is_oclc)
    });
    in_035.chain(in_001).filter_map(|text| {
        let digits = without_prefix(text).trim_start_matches('0');
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        is_number.then(|| Key::new(KeyKind::Oclc, &[digits]))
    })
}

/// OCLC writes a number with a prefix that goes by its length, and others leave that out.
fn without_prefix(number: &str) -> &str {
    let number = number.trim();
    let mut prefixes = ["ocm", "ocn", "ocl7", "on"].into_iter();
    prefixes.find_map(|prefix| number.strip_prefix(prefix)).unwrap_or(number).trim_start()
}
