//! What one search clause means, as probes into the index's sources.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use super::{Boolean, Node, Probe};
use crate::search::definition::{NamedIndex, SourceId};
use crate::search::kind::Kind;
use crate::search::text::{self, ANY_LETTERS, ANYTHING, Edges, MASKS, ONE_LETTER, Words};
use crate::search::{Diagnostic, Error};

const MOST_WORDS: usize = 500;
/// Each may cost a pass over the whole vocabulary.
const MOST_MASKED_WORDS: usize = 16;
/// Stands for an unescaped `^` in a folded term.
const ANCHOR: char = '\u{3}';

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Phrase,
    Exact,
    All,
    Any,
    Unequal,
    Below,
    UpTo,
    Above,
    From,
    Within,
}

impl Relation {
    pub const NAMES: [(&str, Self); 13] = [
        ("=", Self::Phrase),
        ("adj", Self::Phrase),
        ("scr", Self::Phrase),
        ("==", Self::Exact),
        ("exact", Self::Exact),
        ("all", Self::All),
        ("any", Self::Any),
        ("<>", Self::Unequal),
        ("<", Self::Below),
        ("<=", Self::UpTo),
        (">", Self::Above),
        (">=", Self::From),
        ("within", Self::Within),
    ];

    pub(super) fn named(name: &str) -> Option<Self> {
        let name = plain(name, "cql.");
        Self::NAMES.iter().find(|(known, _)| *known == name).map(|(_, relation)| *relation)
    }

    /// Whether it finds the records that have the term, and not a range or their opposite.
    pub(in crate::search) fn is_match(self) -> bool {
        matches!(self, Self::Phrase | Self::Exact | Self::All | Self::Any)
    }
}

/// A name in lower case, without the prefix of the set that it belongs to anyway.
pub fn plain(name: &str, prefix: &str) -> String {
    let name = name.to_ascii_lowercase();
    name.strip_prefix(prefix).unwrap_or(&name).to_owned()
}

/// What a query has used of its limits.
#[derive(Default)]
pub struct Budget {
    words: usize,
    masked: usize,
}

impl Budget {
    fn spend(&mut self, folded: &str) -> Result<(), Error> {
        self.words += Words(folded).count().max(1);
        self.masked += Words(folded).filter(|word| word.contains(MASKS)).count();
        let (diagnostic, limit, what) = if self.words > MOST_WORDS {
            (Diagnostic::TooManyTerms, MOST_WORDS, "words")
        } else if self.masked > MOST_MASKED_WORDS {
            (Diagnostic::TooManyMasks, MOST_MASKED_WORDS, "words with masks")
        } else {
            return Ok(());
        };
        Err(Error::new(
            diagnostic,
            limit,
            format!("the query has more than the limit of {limit} {what}"),
        ))
    }
}

pub struct Clause {
    pub index: &'static NamedIndex,
    pub relation: Relation,
    /// As written, with its backslashes.
    pub term: String,
    /// Whether `*`, `?` and `^` are special.
    pub is_masked: bool,
}

impl Clause {
    pub fn new(index: &'static NamedIndex, relation: Relation, term: String) -> Self {
        Self { index, relation, term, is_masked: true }
    }

    pub(in crate::search) fn compile(&self, budget: &mut Budget) -> Result<Node, Error> {
        let folded = self.folded();
        budget.spend(&folded)?;
        let term = folded.trim();
        if self.index.sources.is_empty() {
            return Ok(Node::Everything);
        }
        if self.term.trim().is_empty() {
            return Err(Error::new(Diagnostic::EmptyTerm, "", "a search term is empty"));
        }
        let each = |boolean| {
            let parts = term.split_whitespace().filter(|part| Words(part).next().is_some());
            let links = parts.map(|part| Ok((boolean, self.equal(part, false)?)));
            links.collect::<Result<_, Error>>().map(Node::chain)
        };
        match self.relation {
            Relation::Phrase => self.equal(term, false),
            Relation::Exact => self.equal(term, true),
            Relation::All => each(Boolean::And),
            Relation::Any => each(Boolean::Or),
            Relation::Unequal => {
                let links =
                    vec![(Boolean::Or, Node::Everything), (Boolean::Not, self.equal(term, false)?)];
                Ok(Node::chain(links))
            }
            Relation::Below => self.between(Unbounded, Excluded(term)),
            Relation::UpTo => self.between(Unbounded, Included(term)),
            Relation::Above => self.between(Excluded(term), Unbounded),
            Relation::From => self.between(Included(term), Unbounded),
            Relation::Within => match term.split_whitespace().collect::<Vec<_>>()[..] {
                [first, last] => self.between(Included(first), Included(last)),
                _ => Err(self.refuse(Diagnostic::TermFormat, "is not two values, as within needs")),
            },
        }
    }

    /// The term folded, with marks for its masks and anchors.
    pub fn folded(&self) -> String {
        let (mut folded, mut literal) = (String::new(), String::new());
        let mut signs = self.term.chars();
        while let Some(sign) = signs.next() {
            let mark = match sign {
                '*' if self.is_masked => ANY_LETTERS,
                '?' if self.is_masked => ONE_LETTER,
                '^' if self.is_masked => ANCHOR,
                _ => {
                    literal.push(if sign == '\\' { signs.next().unwrap_or(sign) } else { sign });
                    continue;
                }
            };
            text::fold(&std::mem::take(&mut literal), &mut folded);
            if mark != ANY_LETTERS || !folded.ends_with(ANY_LETTERS) {
                folded.push(mark);
            }
        }
        text::fold(&literal, &mut folded);
        folded
    }

