//! Suggests the nearest spelling for words that no record has.

use std::cmp::Reverse;
use std::collections::HashMap;

use tantivy::Term;
use tantivy::query::FuzzyTermQuery;
use unicode_normalization::UnicodeNormalization;

use super::snapshot::Snapshot;
use super::{document, matching};
use crate::search::Error;
use crate::search::definition::{DEFINITION, SourceId};
use crate::search::kind::Kind;
use crate::search::query::{Audience, Node, Probe};
use crate::search::text::{self, ANYTHING};

/// In longer text, a search that finds nothing has other causes than spelling.
const MOST_WORDS: usize = 12;
const MOST_CORRECTIONS: usize = 3;
const LONGEST_WORD: usize = 40;

/// The text with each unknown word replaced by a near one in a title, a name or a subject.
pub fn suggestion(
    snapshot: &Snapshot,
    typed: &str,
    audience: Audience,
) -> Result<Option<String>, Error> {
    if typed.split_whitespace().count() > MOST_WORDS {
        return Ok(None);
    }
    let is_gap = |sign: char| !sign.is_alphanumeric() && sign != '*';
    let (mut suggested, mut unknown, mut is_changed) = (String::new(), 0, false);
    for piece in typed.nfc().collect::<String>().split_inclusive(is_gap) {
        let (word, gap) = piece.split_at(piece.trim_end_matches(is_gap).len());
        let folded = text::folded(word);
        // Neither a label nor a number nor a mask is a misspelling.
        let is_word = !gap.starts_with([':', '=']) && word.chars().all(char::is_alphabetic);
        let mut better = None;
        if is_word && reach(&folded) > 0 && !is_known(snapshot, &folded, audience)? {
            unknown += 1;
            if unknown > MOST_CORRECTIONS {
                return Ok(None);
            }
            better = nearest(snapshot, &folded, audience)?;
        }
        is_changed |= better.is_some();
        suggested.extend([better.as_deref().unwrap_or(word), gap]);
    }
    Ok(is_changed.then_some(suggested))
}

/// How many slips of the keyboard a word of this length may have.
fn reach(word: &str) -> u8 {
    match word.chars().count() {
        3..=5 => 1,
        6..=LONGEST_WORD => 2,
        _ => 0,
    }
}

fn sources(least_weight: u8) -> impl Iterator<Item = SourceId> {
    let all = DEFINITION.sources.values().enumerate();
    all.filter(move |(_, it)| it.kind == Kind::Words && it.weight >= least_weight).map(|(id, _)| id)
}

fn is_known(snapshot: &Snapshot, word: &str, audience: Audience) -> Result<bool, Error> {
    let probes = sources(1).map(|source| Probe::Term(source, word.into()));
    Ok(matching::count(snapshot, &Node::AnyOf(probes.collect()), audience)? > 0)
}

/// Of the words that are equally near, the commonest.
fn nearest(snapshot: &Snapshot, word: &str, audience: Audience) -> Result<Option<String>, Error> {
    for distance in 1..=reach(word) {
        let term = Term::from_field_text(document::field(DEFINITION.main_title), word);
        let automaton = FuzzyTermQuery::new(term, distance, true).automaton()?;
        let mut counts = HashMap::<String, u64>::new();
        for segment in &snapshot.segments {
            for id in sources(2) {
                let source = segment.contents.reader.inverted_index(document::field(id))?;
                let mut terms = source.terms().search(&automaton).gt(ANYTHING).into_stream()?;
                while let Some((key, term)) = terms.next() {
                    if matching::is_in_use(segment, &source, term, audience)? {
                        let key = String::from_utf8_lossy(key).into_owned();
                        *counts.entry(key).or_default() += u64::from(term.doc_freq);
                    }
                }
            }
        }
        if let Some((_, best)) = counts.into_iter().map(|(key, count)| (Reverse(count), key)).min()
        {
            return Ok(Some(text::unfold(&best)));
        }
    }
    Ok(None)
}
