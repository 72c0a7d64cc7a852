//! The order and the punctuation of the title statement, in 245 and in its 880.

use super::{on_field, role};
use crate::marc::{Field, Subfield};
use crate::messages;
use crate::schema::rules::params::{Params, Read};
use crate::schema::validate::Site;

/// The subfields that hold the statement's text, each with its position.
fn parts(field: &Field) -> Vec<(usize, &Subfield)> {
    let is_text = |Subfield { code, value }: &Subfield| {
        code.len() == 1 && "abcfghknps".contains(&**code) && !value.trim().is_empty()
    };
    let is_title = role(field) == "245";
    field.subfields().iter().enumerate().filter(|(_, it)| is_title && is_text(it)).collect()
}

/// Without a title, the statement has a graver fault than any of these.
fn has_title(parts: &[(usize, &Subfield)]) -> bool {
    parts.iter().any(|(_, part)| part.code == "a")
}

pub fn title_order(_: &mut Params) -> Read {
    on_field(
        "A title statement must begin with $a, after any $6, and end with any $c.",
        |site, field| {
            let parts = parts(field);
            if !has_title(&parts) {
                return;
            }
            if let Some(&(at, _)) = parts.first().filter(|(_, first)| first.code != "a") {
                return site.at_subfield(at).fail(messages::title_not_first());
            }
            let mut rest = parts.iter().skip_while(|(_, part)| part.code != "c");
            if let Some(&(at, _)) = rest.find(|(_, part)| part.code != "c") {
                site.at_subfield(at).fail(messages::after_responsibility());
            }
        },
    )
}

pub fn title_punctuation(_: &mut Params) -> Read {
    on_field(
        "When leader/18 is \"a\" or \"i\", a title statement must have ISBD's punctuation.",
        punctuation,
    )
}

fn punctuation(site: &Site, field: &Field) {
    if !matches!(site.record.leader.as_bytes().get(18), Some(b'a' | b'i')) {
        return;
    }
    let parts = parts(field);
    if !has_title(&parts) {
        return;
    }
    for (&(at, before), &(next_at, next)) in parts.iter().zip(&parts[1..]) {
        let marks: &[&str] = match (&*before.code, &*next.code) {
            (_, "b") => &[" :", " ;", " ="],
            (_, "c") => &[" /"],
            ("n", "p") => &[","],
            (_, "n" | "p") => &["."],
            _ => &[],
        };
        let text = visible(&before.value);
        let is_marked = |mark: &&str| match *mark {
            "." => ends_sentence(text),
            "," => text.ends_with([',', '،']) && !is_set_off(text),
            mark => text.ends_with(mark),
        };
        if !marks.is_empty() && !marks.iter().any(is_marked) {
            let marks = messages::any_of(marks.iter().map(|mark| format!("\"{mark}\"")));
            site.at_subfield(at).fail(messages::mark_missing(marks, &next.code));
        }
        match &*next.code {
            "h" if text.ends_with(' ') && !text.ends_with("-- ") => {
                site.at_subfield(at).fail(messages::space_before_medium());
            }
            "h" if !(next.value.starts_with('[') && next.value.contains(']')) => {
                site.at_subfield(next_at).fail(messages::medium_without_brackets());
            }
            "c" if has_spaced_initials(&next.value) => {
                site.at_subfield(next_at).fail(messages::spaced_initials());
            }
            _ => {}
        }
    }
    if let Some(&(at, _)) = parts.last().filter(|(_, last)| !ends_sentence(visible(&last.value))) {
        site.at_subfield(at).fail(messages::final_stop_missing());
    }
}

/// Without the marks that close a stretch of right-to-left text.
fn visible(text: &str) -> &str {
    text.trim_end_matches(['\u{200E}', '\u{200F}', '\u{202C}'])
}

fn ends_sentence(text: &str) -> bool {
    let text = text.trim_end_matches(['"', '”']);
    text.ends_with(['.', '?', '!', '。', '؟']) && !is_set_off(text)
}

/// Whether it ends in a full stop or a comma with a space before it, which only a dash calls for.
fn is_set_off(text: &str) -> bool {
    text.strip_suffix(['.', ',']).is_some_and(|rest| rest.ends_with(' ') && !rest.ends_with("- "))
}

/// As in `J. R. Smith`, where the rules ask for `J.R. Smith`.
fn has_spaced_initials(text: &str) -> bool {
    let signs: Vec<char> = [' '].into_iter().chain(text.chars()).collect();
    signs.windows(6).any(|signs| {
        matches!(*signs, [before, one, '.', ' ', other, '.']
            if !before.is_alphanumeric() && one.is_uppercase() && other.is_alphabetic())
    })
}
