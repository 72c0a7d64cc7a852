//! Finds the documents of one segment that match. Nothing is scored, so a set is a row of bits.

use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeInclusive;

use tantivy::columnar::Column;
use tantivy::postings::{Postings, TermInfo};
use tantivy::schema::IndexRecordOption::{Basic, WithFreqsAndPositions};
use tantivy::{DocId, DocSet, InvertedIndexReader, TERMINATED};

use super::snapshot::Segment;
use super::{document, tokens};
use crate::limits;
use crate::search::definition::DEFINITION;
use crate::search::kind::Kind;
use crate::search::query::{Boolean, Node, Probe};
use crate::search::text::{self, MASKS};
use crate::search::text::{ANYTHING, Edges};
use crate::search::{Diagnostic, Error};

/// The places of all these words may have to be held at once.
const MOST_WORDS_FOR_A_MASK_IN_A_PHRASE: usize = 10_000;

/// It ends at its last document, so that a segment without a hit costs next to nothing.
#[derive(Default)]
struct Documents(Vec<u64>);

impl Documents {
    fn insert(&mut self, document: DocId) {
        let word = document as usize / 64;
        if word >= self.0.len() {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (document % 64);
    }

    fn combine(&mut self, boolean: Boolean, other: &Self) {
        match boolean {
            Boolean::And => self.0.truncate(other.0.len()),
            Boolean::Or => self.0.resize(self.0.len().max(other.0.len()), 0),
            Boolean::Not => {}
        }
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            match boolean {
                Boolean::And => *own &= other,
                Boolean::Or => *own |= other,
                Boolean::Not => *own &= !other,
            }
        }
        while self.0.pop_if(|word| *word == 0).is_some() {}
    }

    fn insert_term(&mut self, source: &InvertedIndexReader, term: &TermInfo) -> Result<(), Error> {
        let mut blocks = source.read_block_postings_from_terminfo(term, Basic)?;
        while !blocks.docs().is_empty() {
            blocks.docs().iter().for_each(|document| self.insert(*document));
            blocks.advance();
        }
        Ok(())
    }

    fn insert_values(&mut self, column: &Column<u64>, values: &RangeInclusive<u64>) {
        let values =
            column.min_value().max(*values.start())..=column.max_value().min(*values.end());
        if !values.is_empty() {
            let mut found = Vec::new();
            column.get_docids_for_value_range(values, 0..column.num_docs(), &mut found);
            found.into_iter().for_each(|document| self.insert(document));
        }
    }
}

/// The matching documents that are not deleted.
pub fn matches(segment: &Segment, node: &Node) -> Result<Vec<DocId>, Error> {
    let mut found = Vec::new();
    for (first, mut bits) in (0..).step_by(64).zip(evaluate(segment, node)?.0) {
        while bits != 0 {
            found.push(first + bits.trailing_zeros());
            bits &= bits - 1;
        }
    }
    found.retain(|document| *document < segment.size() && segment.is_alive(*document));
    Ok(found)
}

fn evaluate(segment: &Segment, node: &Node) -> Result<Documents, Error> {
    match node {
        Node::Everything => Ok(Documents(vec![u64::MAX; segment.size().div_ceil(64) as usize])),
        Node::AnyOf(probes) => {
            let mut found = Documents::default();
            probes.iter().try_for_each(|it| probe(segment, it, &mut found)).map(|()| found)
        }
        Node::Chain(links) => {
            let Some(((_, first), rest)) = links.split_first() else {
                return Ok(Documents::default());
            };
            let mut found = evaluate(segment, first)?;
            for (boolean, node) in rest {
                if matches!(boolean, Boolean::Or) || !found.0.is_empty() {
                    found.combine(*boolean, &evaluate(segment, node)?);
                }
            }
            Ok(found)
        }
    }
}

fn probe(segment: &Segment, probe: &Probe, found: &mut Documents) -> Result<(), Error> {
    limits::check()?;
    let contents = &segment.contents;
    let open = |source| contents.reader.inverted_index(document::field(source));
    match probe {
        Probe::Column(source, values) => {
            let is_time = DEFINITION.sources[*source] == Kind::Time;
            found.insert_values(
                if is_time { &contents.changed } else { &contents.biblionumbers },
                values,
            );
            Ok(())
        }
        Probe::Terms(source, from, to) => {
            let source = open(*source)?;
            let [from, to] = [from, to].map(|bound| bound.as_ref().map(String::as_bytes));
            each_term_between(&source, from, to, |_, term| found.insert_term(&source, term))
        }
        Probe::Term(source, word) => {
            let source = open(*source)?;
            each_term_like(&source, word, |term| found.insert_term(&source, term))
        }
        Probe::Phrase(source, words) => {
            let source = open(*source)?;
            phrase(&source, words)?.into_iter().for_each(|(document, _)| found.insert(document));
            Ok(())
        }
    }
}

