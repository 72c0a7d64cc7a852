//! Folds text to the form in which it is compared, and cuts it into words.
//!
//! Folded text has no control characters of its own, so some of them serve as marks. It writes
//! æ, ø and å as `{`, `|` and `}`, which makes byte order the order of the Danish alphabet.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::masks::{self, Piece};

pub const ANY_LETTERS: char = '\u{1}';
pub const ONE_LETTER: char = '\u{2}';
pub const MASKS: [char; 2] = [ANY_LETTERS, ONE_LETTER];
pub const FIELD_END: &str = "\u{1E}";
/// Sorts before every word.
pub const SUBFIELD_START: &str = "\u{1F}";
/// Stands before a title's first word, and again after its article. A word that follows it is also
/// indexed with this mark in front, so the titles that begin with a word are a short list.
pub const TITLE_START: &str = "\u{1D}";
/// The term of every record that has anything at all in a source. It sorts before every word, and
/// after every term with [`TITLE_START`].
pub const ANYTHING: &str = SUBFIELD_START;
/// Words and codes are compared by this many bytes.
const LONGEST: usize = 200;

/// Where in its subfield a word stands, or must stand.
#[derive(Debug, Clone, Copy, Default)]
pub struct Edges {
    pub opens: bool,
    pub closes: bool,
}

/// Appends the text without case, accents or filing marks.
pub fn fold(mut text: &str, out: &mut String) {
    // Most text is ASCII with an accent here and there, and normalising is slow.
    while !text.is_empty() {
        let ascii;
        (ascii, text) = text.split_at(encoding_rs::Encoding::ascii_valid_up_to(text.as_bytes()));
        fold_all_ascii(ascii, out);
        let other;
        (other, text) = text.split_at(text.find(|it: char| it.is_ascii()).unwrap_or(text.len()));
        if !other.is_empty() {
            fold_any(other, out);
        }
    }
}

fn fold_all_ascii(text: &str, out: &mut String) {
    // Without an early exit, the compiler vectorises the scan.
    if text.bytes().fold(false, |any, byte| any | is_replaced(byte)) {
        return out.extend(text.bytes().map(fold_ascii));
    }
    let start = out.len();
    out.push_str(text);
    out[start..].make_ascii_lowercase();
}

