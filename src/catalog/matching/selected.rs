//! What a match rule from the configuration compares: the values that its selectors pick, each in
//! the normal form of the number that its field holds.

use unicode_normalization::UnicodeNormalization;

use crate::catalog::record::key::{Key, KeyKind};
use crate::catalog::record::keys;
use crate::marc::numbers::{self, LIBRARY_OF_CONGRESS, OCLC};
use crate::marc::{Flavour, Record, Selector};

/// Placeholders are left out.
pub fn keys(selectors: &str, record: &Record, flavour: Flavour) -> Vec<Key> {
    let of_selector = |selector| {
        values(selector, record).into_iter().filter_map(move |it| key(selector, flavour, &it))
    };
    Selector::list(selectors).flat_map(of_selector).collect()
}

fn values(selector: Selector<'_>, record: &Record) -> Vec<String> {
    match (selector.tag, selector.codes.chars().count(), selector.positions) {
        // As 035 would give it, so that the rule `001 035a` finds a number in either place.
        ("001", 0, None) if let Some((number, source)) = numbers::control_number(record) => {
            let is_known = [OCLC, LIBRARY_OF_CONGRESS].contains(&source);
            vec![if is_known { format!("({source}){number}") } else { number }]
        }
        // Each repeat of a lone subfield is a number of its own.
        (_, 1, None) => {
            let subfields = selector.fields(record).flat_map(|field| selector.subfields(field));
            subfields.map(|subfield| subfield.value.to_string()).collect()
        }
        _ => selector.texts(record).collect(),
    }
}

fn key(selector: Selector<'_>, flavour: Flavour, value: &str) -> Option<Key> {
    let (is_isbn, is_issn) =
        (selector.tag == keys::isbn_tag(flavour), selector.tag == keys::issn_tag(flavour));
    let is_standard = is_isbn || is_issn || selector.tag == "024";
    // In `020ac`, the price is meant to count too.
    let is_one_number = selector.codes.chars().count() <= 1 && selector.positions.is_none();
    if is_isbn && is_one_number {
        let isbn = numbers::isbn_key(value).filter(|isbn| !numbers::is_placeholder(isbn))?;
        return Some(keys::isbn(&isbn));
    }
    // A running number may well be 123456789, which no standard number is.
    let unsourced = value.trim().strip_prefix('(').and_then(|rest| rest.split_once(')'));
    let number = unsourced.map_or(value, |(_, number)| number);
    if numbers::says_nothing(number) || (is_standard && numbers::is_placeholder(number)) {
        return None;
    }
    if is_issn && is_one_number {
        return keys::issn(value);
    }
    let is_lccn = (selector.tag == "010" && flavour == Flavour::Marc21)
        || unsourced.is_some_and(|(source, _)| source.eq_ignore_ascii_case(LIBRARY_OF_CONGRESS));
    let lccn = numbers::lccn(value).filter(|_| is_lccn);
    let (number, source) = match (lccn, numbers::oclc_number(value)) {
        (Some(lccn), _) => (lccn, LIBRARY_OF_CONGRESS),
        (_, Some(number)) => (number, OCLC),
        _ => (comparable(value), ""),
    };
    Some(Key::new(KeyKind::ControlNumber, &[&number, source]))
}

/// The letters and digits in lower case. A sign between two digits stays as a full stop, because
/// `I 19.16:12` is not `I 19.1:612`. Hyphens and spaces only make a number easier to read.
fn comparable(value: &str) -> String {
    let (mut out, mut is_parted) = (String::new(), false);
    for sign in value.nfc() {
        if sign.is_alphanumeric() {
            if is_parted && sign.is_numeric() && out.ends_with(char::is_numeric) {
                out.push('.');
            }
            out.extend(sign.to_lowercase());
            is_parted = false;
        } else {
            is_parted |= matches!(sign, '.' | ':' | '/' | ',' | ';');
        }
    }
    out
}
