//! Browses an index's terms in alphabetical order.

use std::collections::BTreeSet;

use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocSet, InvertedIndexReader, TERMINATED};

use super::snapshot::{Segment, Snapshot};
use super::{document, matching};
use crate::search::definition::SourceId;
use crate::search::kind::Kind;
use crate::search::query::cql;
use crate::search::query::{Clause, Relation};
use crate::search::query::{Node, Probe};
use crate::search::text::ANYTHING;
use crate::search::text::{self, Words};
use crate::search::{Diagnostic, Error};

pub struct Term {
    pub value: String,
    pub records: usize,
}

pub struct Scan {
    sources: Vec<SourceId>,
    start: String,
}

impl Scan {
    pub fn parse(cql: &str) -> Result<Self, Error> {
        let clause = Clause { is_masked: false, ..cql::clause(cql)? };
        let index = clause.index;
        if !index.can_be_scanned() {
            return Err(Error::about(Diagnostic::Index, &index.names[0], "has no terms to scan"));
        }
        if !matches!(
            clause.relation,
            Relation::Phrase | Relation::Exact | Relation::All | Relation::Any
        ) {
            return Err(Error::new(Diagnostic::Relation, "", "a scan starts at one term; use ="));
        }
        let (folded, kind) = (clause.folded(), index.sources[0].1);
        let start = match kind {
            Kind::Words => Words(&folded).next().map(String::from),
            _ => kind.key(&folded).or_else(|| kind.as_written(&folded)),
        };
        let sources = index.sources.iter().map(|(source, _)| *source).collect();
        Ok(Self { sources, start: start.unwrap_or_default() })
    }

    /// Up to `count` terms, with the start term at `position`. At 0 it is just before the first.
    pub(super) fn terms(
        &self,
        snapshot: &Snapshot,
        position: usize,
        count: usize,
    ) -> Result<Vec<Term>, Error> {
        let before =
            self.neighbours(snapshot, Side::Before, position.saturating_sub(1).min(count))?;
        let side = if position == 0 { Side::After } else { Side::From };
        let after = self.neighbours(snapshot, side, count - before.len())?;
        let term = |key: String| {
            let probes = self.sources.iter().map(|it| Probe::Term(*it, key.clone()));
            let node = Node::AnyOf(probes.collect());
            let counts = snapshot.segments.iter().map(|it| Ok(matching::matches(it, &node)?.len()));
            Ok(Term { value: text::unfold(&key), records: counts.sum::<Result<_, Error>>()? })
        };
        before.into_iter().chain(after).map(term).collect()
    }

    /// The `count` terms nearest to the start on one side of it.
    fn neighbours(
        &self,
        snapshot: &Snapshot,
        side: Side,
        count: usize,
    ) -> Result<BTreeSet<String>, Error> {
        let (mut nearest, start) = (BTreeSet::new(), self.start.as_str());
        for segment in &snapshot.segments {
            for source in &self.sources {
                let source = segment.contents.reader.inverted_index(document::field(*source))?;
                let range = source.terms().range();
                let range = match side {
                    Side::Before => range.lt(start).backward(),
                    Side::From => range.ge(start),
                    Side::After => range.gt(start),
                };
                let (mut terms, mut taken) = (range.into_stream()?, 0);
                while taken < count
                    && let Some((key, term)) = terms.next()
                {
                    if key != ANYTHING.as_bytes() && is_in_use(segment, &source, term)? {
                        nearest.insert(String::from_utf8_lossy(key).into_owned());
                        taken += 1;
                    }
                }
                while nearest.len() > count {
                    if side == Side::Before {
                        nearest.pop_first()
                    } else {
                        nearest.pop_last()
                    };
                }
            }
        }
        Ok(nearest)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Before,
    From,
    After,
}

/// A deleted record's terms stay in the segment until it is merged.
fn is_in_use(
    segment: &Segment,
    source: &InvertedIndexReader,
    term: &TermInfo,
) -> Result<bool, Error> {
    let mut postings = source.read_postings_from_terminfo(term, IndexRecordOption::Basic)?;
    while postings.doc() != TERMINATED && !segment.is_alive(postings.doc()) {
        postings.advance();
    }
    Ok(postings.doc() != TERMINATED)
}