fn fold_any(text: &str, out: &mut String) {
    let signs = text.chars().map(|sign| if is_apostrophe(sign) { '\'' } else { sign });
    for sign in signs.nfkd().flat_map(char::to_lowercase) {
        match sign {
            '\0'..='\u{7F}' => out.push(fold_ascii(sign as u8)),
            'ꜳ' => out.push_str("aa"),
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
            // Arabic, Persian and Urdu keyboards give different code points for one letter.
            '\u{649}' | '\u{6CC}' | '\u{6D2}' => out.push('\u{64A}'), // yeh
            '\u{6A9}' | '\u{6AA}' => out.push('\u{643}'),             // kaf
            '\u{629}' | '\u{6BE}' | '\u{6C1}' | '\u{6C3}' | '\u{6D5}' => out.push('\u{647}'), // heh
            '\u{671}' => out.push('\u{627}'),                         // alef
            '\u{660}'..='\u{669}' | '\u{6F0}'..='\u{6F9}' => {
                out.push((b'0' + (sign as u8 & 0xF)).into())
            }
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

/// The words of a text, as a search compares them.
pub fn words(text: &str) -> Vec<String> {
    Words(&folded(text)).map(unfold).collect()
}

fn fold_ascii(byte: u8) -> char {
    match byte {
        b'`' => '\'',
        _ if is_replaced(byte) => ' ',
        _ => byte.to_ascii_lowercase().into(),
    }
}

fn is_replaced(byte: u8) -> bool {
    (byte < b' ') | (byte == b'`') | matches!(byte, b'{'..=b'}')
}

/// Persian's joiner of no width counts too: other keyboards give a space for it, or nothing.
fn is_apostrophe(sign: char) -> bool {
    matches!(
        sign,
        '´' | '\u{2BC}'
            | '\u{2C8}'
            | '\u{2CA}'
            | '\u{2CB}'
            | '\u{384}'
            | '\u{55A}'
            | '\u{5F3}'
            | '\u{1FBD}'
            | '\u{1FBF}'
            | '\u{200C}'
            | '‘'
            | '’'
            | '‛'
            | '′'
            | '\u{A78B}'
            | '\u{A78C}'
    )
}

/// Folded text without the apostrophes inside its words, if it has any.
///
/// An apostrophe separates words, so that `etang` finds "l'étang". Such text is indexed and searched
/// for in this second reading too, so that `omalley` and "O'Malley" find each other.
pub fn without_apostrophes(folded: &str) -> Option<String> {
    join_at_apostrophes(folded, |_| true)
}

/// A third reading, for text in which a word has both an apostrophe and a genitive's: `omalley`
/// finds "O'Malley's".
pub fn without_apostrophes_but_genitives(folded: &str) -> Option<String> {
    let is_genitive = |rest: &str| rest.strip_prefix('s').is_some_and(|it| !it.starts_with(joins));
    let pieces: Vec<_> = folded.split('\'').collect();
    let has_both = |[_, word, ending]: &[&str; 3]| word.chars().all(joins) && is_genitive(ending);
    pieces
        .array_windows()
        .any(has_both)
        .then(|| join_at_apostrophes(folded, |it| !is_genitive(it)))?
}

/// `is_wanted` is given what follows each apostrophe. Two in a row, as for a hard sign, are one.
fn join_at_apostrophes(folded: &str, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
    let first = memchr::memchr(b'\'', folded.as_bytes())?;
    let (mut joined, mut is_changed) = (String::from(&folded[..first]), false);
    for piece in folded[first..].split('\'').filter(|piece| !piece.is_empty()) {
        let word = piece.trim_start_matches(TITLE_START);
        if joined.ends_with(joins) && word.starts_with(joins) && is_wanted(word) {
            joined.push_str(word);
            is_changed = true;
        } else {
            joined.extend(["'", piece]);
        }
    }
    is_changed.then_some(joined)
}

/// Not every combining mark: in Indic scripts and in kana they are part of the spelling.
fn is_ignored(sign: char) -> bool {
    matches!(sign,
        '¤' | '\u{80}'..='\u{9F}' // filing marks
        | '\u{AD}' | '\u{200D}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{FEFF}' // invisible
        | '\u{61C}' | '\u{2066}'..='\u{2069}' | '\u{640}' | '\u{670}' // the same, and Arabic strokes
        | '\u{2B9}'..='\u{2BF}' // ayn, alif and primes in romanised text
        | '\u{300}'..='\u{36F}' | '\u{1AB0}'..='\u{1AFF}' | '\u{1DC0}'..='\u{1DFF}' // accents
        | '\u{FE00}'..='\u{FE0F}' | '\u{FE20}'..='\u{FE2F}' // variants and ligature halves
        | '\u{591}'..='\u{5BD}' | '\u{5BF}' | '\u{5C1}' | '\u{5C2}' | '\u{5C4}' | '\u{5C5}' | '\u{5C7}' // points
        | '\u{610}'..='\u{61A}' | '\u{64B}'..='\u{65F}' | '\u{6D6}'..='\u{6ED}' // vowel signs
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

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        let bytes = self.0.as_bytes();
        let is_gap =
            |byte: u8| byte.is_ascii() && !joins_in_ascii(byte) && !matches!(byte, 0x1D..=0x1F);
        let start = bytes.iter().position(|byte| !is_gap(*byte))?;
        let letters = bytes[start..].iter().take_while(|byte| joins_in_ascii(**byte)).count();
        let end = start + letters.max(1);
        if !bytes[start].is_ascii() || (letters > 0 && bytes.get(end) > Some(&0x7F)) {
            return self.next_in_any_script();
        }
        let (word, rest) = self.0[start..].split_at(end - start);
        self.0 = rest;
        Some(clip(word))
    }
}

impl<'a> Words<'a> {
    /// Appends the words with a space between them, and without the marks.
    pub fn join_into(self, out: &mut String) {
        for (at, word) in self.filter(|word| *word > ANYTHING).enumerate() {
            out.extend([if at == 0 { "" } else { " " }, word]);
        }
    }

    fn next_in_any_script(&mut self) -> Option<&'a str> {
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

/// Whether a sign of folded text makes one word with its neighbours.
#[inline]
pub fn joins(sign: char) -> bool {
    if sign.is_ascii() {
        return joins_in_ascii(sign as u8);
    }
    is_combining_mark(sign) || (sign.is_alphanumeric() && !stands_alone(sign))
}

#[inline]
fn joins_in_ascii(byte: u8) -> bool {
    matches!(char::from(byte), 'a'..='}' | '0'..='9' | ANY_LETTERS | ONE_LETTER)
}

/// Chinese and Japanese have no spaces, so each sign is a word, and a word is found as a phrase.
#[inline]
fn stands_alone(sign: char) -> bool {
    matches!(sign,
        '\u{1D}'..='\u{1F}' | '\u{3041}'..='\u{3096}' | '\u{30A1}'..='\u{30FA}'
        | '\u{3400}'..='\u{9FFF}' | '\u{20000}'..='\u{3FFFF}'
    )
}

/// Whether a word fits a pattern with masks.
pub fn fits(pattern: &str, word: &str) -> bool {
    let piece = |sign| match sign {
        ANY_LETTERS => Piece::AnyRun,
        ONE_LETTER => Piece::AnyOne,
        letter => Piece::Exactly(letter),
    };
    masks::fits(pattern.chars().map(piece), word)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn case_accents_and_filing_marks_go_and_danish_letters_stay() {
        assert_eq!(words("Den ¤Blå CAFÉ, l'¤Œuvre"), ["den", "blå", "cafe", "l", "oeuvre"]);
        assert_eq!(
            words("A\u{30A}RHUS ÆRØ ǿ Straße Łódź"),
            ["århus", "ærø", "ø", "strasse", "lodz"]
        );
        assert_eq!(words("a{b\u{1}c\u{1F}d"), ["a", "b", "c", "d"]);
        assert_eq!(words("東京がtokyo 한국 हिंदी"), ["東", "京", "が", "tokyo", "한국", "हिंदी"]);
        assert_eq!(words("Ꜳlborg Kierkegꜳrd"), ["aalborg", "kierkegaard"]);
        assert!(["z", "æ", "ø", "å"].map(folded).is_sorted());
    }

    proptest! {
        #![proptest_config(crate::seeded::cases(2000))]

        #[test]
        fn normal_forms_fold_alike(text in "[ -ɏ\u{300}-\u{330}Ḁ-ỿ가-갛]{0,12}") {
            prop_assert_eq!(folded(&text.nfc().collect::<String>()), folded(&text.nfd().collect::<String>()));
        }

        #[test]
        fn ascii_is_cut_like_any_other_text(text in "[ a1{,\u{1}\u{1E}\u{1F}ж東\u{301}–]{0,12}") {
            let mut general = Words(&text);
            let general: Vec<_> = std::iter::from_fn(|| general.next_in_any_script()).collect();
            prop_assert_eq!(Words(&text).collect::<Vec<_>>(), general);
        }
    }
}
