//! What people type into a search box: words, a number, labels such as `au:austen`, or CQL.
//!
//! The same text can be several of these. "Renting an apartment or house" is a title, and also
//! valid CQL. So the text gets a list of readings, and the first that finds anything is shown.

use super::clause::{Budget, Clause, Relation};
use super::ranking::{Sought, Wish};
use super::tree::{Boolean, SERVER_CHOICE};
use super::{Node, Probe, Query, compile, cql, having, variants};
use crate::search::Error;
use crate::search::definition::{DEFINITION, NamedIndex};
use crate::search::text::{self, Words};

const QUOTES: [char; 4] = ['"', '“', '”', '„'];
const CQL_SIGNS: [char; 3] = ['=', '<', '>'];
const CQL_WORDS: [&str; 8] = ["and", "or", "not", "all", "any", "adj", "exact", "sortby"];
/// What may stand before a number without a colon, and its index. `No.` is how a list shows it.
#[rustfmt::skip]
const NUMBER_LABELS: [(&str, &str); 14] = [
    ("isbn-13", "isbn"), ("isbn-10", "isbn"), ("isbn13 ", "isbn"), ("isbn10 ", "isbn"),
    ("isbn", "isbn"), ("issn", "issn"), ("lccn", "lccn"), ("oclc", "oclc"), ("faust", "faust"),
    ("record", "rec.id"), ("biblionumber", "rec.id"), ("no", "rec.id"), ("nr", "rec.id"), ("#", "rec.id"),
];

pub struct Reading {
    pub query: Result<Query, Error>,
    pub is_cql: bool,
    /// If no reading finds anything, it is this one's outcome that the user should see.
    pub is_likeliest: bool,
}

/// Some of the text, the index that it is looked for in, and how it joins what stands before it.
struct Passage {
    boolean: Boolean,
    index: &'static NamedIndex,
    text: String,
}

impl Passage {
    fn new(index: &'static NamedIndex, text: &str) -> Self {
        Self { boolean: Boolean::And, index, text: text.into() }
    }

    /// Takes a boolean off the end. Titles end in "not", as in "Forget me not", so it takes capitals.
    fn take_boolean(&mut self) -> Option<Boolean> {
        let last = self.text.split_whitespace().next_back()?;
        let is_it = |it: &Boolean| it.name().eq_ignore_ascii_case(last);
        let boolean = Boolean::ALL.into_iter().find(is_it);
        let boolean = boolean.filter(|it| *it != Boolean::Not || last == "NOT")?;
        self.text.truncate(self.text.trim_end().len() - boolean.name().len());
        Some(boolean)
    }
}

/// In the order in which to try them. Exactly one is the likeliest. A blank box finds every record.
pub fn readings(typed: &str) -> Vec<Reading> {
    let as_words = |query| Reading { query, is_cql: false, is_likeliest: false };
    let typed = typed.trim();
    let mut readings: Vec<_> = match cql::check_length(typed) {
        Ok(()) if !typed.is_empty() => word_readings(typed).into_iter().map(as_words).collect(),
        blank_or_too_long => {
            let query = blank_or_too_long.map(|()| Query::everything());
            return vec![Reading { is_likeliest: true, ..as_words(query) }];
        }
    };
    let parsed = cql::query(typed);
    let names_an_index = parsed.as_ref().is_ok_and(|(tree, keys)| {
        let mut names = tree.clauses().into_iter().filter_map(|clause| clause.index.as_ref());
        !keys.is_empty() || names.any(|name| DEFINITION.index(name).is_ok())
    });
    let query = parsed.and_then(|(tree, keys)| compile::query(tree, &keys));
    let is_likeliest = typed.contains(CQL_SIGNS) || (names_an_index && query.is_ok());
    readings[0].is_likeliest = !is_likeliest;
    let is_cql_word = |word: &str| CQL_WORDS.iter().any(|known| known.eq_ignore_ascii_case(word));
    if is_likeliest || typed.split_whitespace().any(is_cql_word) {
        let place = if names_an_index { 0 } else { readings.len() };
        readings.insert(place, Reading { query, is_cql: true, is_likeliest });
    }
    readings
}

fn word_readings(typed: &str) -> Vec<Result<Query, Error>> {
    let anywhere = DEFINITION.index(SERVER_CHOICE).expect("the default index");
    let plain = query_of(&[Passage::new(anywhere, typed)]).map(|query| or_numbered(query, typed));
    let mut readings = Vec::new();
    if let Some(passages) = labelled(typed, anywhere, usize::MAX) {
        let mut query = query_of(&passages);
        // "Subject: water" may as well be a title.
        if let (Ok(query), Ok(plain), true) = (&mut query, &plain, typed.contains(": ")) {
            query.root = Node::joined(Boolean::Or, [query.root.clone(), plain.root.clone()]);
            query.wish.numbered.clone_from(&plain.wish.numbered);
        }
        readings.push(query);
        // In "au:austen emma", the label is meant for one word.
        readings.extend(labelled(typed, anywhere, 1).map(|passages| query_of(&passages)));
    }
    readings.push(plain);
    if typed.contains('*') {
        readings.push(query_of(&[Passage::new(anywhere, &typed.replace('*', " "))]));
    }
    readings
}

