//! The standard numbers that records carry, and their check digits.

use super::Record;

/// The codes by which 003 and 035 name who assigned a number.
pub const OCLC: &str = "OCoLC";
pub const LIBRARY_OF_CONGRESS: &str = "DLC";

/// The weight of a FAUST stem's digit, counted from the right and from 0.
pub fn faust_weight(place: usize) -> u32 {
    2 + (place % 6) as u32
}

/// Whether this is a FAUST number: eight or more digits that pass modulus 11. Spaces are ignored.
pub fn is_faust(number: &str) -> bool {
    let (mut sum, mut length) = (0, 0);
    for character in number.chars().rev().filter(|character| !character.is_whitespace()) {
        let Some(digit) = character.to_digit(10) else { return false };
        sum = (sum + digit * if length == 0 { 1 } else { faust_weight(length - 1) }) % 11;
        length += 1;
    }
    length >= 8 && sum == 0
}

/// A record's id without the spaces that FAUST numbers are often printed with.
pub fn plain_id(id: &str) -> String {
    id.split_whitespace().collect()
}

pub fn is_isbn10(number: &str) -> bool {
    passes_modulus_11(number, 10)
}

pub fn is_issn(number: &str) -> bool {
    passes_modulus_11(number, 8)
}

pub fn is_isbn13(number: &str) -> bool {
    let digits = number.as_bytes();
    digits.len() == 13
        && digits.iter().all(u8::is_ascii_digit)
        && ean_check_digit(&digits[..12]) == digits[12]
}

/// The ISBN that opens a subfield, in its 13-digit form, so that equal ISBNs are equal text.
/// One with a wrong check digit keeps its own digits: it should match only the same mistake.
pub fn isbn_key(text: &str) -> Option<String> {
    let digits = leading_number(text, &[10, 13])?;
    if !is_isbn10(&digits) {
        return Some(digits);
    }
    let mut long = format!("978{}", &digits[..9]);
    long.push(char::from(ean_check_digit(long.as_bytes())));
    Some(long)
}

/// The ISSN that opens a subfield, without its hyphen.
pub fn issn_key(text: &str) -> Option<String> {
    leading_number(text, &[8])
}

/// An OCLC number without its labels and padding: `(OCoLC)ocm00451237` is `451237`. Bare digits
/// may be anybody's number, so they are none.
pub fn oclc_number(text: &str) -> Option<String> {
    let text = text.trim();
    let sourced = ["(OCoLC)", "(OCLC)", "OCoLC"].iter().find_map(|label| after(text, label));
    let rest = sourced.unwrap_or(text).trim_start();
    let labelled = ["ocm", "ocn", "ocl7"].iter().find_map(|label| after(rest, label));
    // "on" is also a word, but OCLC uses it only from ten digits up.
    let long = || after(rest, "on").filter(|digits| sourced.is_some() || digits.len() >= 10);
    let digits = labelled.or_else(long).or(sourced)?.replace([' ', '-'], "");
    let number = digits.trim_start_matches('0');
    is_digits(number).then(|| number.into())
}

/// A record's OCLC numbers, from 001 and 035 $a.
pub fn oclc_numbers(record: &Record) -> impl Iterator<Item = String> {
    let own = record.control("001").and_then(|number| own_oclc_number(number, source(record)));
    own.into_iter().chain(record.values("035", "a").filter_map(oclc_number))
}

/// 001 and whoever assigned it. OCLC's and the Library of Congress's come in their normal forms.
pub fn control_number(record: &Record) -> Option<(String, &str)> {
    let number = record.control("001").map(str::trim).filter(|number| !number.is_empty())?;
    let source = source(record);
    let normal = match source.to_ascii_lowercase().as_str() {
        "" | "ocolc" => own_oclc_number(number, source).map(|number| (number, OCLC)),
        "dlc" => lccn(number).map(|number| (number, LIBRARY_OF_CONGRESS)),
        _ => None,
    };
    normal.or_else(|| Some((number.into(), source)))
}

fn source(record: &Record) -> &str {
    record.control("003").unwrap_or_default().trim()
}

/// In a 001, bare digits are OCLC's too if 003 says so.
fn own_oclc_number(number: &str, source: &str) -> Option<String> {
    let is_oclcs = source.eq_ignore_ascii_case(OCLC);
    oclc_number(number).or_else(|| is_oclcs.then(|| oclc_number(&format!("({OCLC}){number}")))?)
}

/// An LCCN as the Library of Congress normalises it: `n 79-21164 //r86` is `n79021164`.
pub fn lccn(text: &str) -> Option<String> {
    let text = text.split('/').next()?.trim();
    let text =
        after(text, "(DLC)").unwrap_or(text).replace([' ', '#', '^'], "").to_ascii_lowercase();
    let digits = text.trim_start_matches(|sign: char| sign.is_ascii_lowercase());
    let prefix = &text[..text.len() - digits.len()];
    let digits = match digits.split_once('-') {
        Some((year, serial)) if is_digits(serial) => format!("{year}{serial:0>6}"),
        _ => digits.into(),
    };
    let is_sound = prefix.len() <= 3 && matches!(digits.len(), 8 | 10) && is_digits(&digits);
    is_sound.then(|| format!("{prefix}{digits}"))
}

