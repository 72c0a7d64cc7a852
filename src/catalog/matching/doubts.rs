//! Signs that an overlay would replace the wrong record, or newer work.

use std::collections::HashSet;

use super::match_rules::Found;
use crate::catalog::record::stamps;
use crate::marc::{Flavour, Record, Selector};
use crate::messages::{self, Message};
use crate::search;

/// Articles and the like, which two titles may share without having anything in common.
const SLIGHT_WORDS: &str = "a an the of and in on for to at by with from en et den det de og i af om til \
    med fra der die das ein eine und von le la les l un une du des d el los las y il s";

pub fn about_overlay(Found { stored, rival }: &Found, incoming: &Record) -> Vec<Message> {
    let (flavour, biblionumber) = (stored.flavour, stored.biblionumber);
    let mut doubts = Vec::from_iter(rival.map(|rival| messages::overlay_tie(biblionumber, rival)));
    if stored.flavour == Flavour::Danmarc2 && incoming.is_marked_deleted() {
        return doubts;
    }
    let title = title_of(&stored.record, flavour);
    if !title.is_empty() && !have_in_common(&title, &title_of(incoming, flavour)) {
        doubts.push(messages::overlay_of_other_title(
            biblionumber,
            title.trim_end_matches([' ', '/', ':']),
        ));
    }
    if let Some((edited, sent)) = stamps::last_edit(stored).zip(stamps::time_in(incoming, flavour))
        // One may give only the day.
        && edited.bytes().zip(sent.bytes()).find(|(one, other)| one != other).is_some_and(|(one, other)| one > other)
    {
        doubts.push(messages::overlay_of_newer(biblionumber, readable(edited), readable(sent)));
    }
    doubts
}

fn title_of(record: &Record, flavour: Flavour) -> String {
    let selector = match flavour {
        Flavour::Danmarc2 => "245abcgnou",
        Flavour::Marc21 => "245abnp",
        Flavour::Unimarc => "200aehi",
    };
    Selector::list(selector).find_map(|it| it.texts(record).next()).unwrap_or_default()
}

fn have_in_common(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|title| HashSet::<String>::from_iter(search::words(title)));
    let is_telling = |word: &String| !SLIGHT_WORDS.split(' ').any(|slight| slight == word);
    one == other || one.intersection(&other).any(is_telling)
}

/// `2026-01-05 09:30:00`, as far as the stamp goes.
fn readable(stamp: &str) -> String {
    let before = |at| match at {
        4 | 6 => "-",
        8 => " ",
        10 | 12 => ":",
        _ => "",
    };
    (0..stamp.len()).flat_map(|at| [before(at), &stamp[at..=at]]).collect()
}
