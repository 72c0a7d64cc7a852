//! Suggestions for a mistyped name, and the pieces of what schema authors are told in English.

use std::fmt::Display;

use crate::marc::quoted;
use crate::messages::{self, Message};

/// No name is longer, so what is cannot be a slip for one.
const LONGEST_NAME: usize = 60;

/// `a, b or c`
pub fn any_of(items: impl IntoIterator<Item = impl Display>) -> String {
    messages::any_of(items.into_iter().map(|item| item.to_string())).english()
}

/// `a, b and c`
pub fn all_of(items: impl IntoIterator<Item = impl Display>) -> String {
    messages::all_of(items.into_iter().map(|item| item.to_string())).english()
}

/// The candidates that `typed` could be a slip for, the likeliest first.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    if typed.len() > LONGEST_NAME {
        return Vec::new();
    }
    let typed = typed.trim().to_lowercase();
    let length = typed.chars().count();
    let rank = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let distance = strsim::osa_distance(&typed, &candidate);
        let near = distance <= length.div_ceil(3).min(length.saturating_sub(1));
        let begun = length >= 3 && candidate.starts_with(&typed);
        // People seldom get the first letter wrong.
        (near || begun).then(|| (distance, typed.chars().next() != candidate.chars().next()))
    };
    let ranked = candidates.into_iter().filter_map(|name| Some((rank(name)?, name)));
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, name)| name).collect()
}

/// The message, followed by the nearest candidates if any is near.
pub fn suggesting<'a>(
    message: Message,
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Message {
    match nearest(typed, candidates).as_slice() {
        [] => message,
        near => {
            let names = near.iter().take(3).map(|name| quoted(name));
            messages::with_suggestion(message, messages::any_of(names))
        }
    }
}

/// `; did you mean "a" or "b"?`, or nothing if no candidate is near.
pub fn suggestion<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    suggesting("".into(), typed, candidates).english()
}

/// `1 error`, `2 errors`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