fn each_term_between(
    source: &InvertedIndexReader,
    from: Bound<&[u8]>,
    to: Bound<&[u8]>,
    mut visit: impl FnMut(&[u8], &TermInfo) -> Result<(), Error>,
) -> Result<(), Error> {
    let range = source.terms().range();
    let range = match from {
        Included(key) if !key.is_empty() => range.ge(key),
        Excluded(key) if !key.is_empty() => range.gt(key),
        _ => range.gt(ANYTHING),
    };
    let range = match to {
        Included(key) => range.le(key),
        Excluded(key) => range.lt(key),
        Unbounded => range,
    };
    let mut terms = range.into_stream()?;
    while let Some((key, term)) = terms.next() {
        limits::check()?;
        visit(key, term)?;
    }
    Ok(())
}

fn each_term_like(
    source: &InvertedIndexReader,
    pattern: &str,
    mut visit: impl FnMut(&TermInfo) -> Result<(), Error>,
) -> Result<(), Error> {
    let Some((start, _)) = pattern.split_once(MASKS) else {
        return source.terms().get(pattern)?.map_or(Ok(()), |term| visit(&term));
    };
    let end = [start.as_bytes(), &[u8::MAX]].concat();
    each_term_between(source, Included(start.as_bytes()), Excluded(&end), |key, term| {
        let fits = str::from_utf8(key).is_ok_and(|word| text::fits(pattern, word));
        if fits { visit(term) } else { Ok(()) }
    })
}

/// A document, and the place in it at which the phrase may start.
type Start = (DocId, u32);

/// One word of a phrase.
#[derive(Clone, Copy)]
struct Slot {
    distance: u32,
    edges: Edges,
}

impl Slot {
    /// Where the phrase starts, if it has this word at this position.
    fn start(self, position: u32) -> Option<u32> {
        tokens::place(position, self.edges)?.checked_sub(self.distance)
    }
}

/// Starts from the rarest word, and lets each other word strike out candidates.
fn phrase(source: &InvertedIndexReader, words: &[(String, Edges)]) -> Result<Vec<Start>, Error> {
    let mut slots = Vec::new();
    for (distance, (word, edges)) in (0..).zip(words) {
        let terms = terms_in_phrase(source, word)?;
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        slots.push((Slot { distance, edges: *edges }, terms));
    }
    slots.sort_by_cached_key(|(_, terms)| {
        terms.iter().map(|it| u64::from(it.doc_freq)).sum::<u64>()
    });
    let mut starts = first_starts(source, slots[0].0, &slots[0].1)?;
    for (slot, terms) in &slots[1..] {
        if starts.is_empty() {
            break;
        }
        let mut confirmed = vec![false; starts.len()];
        for term in terms {
            limits::check()?;
            let postings = source.read_postings_from_terminfo(term, WithFreqsAndPositions)?;
            confirm(postings, *slot, &starts, &mut confirmed);
        }
        let mut confirmed = confirmed.into_iter();
        starts.retain(|_| confirmed.next() == Some(true));
    }
    Ok(starts)
}

fn terms_in_phrase(source: &InvertedIndexReader, word: &str) -> Result<Vec<TermInfo>, Error> {
    let mut terms = Vec::new();
    each_term_like(source, word, |term| {
        if terms.len() == MOST_WORDS_FOR_A_MASK_IN_A_PHRASE {
            let message = format!(
                "a mask in a phrase stands for more than the limit of {} words; give more letters",
                terms.len()
            );
            return Err(Error::new(Diagnostic::MaskTooShort, "", message));
        }
        terms.push(term.clone());
        Ok(())
    })?;
    Ok(terms)
}

fn first_starts(
    source: &InvertedIndexReader,
    slot: Slot,
    terms: &[TermInfo],
) -> Result<Vec<Start>, Error> {
    let (mut starts, mut places) = (Vec::new(), Vec::new());
    for term in terms {
        let mut postings = source.read_postings_from_terminfo(term, WithFreqsAndPositions)?;
        while postings.doc() != TERMINATED {
            postings.positions(&mut places);
            let earlier = places.iter().filter_map(|position| slot.start(*position));
            starts.extend(earlier.map(|start| (postings.doc(), start)));
            postings.advance();
        }
        limits::check()?;
        limits::hold(size_of_val(&starts[..]))?;
    }
    starts.sort_unstable();
    Ok(starts)
}

fn confirm(mut postings: impl Postings, slot: Slot, starts: &[Start], confirmed: &mut [bool]) {
    let (mut next, mut places) = (0, Vec::new());
    while let Some(&(document, _)) = starts.get(next) {
        if postings.doc() < document {
            postings.seek(document);
        }
        if postings.doc() > document {
            next += starts[next..].partition_point(|(other, _)| *other < postings.doc());
            continue;
        }
        postings.positions(&mut places);
        places.retain_mut(|place| slot.start(*place).map(|start| *place = start).is_some());
        while let Some((_, start)) = starts.get(next).filter(|(other, _)| *other == document) {
            confirmed[next] |= places.binary_search(start).is_ok();
            next += 1;
        }
    }
}
