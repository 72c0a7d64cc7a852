//! How unlike real words a text is. Bytes that fit two character sets are read both ways, and
//! the less odd reading wins: `générale` and not `gňřale`, `Café` and not `Cafâe`.

use std::ops::RangeInclusive;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};

/// A letter that records in any language hold, in names and romanised words.
const FOREIGN: i32 = 2;
/// A letter of some other language than the record's.
const UNCOMMON: i32 = 3;
const AWKWARD: i32 = 4;
const RARE: i32 = 6;
const MISPLACED: i32 = 8;
pub const IMPOSSIBLE: i32 = 12;

const WIDESPREAD: &str = "áàâäãåæçéèêëíîïñóòôöõøœßúùüāēīōūŏŭĭėćčšžłḥṣṭḍẓṇṃṛś";
const VIETNAMESE_VOWELS: RangeInclusive<char> = 'ạ'..='ỹ';
/// The letters beyond ASCII that a language is written or romanised with, by MARC's code for it.
const ALPHABETS: &[(&str, &str)] = &[
    ("afr dut", "éèêëïöüû"),
    ("alb", "çë"),
    ("ara per urd heb", "āīūáḥṣṭḍẓḳṿś"),
    ("bos hrv scc scr slv srp", "čćđšž"),
    ("bel bul rus ukr", "ĭėëēīïŭž"),
    ("bre", "êñùü"),
    ("cat oci", "àáçéèíïóòúü"),
    ("cze", "áčďéěíňóřšťúůýž"),
    ("dan nno nob nor", "æøåé"),
    ("epo", "ĉĝĥĵŝŭ"),
    ("est", "äöõüšž"),
    ("fao ice", "áæðéíóöøúýþ"),
    ("fin swe", "äöåé"),
    ("fre hat", "àâçéèêëîïôœùû"),
    ("ger", "äöüß"),
    ("gla", "àèìòù"),
    ("gle", "áéíóú"),
    ("grc gre jpn", "āēīōū"),
    ("hin ben mar nep san tam", "āīūṛṃṅñṭḍṇśṣḥḷ"),
    ("hun", "áéíóöőúüű"),
    ("ita", "àéèìòù"),
    ("kor", "ŏŭ"),
    ("lav", "āčēģīķļņšūž"),
    ("lit", "ąčęėįšųūž"),
    ("pol", "ąćęłńóśźż"),
    ("por", "áàâãçéêíóôõú"),
    ("rum", "ăâîșşțţ"),
    ("slo", "áäčďéíĺľňóôŕšťúýž"),
    ("spa glg", "áéíñóúü"),
    ("tur aze", "âçğıîöşûü"),
    ("wel", "âáêîïôûŵŷ"),
];
/// Most accented vowels of Windows-1252 come before no other vowel. These do.
const VOWEL_PAIRS: &str = "éa ée éi éo éu éé éâ ão ãe õe ía ío íe úa úo úe ái áu ói üe üi äu äi \
                           äy ää öö öy öi øy øi øe ïa ïe ïo ëu ëi êe êi òi úi";
/// In MARC-8 an accent comes before its letter, so misreading a vowel as one leaves two consonants
/// in a row. These pairs are real ones.
const CONSONANT_PAIRS: &str = "bř dř hř kř mř př tř vř zř jš kš lš mš nš pš rš vš jč kč lč nč rč šč \
                               vč dž lž mž nž rž šň šť žď kṣ rṣ ṣṭ ṣṇ ṇḍ ṇṭ rṇ ṭṭ ḍḍ";

/// `language` is MARC's code, or empty.
pub fn of_word(word: &str, language: &str) -> i32 {
    let padded: Vec<char> = [' '].into_iter().chain(word.nfc()).chain([' ']).collect();
    let places = padded.array_windows().filter(|[_, this, _]| !this.is_ascii());
    let sum: i32 =
        places.map(|&[before, this, after]| of_character(before, this, after, language)).sum();
    // The commonest ending of Portuguese has the bytes of MARC-8's ô, which ends few words.
    let is_portuguese = language != "vie"
        && word.trim_end_matches(|sign: char| !sign.is_alphabetic()).ends_with("ão");
    if is_portuguese { sum - AWKWARD } else { sum }
}

fn of_character(before: char, this: char, after: char, language: &str) -> i32 {
    match this {
        // The marks around what is ignored in filing, and the joiners.
        '\u{98}' | '\u{9C}' | '\u{200C}'..='\u{200F}' => 0,
        '\u{FFFD}' | '\u{80}'..='\u{9F}' => IMPOSSIBLE,
        _ if is_combining_mark(this) => of_loose_mark(before, this),
        'ª' | 'º' | 'µ' | 'ʹ'..='ʼ' | 'ℓ' => of_sign(before, this, after),
        // MARC-8 has these where Windows-1252 has Å and Æ.
        '¿' | '¡' if language != "spa" => of_sign(before, this, after).max(UNCOMMON),
        'À'..='ɏ' | 'Ḁ'..='ỿ' if this.is_alphabetic() => {
            let own = of_letter(lower(this), language);
            own + of_neighbours(before, this, after, own == 0)
        }
        _ if this.is_alphabetic() => 0,
        _ => of_sign(before, this, after),
    }
}

