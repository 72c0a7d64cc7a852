//! What makes one hit a better match than another. `index/score.rs` does the sums.

use super::clause::{self, Clause};
use super::{Node, Probe, variants};
use crate::search::definition::{DEFINITION, NamedIndex, SourceId};
use crate::search::text::{self, ANY_LETTERS, MASKS, TITLE_START, Words};

/// Each costs a pass over its records, and further words hardly change an order.
const MOST_RANKED_WORDS: usize = 32;

/// What a query hopes to find. It is turned into a [`Ranking`] only if the hits are to be ranked.
#[derive(Debug, Clone, Default)]
pub struct Wish {
    pub sought: Vec<Sought>,
    /// The records that the search box's text is a number of.
    pub numbered: Option<Node>,
    /// If other spellings are found too, the records that have the words as they were typed.
    pub as_typed: Option<Node>,
}

/// Words, and where they are looked for.
#[derive(Debug, Clone)]
pub struct Sought {
    index: &'static NamedIndex,
    folded: String,
}

pub struct Ranking {
    /// A hit that matches an earlier one of these comes first, whatever its words score.
    pub tiers: Vec<Node>,
    pub words: Vec<RankedWord>,
}

#[derive(PartialEq)]
pub struct RankedWord {
    /// As it was asked for, and then its variants.
    pub spellings: Vec<String>,
    pub sources: Vec<SourceId>,
}

impl Sought {
    pub fn of(clause: &Clause) -> Self {
        Self { index: clause.index, folded: clause.folded() }
    }
}

impl Wish {
    pub fn has_words(&self) -> bool {
        self.sought.iter().any(|it| it.index.has_words())
    }

    pub fn ranking(&self) -> Ranking {
        let is_title = |it: &&Sought| it.index.word_sources().any(|it| it == DEFINITION.main_title);
        let titles: Vec<_> = self.sought.iter().filter(is_title).map(|it| &*it.folded).collect();
        let together = titles.join(" ");
        let mut tiers = vec![titled(&[&together], Extent::Whole)];
        tiers.extend(self.numbered.clone());
        tiers.push(titled(&[&together], Extent::Beginning));
        if titles.len() > 1 {
            tiers.extend([Extent::Whole, Extent::Beginning].map(|extent| titled(&titles, extent)));
        }
        tiers.extend(self.as_typed.clone());
        Ranking { tiers, words: self.words() }
    }

    fn words(&self) -> Vec<RankedWord> {
        let mut words = Vec::new();
        for Sought { index, folded } in self.sought.iter().filter(|it| it.index.has_words()) {
            let joined = text::without_apostrophes(folded);
            for word in Words(joined.as_ref().unwrap_or(folded)) {
                let mut spellings = vec![word.to_owned()];
                if self.as_typed.is_some() {
                    spellings.extend(variants::of(word).into_iter().map(|it| it.word));
                }
                let ranked = RankedWord { spellings, sources: index.word_sources().collect() };
                let is_any_word = word.chars().all(|sign| sign == ANY_LETTERS);
                if words.len() < MOST_RANKED_WORDS && !is_any_word && !words.contains(&ranked) {
                    words.push(ranked);
                }
            }
        }
        words
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Extent {
    /// Up to the end of a subfield, so a subtitle need not be given.
    Whole,
    Beginning,
}

/// The records whose title, with or without its article, is or begins with one of these.
fn titled(titles: &[&str], extent: Extent) -> Node {
    let probe = |title: &str| {
        let is_whole = extent == Extent::Whole;
        let mut probe = clause::phrase(DEFINITION.main_title, title, [false, is_whole])?;
        match &mut probe {
            Probe::Term(_, word) => word.insert_str(0, TITLE_START),
            // A mask in a phrase can pass a limit that the query itself keeps to.
            Probe::Phrase(_, words) if !title.contains(MASKS) => {
                words[0].0.insert_str(0, TITLE_START)
            }
            _ => return None,
        }
        Some(probe)
    };
    let joined: Vec<_> = titles.iter().filter_map(|it| text::without_apostrophes(it)).collect();
    let readings = titles.iter().copied().chain(joined.iter().map(String::as_str));
    Node::AnyOf(readings.filter_map(probe).collect())
}