    fn equal(&self, term: &str, is_exact: bool) -> Result<Node, Error> {
        let anchors = [term.starts_with(ANCHOR), term.ends_with(ANCHOR)].map(|it| it || is_exact);
        let term = term.trim_matches(ANCHOR);
        if term.contains(ANCHOR) {
            return Err(self.refuse(Diagnostic::AnchorPosition, "has ^ elsewhere than at an end"));
        }
        // Among words, "volume 0596000278" must not pass for the ISBN that it holds.
        let takes_keys = !self.index.has_words()
            || !term.contains(|sign: char| sign.is_alphabetic() && sign != 'x');
        let (joined, mut probes) = (text::without_apostrophes(term), Vec::new());
        for &(source, kind) in &self.index.sources {
            match kind {
                Kind::Words => {
                    let readings = std::iter::once(term).chain(joined.as_deref());
                    probes.extend(readings.filter_map(|it| phrase(source, it, anchors)))
                }
                // These may have letters, and have no key unless the whole term is such a number.
                Kind::Oclc | Kind::Lccn => {
                    probes.extend(kind.key(term).map(|key| Probe::Term(source, key)))
                }
                Kind::Serial | Kind::Time => {
                    probes.push(self.column(source, kind, Included(term), Included(term))?)
                }
                Kind::Year => probes.push(Probe::Term(source, self.bound(kind, term)?)),
                _ => probes.extend(
                    kind.key(term).filter(|_| takes_keys).map(|key| Probe::Term(source, key)),
                ),
            }
        }
        Ok(Node::AnyOf(probes))
    }

    fn between(&self, from: Bound<&str>, to: Bound<&str>) -> Result<Node, Error> {
        if self.folded().contains([ANY_LETTERS, ONE_LETTER, ANCHOR]) {
            return Err(self.refuse(Diagnostic::Masking, "has a mask, which a range cannot have"));
        }
        let probe = |&(source, kind): &(SourceId, Kind)| {
            if kind.is_column() {
                return self.column(source, kind, from, to);
            }
            let key = |bound| try_map(bound, |term| self.bound(kind, term));
            Ok(Probe::Terms(source, key(from)?, key(to)?))
        };
        self.index.sources.iter().map(probe).collect::<Result<_, _>>().map(Node::AnyOf)
    }

    fn bound(&self, kind: Kind, term: &str) -> Result<String, Error> {
        match kind {
            Kind::Words => Ok(Words(term).collect::<Vec<_>>().join(" ")),
            Kind::Year => (kind.key(term))
                .or_else(|| term.parse::<u16>().ok().map(|year| format!("{:04}", year.min(9999))))
                .ok_or_else(|| self.refuse(Diagnostic::TermFormat, "is not a year")),
            _ => Ok(kind.key(term).unwrap_or_default()),
        }
    }

    fn column(
        &self,
        source: SourceId,
        kind: Kind,
        from: Bound<&str>,
        to: Bound<&str>,
    ) -> Result<Probe, Error> {
        let complaint = match kind {
            Kind::Time => "is not a date such as 2026-05-17 or 2026-05-17T09:30:00Z",
            _ => "is not a whole number",
        };
        let interval = |term| {
            kind.interval(term).ok_or_else(|| self.refuse(Diagnostic::TermFormat, complaint))
        };
        let first = match try_map(from, interval)? {
            Included(values) => *values.start(),
            Excluded(values) => values.end().saturating_add(1),
            Unbounded => 0,
        };
        // No record has the value 0, so it does no harm that "below 0" includes it.
        let last = match try_map(to, interval)? {
            Included(values) => *values.end(),
            Excluded(values) => values.start().saturating_sub(1),
            Unbounded => u64::MAX,
        };
        Ok(Probe::Column(source, first..=last))
    }

    fn refuse(&self, diagnostic: Diagnostic, complaint: &str) -> Error {
        Error::about(diagnostic, &self.term, complaint)
    }
}

pub(super) fn phrase(source: SourceId, term: &str, [at_start, at_end]: [bool; 2]) -> Option<Probe> {
    // Every word fits a lone `*`, and this finds the same records without reading them all.
    if term.strip_prefix(ANY_LETTERS) == Some("") {
        return Some(Probe::Term(source, ANYTHING.into()));
    }
    let mut words: Vec<_> = Words(term).map(|word| (word.into(), Edges::default())).collect();
    words.first_mut()?.1.opens = at_start;
    words.last_mut()?.1.closes = at_end;
    Some(match words.len() {
        1 if !at_start && !at_end => Probe::Term(source, words.remove(0).0),
        _ => Probe::Phrase(source, words),
    })
}

fn try_map<T, U>(
    bound: Bound<T>,
    change: impl FnOnce(T) -> Result<U, Error>,
) -> Result<Bound<U>, Error> {
    Ok(match bound {
        Included(value) => Included(change(value)?),
        Excluded(value) => Excluded(change(value)?),
        Unbounded => Unbounded,
    })
}