/// Cuts the text at its labels, each of which holds for up to `reach` words or quoted phrases.
/// A boolean between two labels joins their passages, as in `au:austen or au:eliot`.
fn labelled(typed: &str, anywhere: &'static NamedIndex, reach: usize) -> Option<Vec<Passage>> {
    let (mut passages, mut has_label) = (vec![Passage::new(anywhere, "")], false);
    let (mut is_quoted, mut room) = (false, usize::MAX);
    let parts = typed.split(|sign: char| {
        is_quoted ^= QUOTES.contains(&sign);
        sign.is_whitespace() && !is_quoted
    });
    for mut part in parts {
        let label = part
            .split_once(':')
            .and_then(|(label, rest)| Some((DEFINITION.labelled(label)?, rest)));
        if let Some((index, rest)) = label {
            let boolean = if has_label { passages.last_mut()?.take_boolean() } else { None };
            let boolean = boolean.unwrap_or(Boolean::And);
            passages.push(Passage { boolean, ..Passage::new(index, "") });
            (part, room, has_label) = (rest, reach, true);
        } else if room == 0 {
            passages.push(Passage::new(anywhere, ""));
            room = usize::MAX;
        }
        if !part.is_empty() {
            passages.last_mut()?.text.extend([part, " "]);
            room -= 1;
        }
    }
    passages.retain(|passage| !passage.text.is_empty());
    (has_label && !passages.is_empty()).then_some(passages)
}

/// Every word must occur, as typed or in a variant. Quotation marks make a phrase, and `*` a mask.
fn query_of(passages: &[Passage]) -> Result<Query, Error> {
    let (mut budget, mut wish) = (Budget::default(), Wish::default());
    let (mut as_typed, mut widened, mut has_variants) = (Vec::new(), Vec::new(), false);
    for Passage { boolean, index, text } in passages {
        let clause =
            |text: &str| Clause::new(index, Relation::Phrase, text.replace(['?', '^', '\\'], " "));
        let is_wanted = *boolean != Boolean::Not;
        wish.sought.extend(is_wanted.then(|| Sought::of(&clause(text))));
        let (mut typed_parts, mut widened_parts) = (Vec::new(), Vec::new());
        for (part, is_quoted) in parts_of(text, index) {
            let clause = clause(part);
            let folded = clause.folded();
            let words: Vec<_> = Words(&folded).collect();
            if words.is_empty() {
                continue;
            }
            let mut spellings = vec![clause.compile(&mut budget)?];
            typed_parts.push(spellings[0].clone());
            if let ([word], false, true) = (&words[..], is_quoted, is_wanted) {
                spellings.extend(other_spellings(index, word)?);
            }
            has_variants |= spellings.len() > 1;
            widened_parts.push(Node::joined(Boolean::Or, spellings));
        }
        if !typed_parts.is_empty() {
            as_typed.push((*boolean, Node::joined(Boolean::And, typed_parts)));
            widened.push((*boolean, Node::joined(Boolean::And, widened_parts)));
        }
    }
    wish.as_typed = has_variants.then(|| Node::chain(as_typed));
    Ok(Query { wish, ..Query::of(Node::chain(widened)) })
}

/// The parts that must each be found, and whether they are to be taken as they stand.
fn parts_of<'a>(text: &'a str, index: &NamedIndex) -> Vec<(&'a str, bool)> {
    if !index.has_words() {
        return vec![(text.trim().trim_matches(QUOTES), true)];
    }
    let mut parts = Vec::new();
    for (piece, is_quoted) in text.split(QUOTES).zip([false, true].into_iter().cycle()) {
        match is_quoted {
            true => parts.push((piece, true)),
            false => parts.extend(piece.split_whitespace().map(|part| (part, false))),
        }
    }
    parts
}

fn other_spellings(index: &NamedIndex, word: &str) -> Result<Vec<Node>, Error> {
    let (mut in_danish, mut anywhere) = (Vec::new(), Vec::new());
    for variant in variants::of(word) {
        let probes = if variant.is_for_danish { &mut in_danish } else { &mut anywhere };
        probes.extend(index.word_sources().map(|it| Probe::Term(it, variant.word.clone())));
    }
    let mut nodes = Vec::from_iter((!anywhere.is_empty()).then_some(Node::AnyOf(anywhere)));
    if !in_danish.is_empty() {
        let is_danish = [having("flavour", "danmarc2")?, having("language", "dan")?];
        let both = [Node::AnyOf(in_danish), Node::joined(Boolean::Or, is_danish)];
        nodes.push(Node::joined(Boolean::And, both));
    }
    Ok(nodes)
}

/// Adds the records that the text is a number of.
fn or_numbered(mut query: Query, typed: &str) -> Query {
    let lower = typed.to_ascii_lowercase();
    let labelled = NUMBER_LABELS.iter().find_map(|(label, index)| {
        let number = lower.strip_prefix(label)?.trim_start_matches([' ', ':', '.', '#']);
        Some((*index, number))
    });
    let mut candidates = Vec::from_iter(labelled);
    // An ISBN or a FAUST number is often printed in groups.
    let is_number = !text::folded(typed).contains(|sign: char| sign.is_alphabetic() && sign != 'x');
    if is_number {
        candidates.extend(["isbn", "issn", "faust", "rec.id"].map(|index| (index, &*lower)));
    }
    candidates.extend(["oclc", "lccn"].map(|index| (index, &*lower)));
    // What does not suit an index is no number of its kind, and so no error.
    let nodes = candidates.into_iter().filter_map(|(index, number)| having(index, number).ok());
    let numbered = Node::joined(Boolean::Or, nodes);
    query.root = Node::joined(Boolean::Or, [query.root, numbered.clone()]);
    query.wish.numbered = Some(numbered);
    query
}