/// A mark that Unicode has not joined with its letter.
fn of_loose_mark(letter: char, mark: char) -> i32 {
    // Romanised Indic and Arabic scripts have these.
    let carriers = match mark {
        '\u{310}' => "mn",
        '\u{324}' => "dhstuz",
        '\u{325}' => "lr",
        '\u{332}' => "cdghklnrstz",
        _ => "",
    };
    match mark {
        '\u{360}' | '\u{361}' if letter.is_alphabetic() => 0,
        _ if carriers.contains(lower(letter)) => RARE,
        _ if is_vowel(lower(letter)) || is_combining_mark(letter) => MISPLACED,
        _ => IMPOSSIBLE,
    }
}

fn of_letter(letter: char, language: &str) -> i32 {
    let is_its = |languages: &str| languages.split(' ').any(|code| code == language);
    let alphabet = ALPHABETS.iter().find(|(languages, _)| is_its(languages));
    let is_vietnamese = language == "vie" && (is_vowel(letter) || letter == 'đ');
    match alphabet {
        Some((_, letters)) if letters.contains(letter) => 0,
        _ if is_vietnamese => 0,
        _ if WIDESPREAD.contains(letter) => FOREIGN,
        _ if VIETNAMESE_VOWELS.contains(&letter) => UNCOMMON,
        _ if ALPHABETS.iter().any(|(_, letters)| letters.contains(letter)) => UNCOMMON,
        _ => RARE,
    }
}

/// `is_native` says that the letter belongs to the record's language.
fn of_neighbours(before: char, this: char, after: char, is_native: bool) -> i32 {
    let breaks_case = |one: char, next: char| one.is_lowercase() && next.is_uppercase();
    if breaks_case(before, this) || breaks_case(this, after) {
        return MISPLACED;
    }
    let (before, this, after) = (lower(before), lower(this), lower(after));
    // These three are MARC-8's acute, diaeresis and macron.
    if "âèå".contains(this) && is_vowel(after) {
        return RARE;
    }
    let is_consonant = |letter: char| letter.is_alphabetic() && !is_vowel(letter);
    let is_among = |pairs: &str, pair: [char; 2]| pairs.split(' ').any(|it| it.chars().eq(pair));
    let is_awkward = match this {
        'ñ' => is_consonant(after) || !is_vowel(before),
        'ã' => !before.is_alphabetic() || (after.is_alphabetic() && !"eiosz".contains(after)),
        'ç' | 'é' if after == 'z' => true,
        'ä' if after == 'n' => before.is_ascii() && is_vowel(before),
        'ð' | 'ß' => !before.is_alphabetic() || after == 'c',
        ..='ÿ' if is_vowel(this) && is_vowel(after) => !is_among(VOWEL_PAIRS, [this, after]),
        'â' | 'æ' => "aeoy".contains(before),
        _ if is_vowel(this) => false,
        _ if is_native => !before.is_alphabetic() && !after.is_alphabetic(),
        'č' | 'ď' | 'ľ' | 'ň' | 'ř' | 'š' | 'ť' | 'ž' | 'Ḁ'..='ỿ' if is_consonant(before) => {
            !is_among(CONSONANT_PAIRS, [before, this])
        }
        _ => !is_vowel(before) && !after.is_alphabetic(),
    };
    if is_awkward || before.is_ascii_digit() { AWKWARD } else { 0 }
}

fn of_sign(before: char, sign: char, after: char) -> i32 {
    let (follows_letter, leads_letter) = (before.is_alphabetic(), after.is_alphabetic());
    let is_in_place = match sign {
        'ʹ' | 'ʺ' if before.is_ascii_digit() => true,
        'ʹ'..='ʼ' if follows_letter || leads_letter => return FOREIGN,
        '’' | '–' | '—' | '…' | '\u{A0}' => true,
        '°' => !follows_letter && !after.is_lowercase() || matches!(before, 'n' | 'N'),
        '©' | '℗' | '¡' => !follows_letter && !after.is_lowercase(),
        '€' if before == ' ' && after == ' ' => return UNCOMMON,
        '£' | '€' | '¥' => !follows_letter && !leads_letter && after != '-',
        '¿' | '«' | '“' | '„' | '‘' => !follows_letter,
        '®' | '™' | '»' | '”' => !leads_letter,
        '²' | '³' | 'ª' | 'º' => {
            !leads_letter && (before.is_ascii_digit() || "mnN".contains(before))
        }
        'µ' => !follows_letter && matches!(after, 'g' | 'm' | 's' | 'l' | ' '),
        '♭' | '♯' => matches!(before, 'A'..='G'),
        '§' | '¶' | '±' | '×' | '·' | '½' | '¼' | '¾' | '•' => {
            !follows_letter && !leads_letter
        }
        _ => false,
    };
    match (is_in_place, follows_letter || leads_letter) {
        (true, _) => 0,
        (false, true) => MISPLACED,
        (false, false) => AWKWARD,
    }
}

fn lower(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

fn is_vowel(letter: char) -> bool {
    let mut base = None;
    decompose_canonical(letter, |part| base = base.or(Some(part)));
    base.is_some_and(|base| "aeiouyæøœı".contains(base))
}
