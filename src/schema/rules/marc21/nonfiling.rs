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
/// Articles that are worth a question in a record of any language, since a title is often in
/// another than the text.
const FOREIGN: &str = "das dem der ein eine einem einen einer eines el gl gli il l la las le les \
    lo los os um uma un una une uno";
/// Those of them that are ordinary words in a language.
const ORDINARY: [(&str, &str); 4] =
    [("dan", "dem der os"), ("nor", "dem der"), ("swe", "dem"), ("ger", "um")];
/// Openings whose first word is part of a name or a phrase, in lower case.
const NO_ARTICLE: &str = "a & |a and |a is |a isn't |a l'|a la |a posteriori|a priori|a to |\
    el nino|el niño|el paso|el salvador|la crosse|la jolla|la salle|las cruces|las vegas|lo cual|\
    lo mein|lo que|los alamos|los angeles";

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
    let given = given as usize;
    // An indicator has one digit, so it cannot skip a longer opening.
    let fault = match Opening::of(title).filter(|opening| opening.is_article(languages, given)) {
        Some(Opening { length, .. }) if length == given || length > 9 => return,
        Some(opening @ Opening { length, .. }) if given > 0 || opening.is_sure_in(languages) => {
            messages::article_not_skipped(number, given, start(title, length), length)
        }
        Some(Opening { length, .. }) => {
            messages::perhaps_article(number, start(title, length), length)
        }
        None if given > 0 && (are_known(languages) || splits_word(title, given)) => {
            messages::no_article_to_skip(number, given, start(title, given))
        }
        None => return,
    };
    site.fail(fault);
}

/// Whether `ARTICLES` has every article that a title in these languages may open with.
fn are_known(languages: &[Text]) -> bool {
    let is_known = |code: &Text| ARTICLES.iter().any(|(known, ..)| code == known);
    !languages.is_empty() && languages.iter().all(is_known)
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

    /// Whether the word is among those that a table gives for any of the languages.
    fn is_listed<'t>(
        &self,
        languages: &[Text],
        mut table: impl Iterator<Item = (&'t str, &'t str)>,
    ) -> bool {
        table.any(|(code, words)| languages.iter().any(|it| it == code) && self.is_among(words))
    }

    fn is_sure_in(&self, languages: &[Text]) -> bool {
        let sure = ARTICLES.iter().map(|&(code, sure, _)| (code, sure));
        self.is_among("the") || self.is_listed(languages, sure)
    }

    /// Whether to treat the word as an article. A cataloguer who has given a count takes it for
    /// one, and is believed unless it is part of a known name or phrase.
    fn is_article(&self, languages: &[Text], given: usize) -> bool {
        let opening = start(self.text, 16).to_lowercase();
        let is_phrase = NO_ARTICLE.split('|').any(|phrase| opening.starts_with(phrase));
        if given > 0 {
            // In Spanish, "El niño" is also just a boy.
            let is_name = is_phrase && languages.iter().all(|language| language == "eng");
            let in_any = |(_, sure, unsure): &(&str, &str, &str)| {
                self.is_among(sure) || self.is_among(unsure)
            };
            return !is_name && ARTICLES.iter().any(in_any);
        }
        let is_acronym = self.word.len() > 1
            && !self.word.contains(char::is_lowercase)
            && self.rest.contains(char::is_lowercase);
        let is_foreign = self.is_among(FOREIGN) && !self.is_listed(languages, ORDINARY.into_iter());
        !is_phrase && !is_acronym && (is_foreign || self.is_sure_in(languages))
    }
}
