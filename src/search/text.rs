//! Folds text to the form in which it is compared, and cuts it into words.
//!
//! Folded text has no control characters of its own, so four of them serve as marks. It writes
//! æ, ø and å as `{`, `|` and `}`, which makes byte order the order of the Danish alphabet.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub const ANY_LETTERS: char = '\u{1}';
pub const ONE_LETTER: char = '\u{2}';
pub const MASKS: [char; 2] = [ANY_LETTERS, ONE_LETTER];
pub const FIELD_END: &str = "\u{1E}";
/// Sorts before every word.
pub const SUBFIELD_START: &str = "\u{1F}";
/// Words and codes are compared by this many bytes.
const LONGEST: usize = 200;

/// Appends the text without case, accents or filing marks.
pub fn fold(text: &str, out: &mut String) {
    if text.is_ascii() {
        return out.extend(text.bytes().map(fold_ascii));
    }
    for sign in text.nfkd().flat_map(char::to_lowercase) {
        match sign {
            '\0'..='\u{7F}' => out.push(fold_ascii(sign as u8)),
            'æ' => out.push('{'),
            'ø' => out.push('|'),
            '\u{30A}' if out.ends_with('a') => out.replace_range(out.len() - 1.., "}"),
            'ß' => out.push_str("ss"),
            'œ' => out.push_str("oe"),
            'þ' => out.push_str("th"),
            'đ' | 'ð' => out.push('d'),
            'ħ' => out.push('h'),
            'ı' => out.push('i'),
            'ł' => out.push('l'),
            'ς' => out.push('σ'),
            _ if is_ignored(sign) => {}
            _ => out.push(sign),
        }
    }
}

pub fn folded(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    fold(text, &mut out);
    out
}

fn fold_ascii(byte: u8) -> char {
    let is_reserved = byte < b' ' || matches!(byte, b'{'..=b'}');
    char::from(if is_reserved { b' ' } else { byte.to_ascii_lowercase() })
}

/// Not every combining mark: in Indic scripts and in kana they are part of the spelling.
fn is_ignored(sign: char) -> bool {
    matches!(sign,
        '¤' | '\u{80}'..='\u{9F}' // filing marks
        | '\u{AD}' | '\u{200C}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{FEFF}' // invisible
        | '\u{2B9}'..='\u{2BF}' // ayn, alif and primes in romanised text
        | '\u{300}'..='\u{36F}' | '\u{1AB0}'..='\u{1AFF}' | '\u{1DC0}'..='\u{1DFF}' // accents
        | '\u{FE00}'..='\u{FE0F}' | '\u{FE20}'..='\u{FE2F}' // variants and ligature halves
        | '\u{591}'..='\u{5BD}' | '\u{5BF}' | '\u{5C1}' | '\u{5C2}' | '\u{64B}'..='\u{65F}' // points
    )
}

/// Folded text as people write it.
pub fn unfold(folded: &str) -> String {
    let letter = |sign| match sign {
        '{' => 'æ',
        '|' => 'ø',
        '}' => 'å',
        other => other,
    };
    folded.chars().map(letter).nfc().collect()
}

pub fn clip(folded: &str) -> &str {
    &folded[..folded.floor_char_boundary(LONGEST)]
}

/// The words of folded text. The marks between subfields and fields come as words of their own.
pub struct Words<'a>(pub &'a str);

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let start = self.0.find(|sign| joins(sign) || stands_alone(sign))?;
        let text = &self.0[start..];
        let first = text.chars().next()?;
        let tail = &text[first.len_utf8()..];
        let more = if joins(first) {
            tail.find(|sign| !joins(sign))
        } else {
            tail.find(|sign| first.is_ascii() || !is_combining_mark(sign))
        };
        let (word, rest) = text.split_at(first.len_utf8() + more.unwrap_or(tail.len()));
        self.0 = rest;
        Some(clip(word))
    }
}

#[inline]
fn joins(sign: char) -> bool {
    if sign.is_ascii() {
        return matches!(sign, 'a'..='}' | '0'..='9' | ANY_LETTERS | ONE_LETTER);
    }
    is_combining_mark(sign) || (sign.is_alphanumeric() && !stands_alone(sign))
}

/// Chinese and Japanese have no spaces, so each sign is a word, and a word is found as a phrase.
#[inline]
fn stands_alone(sign: char) -> bool {
    matches!(sign,
        '\u{1E}' | '\u{1F}' | '\u{3041}'..='\u{3096}' | '\u{30A1}'..='\u{30FA}'
        | '\u{3400}'..='\u{9FFF}' | '\u{20000}'..='\u{3FFFF}'
    )
}

/// Whether a word fits a pattern with masks.
pub fn fits(pattern: &str, word: &str) -> bool {
    let (mut wanted, mut letters) = (pattern.chars(), word.chars());
    let mut retry = None;
    loop {
        match wanted.next() {
            Some(ANY_LETTERS) if wanted.as_str().is_empty() => return true,
            Some(ANY_LETTERS) => retry = Some((wanted.clone(), letters.clone())),
            sign => match (sign, letters.next(), &mut retry) {
                (None, None, _) => return true,
                (Some(_), None, _) => return false,
                (Some(sign), Some(letter), _) if sign == letter || sign == ONE_LETTER => {}
                (.., Some((after_mask, from))) => {
                    from.next();
                    (wanted, letters) = (after_mask.clone(), from.clone());
                }
                (.., None) => return false,
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn words(text: &str) -> Vec<String> {
        Words(&folded(text)).map(unfold).collect()
    }

    #[test]
    fn case_accents_and_filing_marks_go_and_danish_letters_stay() {
        assert_eq!(words("Den ¤Blå CAFÉ, l'¤Œuvre"), ["den", "blå", "cafe", "l", "oeuvre"]);
        assert_eq!(
            words("A\u{30A}RHUS ÆRØ ǿ Straße Łódź"),
            ["århus", "ærø", "ø", "strasse", "lodz"]
        );
        assert_eq!(words("a{b\u{1}c\u{1F}d"), ["a", "b", "c", "d"]);
        assert_eq!(words("東京がtokyo 한국 हिंदी"), ["東", "京", "が", "tokyo", "한국", "हिंदी"]);
        assert!(["z", "æ", "ø", "å"].map(folded).is_sorted());
    }

    fn fits_by_definition(pattern: &[char], word: &[char]) -> bool {
        match (pattern, word) {
            ([], _) => word.is_empty(),
            ([ANY_LETTERS, rest @ ..], _) => {
                (0..=word.len()).any(|skip| fits_by_definition(rest, &word[skip..]))
            }
            (_, []) => false,
            ([sign, rest @ ..], [letter, tail @ ..]) => {
                (sign == letter || *sign == ONE_LETTER) && fits_by_definition(rest, tail)
            }
        }
    }

    proptest! {
        #![proptest_config(crate::seeded::cases(2000))]

        #[test]
        fn normal_forms_fold_alike(text in "[ -ɏ\u{300}-\u{330}Ḁ-ỿ가-갛]{0,12}") {
            prop_assert_eq!(folded(&text.nfc().collect::<String>()), folded(&text.nfd().collect::<String>()));
        }

        #[test]
        fn masks_match_by_their_definition(pattern in "[aж\u{1}\u{2}]{0,6}", word in "[aж]{0,7}") {
            let [signs, letters] = [&pattern, &word].map(|text| text.chars().collect::<Vec<_>>());
            prop_assert_eq!(fits(&pattern, &word), fits_by_definition(&signs, &letters));
        }
    }
}
