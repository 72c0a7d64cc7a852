//! A query that narrows down which records can have a text, for a caller who then looks at each.

use unicode_normalization::char::is_combining_mark;

use super::{Boolean, Node, Probe, Query};
use crate::search::definition::DEFINITION;
use crate::search::masks::Piece;
use crate::search::text::{self, ANY_LETTERS, ONE_LETTER, Words};

/// Further words hardly narrow it more, and a masked one may cost a pass over the vocabulary.
const MOST_WORDS: usize = 3;
/// A word of this many signs may have been cut short in the index.
const LONG_WORD: usize = 49;

impl Query {
    /// Finds at least every record in which an index has text that fits a folded pattern. `None` if
    /// the pattern has no word to go by.
    pub fn containing(index: &str, pattern: impl IntoIterator<Item = Piece>) -> Option<Self> {
        let index = DEFINITION.index(index).ok()?;
        let mut folded = String::new();
        for piece in pattern {
            match piece {
                Piece::Exactly(sign) => folded.push(sign),
                // It may stand for the gap between two words.
                Piece::AnyRun | Piece::AnyOne => folded.extend([ANY_LETTERS, ' ', ANY_LETTERS]),
            }
        }
        let is_telling = |word: &&str| {
            let letters = word.trim_matches(ANY_LETTERS);
            (1..LONG_WORD).contains(&letters.chars().count())
                && !letters.starts_with(is_combining_mark)
        };
        let mut words: Vec<_> = Words(&folded).filter(is_telling).collect();
        words.sort_by_key(|word| std::cmp::Reverse(word.len()));
        let node = |word: &&str| {
            // A sign that is a word by itself may have a mark after it.
            let open_end = if word.starts_with(text::joins) { None } else { Some(ANY_LETTERS) };
            let mut terms = vec![word.chars().chain(open_end).collect::<String>()];
            if word.starts_with(ANY_LETTERS) {
                terms.push([ONE_LETTER; LONG_WORD].iter().chain(&[ANY_LETTERS]).collect());
            }
            let probes = index
                .word_sources()
                .flat_map(|source| terms.iter().map(move |term| Probe::Term(source, term.clone())));
            Node::AnyOf(probes.collect())
        };
        let nodes = words.iter().take(MOST_WORDS).map(node);
        (!words.is_empty()).then(|| Self::of(Node::joined(Boolean::And, nodes)))
    }
}
