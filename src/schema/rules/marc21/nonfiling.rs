//! The indicator that says how many characters of a title to skip in filing.

use super::{filled, indicator, on_field, role, sound_008};
use crate::marc::{Field, Text};
use crate::messages;
use crate::schema::rules::params::{Params, Read};
use crate::schema::validate::Site;

/// Each language's words that are articles at the start of a title, and then those that may also be
/// a numeral, a pronoun or a preposition, so that only the cataloguer can tell.
const ARTICLES: [(&str, &str, &str); 13] = [
    ("eng", "the a an", "ye"),
    ("fre", "le la les l un une", ""),
    ("ger", "der die das ein eine", "dem den des einem einen einer eines"),
    ("spa", "el la los las un una", "lo unos unas"),
    ("ita", "il lo la i gli gl le l un una uno", ""),
    ("por", "o os as um uma", "a"),
    ("cat", "el els la les l un una", "en"),
    ("dut", "de het een", "t n"),
    ("dan", "", "den det de en et"),
    ("nor", "", "den det de dei en ein ei et eit"),
    ("swe", "", "den det de en ett"),
    ("hun", "a az", "egy"),
    ("glg", "o os as unha", "a"),
];
/// Articles that are no common word in another of those languages.
const UNMISTAKABLE: &str = "the der das ein eine el la las los le les l il gli un una une uma";
/// Openings whose first word is part of a name or a phrase, in lower case.
const NO_ARTICLE: [&str; 14] = [
    "a & ",
    "a and ",
    "a is ",
    "a isn't ",
    "a l'",
    "a la ",
    "a posteriori",
    "a priori",
    "a to ",
    "el niño",
    "el salvador",
    "las vegas",
    "los alamos",
    "los angeles",
];

pub fn nonfiling(_: &mut Params) -> Read {
    on_field(
        "The count of nonfiling characters must cover an initial article, and nothing else.",
        check,
    )
}

fn check(site: &Site, field: &Field) {
    let number = match role(field) {
        "130" | "630" | "730" | "740" => 1,
        "222" | "240" | "242" | "243" | "245" | "440" | "830" => 2,
        _ => return,
    };
    let (Some(given), Some((_, title))) =
        (indicator(field, number).to_digit(10), filled(field, "a").next())
    else {
        return;
    };
    // The record's languages are those of its title proper. Another title may be in any.
    let languages = site.once_per_record(|| languages(site));
    let languages = if field.tag == "245" { &languages[..] } else { &[] };
    let (given, opening) = (given as usize, Opening::of(title));
    let wanted = match opening {
        Some(opening) if given == 0 => opening.is_article_in(languages).then_some(opening.length),
        Some(opening) if opening.may_be_article() => Some(opening.length),
        _ if given == 0 => None,
        _ => {
            let is_known = |code: &Text| ARTICLES.iter().any(|(known, ..)| code == known);
            let knows_articles = !languages.is_empty() && languages.iter().all(is_known);
            (knows_articles || splits_word(title, given)).then_some(0)
        }
    };
    match wanted.filter(|wanted| *wanted != given && *wanted <= 9) {
        Some(0) => site.fail(messages::no_article_to_skip(number, given, start(title, given))),
        Some(wanted) => {
            site.fail(messages::article_not_skipped(number, given, start(title, wanted), wanted))
        }
        None => {}
    }
}

fn start(title: &str, length: usize) -> String {
    title.chars().take(length).collect()
}

fn splits_word(title: &str, skipped: usize) -> bool {
    let mut around = title.chars().skip(skipped - 1);
    let (last_skipped, first_filed) = (around.next(), around.next());
    // Scripts without capitals may join the article to its noun.
    last_skipped.is_some_and(|it| it.is_ascii_alphanumeric())
        || first_filed.is_none_or(|it| it == ' ')
}

/// English if the record names none.
fn languages(site: &Site) -> Vec<Text> {
    const MOST: usize = 20;
    let coded = sound_008(site).map(|value| &value[35..38]);
    let named = coded.into_iter().chain(site.record.values("041", "a"));
    let named = named.filter(|code| !matches!(code.trim(), "" | "und" | "mul" | "zxx" | "|||"));
    let languages: Vec<_> = named.take(MOST).map(Text::from).collect();
    if languages.is_empty() { vec!["eng".into()] } else { languages }
}

/// A title's first word, when another follows it.
struct Opening<'a> {
    /// The title from that word on.
    text: &'a str,
    word: &'a str,
    /// The title from the next word on.
    rest: &'a str,
    /// The characters before the next word.
    length: usize,
}

impl<'a> Opening<'a> {
    fn of(title: &'a str) -> Option<Self> {
        let from_word =
            |text: &'a str| text.trim_start_matches(|sign: char| !sign.is_alphanumeric());
        let text = from_word(title);
        let (word, after) = text.split_at(text.find(|sign: char| !sign.is_alphanumeric())?);
        let is_elided = after.starts_with(['\'', '’']);
        let is_apart = if word.eq_ignore_ascii_case("l") {
            is_elided
        } else {
            is_elided || after.starts_with([' ', ']'])
        };
        // Signs such as $ and # are filed on, so only spaces and punctuation are skipped.
        let rest = after.trim_start_matches(|sign| " '’‘\"“«[]()*.…-¿¡".contains(sign));
        let length = title[..title.len() - rest.len()].chars().count();
        (is_apart && !rest.is_empty()).then_some(Self { text, word, rest, length })
    }

    fn is_among(&self, words: &str) -> bool {
        words.split(' ').any(|word| word.eq_ignore_ascii_case(self.word))
    }

    fn may_be_article(&self) -> bool {
        ARTICLES.iter().any(|(_, sure, unsure)| self.is_among(sure) || self.is_among(unsure))
    }

    fn is_article_in(&self, languages: &[Text]) -> bool {
        let is_own = |(code, sure, _): &(&str, &str, &str)| {
            languages.iter().any(|language| language == code) && self.is_among(sure)
        };
        // In another language's title, a capital after the word suggests a name, as in "La Crosse".
        let is_foreign = self.is_among(UNMISTAKABLE) && self.rest.starts_with(char::is_lowercase);
        if !(self.is_among("the") || is_foreign || ARTICLES.iter().any(is_own)) {
            return false;
        }
        let is_acronym = self.word.len() > 1
            && !self.word.contains(char::is_lowercase)
            && self.rest.contains(char::is_lowercase);
        let opening = start(self.text, 16).to_lowercase();
        !is_acronym && !NO_ARTICLE.iter().any(|phrase| opening.starts_with(phrase))
    }
}
