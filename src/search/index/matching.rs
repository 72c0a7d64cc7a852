//! Finds the documents of one segment that match.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use tantivy::postings::{Postings, TermInfo};
use tantivy::schema::IndexRecordOption::{Basic, WithFreqsAndPositions};
use tantivy::{DocId, DocSet, InvertedIndexReader, TERMINATED};

use super::bitset::Bitset;
use super::snapshot::{Segment, Snapshot};
use super::{document, tokens};
use crate::limits;
use crate::search::definition::DEFINITION;
use crate::search::kind::Kind;
use crate::search::query::{Audience, Boolean, Node, Probe};
use crate::search::text::{self, ANYTHING, Edges, MASKS};
use crate::search::{Diagnostic, Error};

/// The places of all these words may have to be held at once.
const MOST_WORDS_FOR_A_MASK_IN_A_PHRASE: usize = 10_000;

/// The matching documents that this audience may see, in rising order.
pub fn matches(segment: &Segment, node: &Node, audience: Audience) -> Result<Vec<DocId>, Error> {
    let mut found = evaluate(segment, node)?.documents();
    found.retain(|document| *document < segment.size() && segment.shows(*document, audience));
    Ok(found)
}

/// The matching documents, deleted ones included.
pub fn evaluate(segment: &Segment, node: &Node) -> Result<Bitset, Error> {
    match node {
        Node::Everything => Ok(Bitset::all(segment.size())),
        Node::AnyOf(probes) => {
            let mut found = Bitset::default();
            probes.iter().try_for_each(|it| probe(segment, it, &mut found)).map(|()| found)
        }
        Node::Chain(links) => {
            let Some(((_, first), rest)) = links.split_first() else {
                return Ok(Bitset::default());
            };
            let mut found = evaluate(segment, first)?;
            for (boolean, node) in rest {
                if matches!(boolean, Boolean::Or) || !found.is_empty() {
                    found.combine(*boolean, &evaluate(segment, node)?);
                }
            }
            Ok(found)
        }
    }
}

fn probe(segment: &Segment, probe: &Probe, found: &mut Bitset) -> Result<(), Error> {
    limits::check()?;
    let contents = &segment.contents;
    let open = |source| contents.reader.inverted_index(document::field(source));
    match probe {
        Probe::Column(source, values) => {
            let is_time = DEFINITION.sources[*source].kind == Kind::Time;
            found.insert_values(
                if is_time { &contents.changed } else { &contents.biblionumbers },
                values,
            );
            Ok(())
        }
        Probe::Terms(source, from, to) => {
            let source = open(*source)?;
            let [from, to] = [from, to].map(|bound| bound.as_ref().map(String::as_bytes));
            each_term_between(&source, from, to, |_, term| Ok(found.insert_term(&source, term)?))
        }
        Probe::Term(source, word) => {
            let source = open(*source)?;
            each_term_like(&source, word, |term| Ok(found.insert_term(&source, term)?))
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

pub fn each_term_like(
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

/// Whether the audience can find a record by a term. A deleted record's terms stay in the segment
/// until it is merged.
pub fn is_in_use(
    segment: &Segment,
    source: &InvertedIndexReader,
    term: &TermInfo,
    audience: Audience,
) -> Result<bool, Error> {
    limits::check()?;
    let mut postings = source.read_postings_from_terminfo(term, Basic)?;
    while postings.doc() != TERMINATED && !segment.shows(postings.doc(), audience) {
        postings.advance();
    }
    Ok(postings.doc() != TERMINATED)
}

/// How many records of all segments match.
pub fn count(snapshot: &Snapshot, node: &Node, audience: Audience) -> Result<usize, Error> {
    snapshot.segments.iter().map(|segment| Ok(matches(segment, node, audience)?.len())).sum()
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
