//! Browses an index's words, or its whole headings, in alphabetical order.

use std::collections::BTreeSet;

use super::snapshot::Snapshot;
use super::{document, headings, matching};
use crate::search::definition::{DEFINITION, SourceId};
use crate::search::kind::Kind;
use crate::search::query::{Audience, Clause, Node, Probe, Relation};
use crate::search::text::{self, ANYTHING, Words};
use crate::search::{Diagnostic, Error};

pub struct Term {
    /// What to search for.
    pub value: String,
    /// As a record has it, if it is a heading.
    pub display: String,
    pub records: usize,
}

pub struct Scan {
    pub(super) sources: Vec<SourceId>,
    pub(super) start: String,
    pub(super) audience: Audience,
    lists_headings: bool,
}

/// Which terms are wanted, seen from the start term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Before,
    From,
    After,
}

impl Scan {
    /// With `==`, an index of names or subjects lists whole headings.
    pub fn parse(cql: &str, audience: Audience) -> Result<Self, Error> {
        let clause = Clause { is_masked: false, ..Clause::parse(cql)? };
        let index = clause.index;
        if !index.can_be_scanned() {
            return Err(Error::about(Diagnostic::Index, &index.names[0], "has no terms to scan"));
        }
        if !clause.relation.is_match() {
            return Err(Error::new(Diagnostic::Relation, "", "a scan starts at one term; use ="));
        }
        let has_headings = |source: &SourceId| DEFINITION.sources[*source].has_headings;
        let (folded, (first, kind)) = (clause.folded(), index.sources[0]);
        let lists_headings = clause.relation == Relation::Exact && has_headings(&first);
        let mut start = String::new();
        match kind {
            Kind::Words if lists_headings => Words(&folded).join_into(&mut start),
            Kind::Words => start.extend(Words(&folded).next()),
            _ => start.extend(kind.key(&folded).or_else(|| kind.as_written(&folded))),
        }
        let sources = index.sources.iter().map(|(source, _)| *source);
        let sources = sources.filter(|source| !lists_headings || has_headings(source)).collect();
        Ok(Self { sources, start, audience, lists_headings })
    }

    /// Up to `count` terms, with the start term at `position`. At 0 it is just before the first.
    pub(super) fn terms(
        &self,
        snapshot: &Snapshot,
        position: usize,
        count: usize,
    ) -> Result<Vec<Term>, Error> {
        let nearest = |side, count| match (count, self.lists_headings) {
            (0, _) => Ok(Vec::new()),
            (_, true) => headings::nearest(snapshot, self, side, count),
            (_, false) => self.nearest_words(snapshot, side, count),
        };
        let mut terms = nearest(Side::Before, position.saturating_sub(1).min(count))?;
        let side = if position == 0 { Side::After } else { Side::From };
        terms.extend(nearest(side, count - terms.len())?);
        Ok(terms)
    }

    /// The `count` terms nearest to the start on one side of it.
    fn nearest_words(
        &self,
        snapshot: &Snapshot,
        side: Side,
        count: usize,
    ) -> Result<Vec<Term>, Error> {
        let (mut nearest, start) = (BTreeSet::new(), self.start.as_str());
        for segment in &snapshot.segments {
            for source in &self.sources {
                let source = segment.contents.reader.inverted_index(document::field(*source))?;
                let range = source.terms().range();
                let range = match side {
                    Side::Before => range.lt(start).backward(),
                    Side::From if start > ANYTHING => range.ge(start),
                    Side::From | Side::After => range.gt(start.max(ANYTHING)),
                };
                let (mut terms, mut taken) = (range.into_stream()?, 0);
                while taken < count
                    && let Some((key, term)) = terms.next()
                    && key > ANYTHING.as_bytes()
                {
                    if matching::is_in_use(segment, &source, term, self.audience)? {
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
        let term = |key: String| {
            let probes = self.sources.iter().map(|it| Probe::Term(*it, key.clone()));
            let records = matching::count(snapshot, &Node::AnyOf(probes.collect()), self.audience)?;
            let value = text::unfold(&key);
            Ok(Term { display: value.clone(), value, records })
        };
        nearest.into_iter().map(term).collect()
    }
}