/// Whether a standard number is only what people type to fill the field, such as `0000000000`,
/// `9999-9999` or `978-1-234-56789-7`. Many of these have a valid check digit.
pub fn is_placeholder(number: &str) -> bool {
    let signs: String = number.chars().filter(char::is_ascii_alphanumeric).collect();
    let body = match signs.len() {
        13 if signs.starts_with("978") || signs.starts_with("979") => &signs[3..12],
        length @ (8 | 10 | 13) => &signs[..length - 1],
        _ => &signs,
    };
    let is_one_sign = body.bytes().all(|byte| Some(byte) == body.bytes().next());
    let is_run =
        body.len() >= 9 && ["01234567890123", "9876543210"].iter().any(|run| run.contains(body));
    (is_one_sign && body.len() >= 7) || is_run || says_nothing(number)
}

/// Whether a number of any kind is only zeros, a long row of nines, or a word for "none".
pub fn says_nothing(number: &str) -> bool {
    const WORDS: &str = "na nn sn none null nil unknown missing pending tbd tba new temp ingen ukendt \
                         mangler keine ohne";
    let signs = number.chars().filter(|sign| sign.is_alphanumeric());
    let signs: String = signs.map(|sign| sign.to_ascii_lowercase()).collect();
    let is_all = |filler| signs.chars().all(|sign| sign == filler);
    is_all('0')
        || is_all('x')
        || (is_all('9') && signs.len() >= 8)
        || WORDS.split(' ').any(|word| word == signs)
}

fn after<'a>(text: &'a str, label: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(label.len())?;
    start.eq_ignore_ascii_case(label).then_some(rest)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Spaces may stand inside the number, but one after a full length ends it: `0596000278 2 v.`
fn leading_number(text: &str, lengths: &[usize]) -> Option<String> {
    let text = text
        .trim_start_matches(|sign: char| sign.is_ascii_alphabetic() || matches!(sign, ' ' | ':'));
    let mut digits = String::new();
    let mut whole = None;
    for character in text.chars().take(32) {
        match character {
            '0'..='9' => digits.push(character),
            'x' | 'X' if lengths[0] == digits.len() + 1 => {
                digits.push('X');
                break;
            }
            ' ' if lengths.contains(&digits.len()) => {
                whole = Some(digits.clone());
                if !digits.starts_with("97") {
                    break;
                }
            }
            '-' | ' ' | '\u{2010}'..='\u{2013}' => {}
            _ => break,
        }
    }
    lengths.contains(&digits.len()).then_some(digits).or(whole)
}

fn ean_check_digit(digits: &[u8]) -> u8 {
    let weighted = digits.iter().zip([1, 3].into_iter().cycle());
    let sum: u32 = weighted.map(|(digit, weight)| u32::from(digit - b'0') * weight).sum();
    b'0' + ((10 - sum % 10) % 10) as u8
}

fn passes_modulus_11(number: &str, length: usize) -> bool {
    let value = |(place, byte): (usize, u8)| match byte {
        b'0'..=b'9' => Some(usize::from(byte - b'0') * (length - place)),
        b'x' | b'X' if place == length - 1 => Some(10),
        _ => None,
    };
    number.len() == length
        && number
            .bytes()
            .enumerate()
            .map(value)
            .sum::<Option<usize>>()
            .is_some_and(|sum| sum % 11 == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faust_numbers_pass_modulus_11() {
        for valid in ["20171065", "50984508", "136772988", "2 017 106 5", "51580850"] {
            assert!(is_faust(valid), "{valid}");
        }
        for invalid in ["20171066", "51580857", "0000000", "+20171065", "2017106.5", ""] {
            assert!(!is_faust(invalid), "{invalid}");
        }
    }

    #[test]
    fn the_forms_of_an_isbn_share_one_key() {
        for form in [
            "0596000278",
            "0-596-00027-8 (pbk.)",
            "ISBN 978-0-596-00027-1 :",
            "0596000278 2 v.",
            "978 0 596 00027 1",
        ] {
            assert_eq!(isbn_key(form).as_deref(), Some("9780596000271"), "{form}");
        }
        assert_eq!(isbn_key("080442957x").as_deref(), Some("9780804429573"));
        assert_eq!(isbn_key("0596000279").as_deref(), Some("0596000279"));
        assert_eq!(isbn_key("kr. 199,00"), None);
        assert_eq!(issn_key("2434-561x (online)").as_deref(), Some("2434561X"));
    }
}
