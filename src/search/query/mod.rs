//! A query that is known to be answerable, and the ways to make one.
//!
//! CQL goes `lexer` → `cql` → `tree` → `compile`, and the search box's text goes through `typed`.
//! Both end in `clause`, which makes the probes that the index answers.

mod clause;
mod compile;
mod containing;
mod cql;
mod lexer;
mod ranking;
mod tree;
mod typed;
mod variants;

use std::ops::{Bound, RangeInclusive};

use self::clause::Budget;
pub use self::clause::{Clause, Relation};
use self::ranking::Wish;
pub(super) use self::ranking::{RankedWord, Ranking};
pub use self::tree::{Boolean, SearchClause, Tree};
pub use self::typed::{Reading, readings};
use crate::search::definition::{DEFINITION, NamedIndex, SortBy, SourceId};
use crate::search::text::Edges;
use crate::search::{Diagnostic, Error};
use crate::store::records::Stored;

pub const MOST_SORT_KEYS: usize = 3;

#[derive(Debug, Clone)]
pub struct Query {
    pub(super) root: Node,
    pub(super) audience: Audience,
    /// Each key, and whether it descends.
    keys: Vec<(SortBy, bool)>,
    /// Relevance decides where the keys do not.
    is_ranked: bool,
    wish: Wish,
    tree: Option<Tree>,
}

/// Who is asking. The public is not told of suppressed records.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Staff,
    Public,
}

#[derive(Debug, Clone)]
pub(super) enum Node {
    Everything,
    AnyOf(Vec<Probe>),
    /// Applied from the left. The first link's boolean does not count.
    Chain(Vec<(Boolean, Node)>),
}

#[derive(Debug, Clone)]
pub(super) enum Probe {
    /// Anywhere. It may have masks.
    Term(SourceId, String),
    /// Words in a row, which may have masks, each with the edges that it must have.
    Phrase(SourceId, Vec<(String, Edges)>),
    Terms(SourceId, Bound<String>, Bound<String>),
    Column(SourceId, RangeInclusive<u64>),
}

impl Node {
    pub fn chain(mut links: Vec<(Boolean, Self)>) -> Self {
        if links.len() == 1 { links.remove(0).1 } else { Self::Chain(links) }
    }

    pub fn joined(boolean: Boolean, nodes: impl IntoIterator<Item = Self>) -> Self {
        Self::chain(nodes.into_iter().map(|node| (boolean, node)).collect())
    }
}

impl Clause {
    /// Reads the one clause that `scan` takes.
    pub(super) fn parse(cql: &str) -> Result<Self, Error> {
        compile::clause(&cql::clause(cql)?)
    }
}

impl Query {
    pub fn parse(cql: &str) -> Result<Self, Error> {
        let (tree, keys) = cql::query(cql)?;
        compile::query(tree, &keys)
    }

    pub fn everything() -> Self {
        Self::of(Node::Everything)
    }

    pub fn asked_by(self, audience: Audience) -> Self {
        Self { audience, ..self }
    }

    /// Keeps the records in which an index, such as `library`, `schema` or `flavour`, has exactly
    /// this value. No character of the value is special.
    pub fn and(self, index: &str, value: &str) -> Result<Self, Error> {
        let root = Node::joined(Boolean::And, [self.root, having(index, value)?]);
        Ok(Self { root, ..self })
    }

    /// Adds a sort key after those that the query has. `relevance` always puts the best first.
    pub fn sorted_by(self, index: &str, descending: bool) -> Result<Self, Error> {
        self.sorted(index, DEFINITION.index(index), descending)
    }

    /// For a hit that may have changed since it was indexed.
    pub fn may_find(&self, stored: &Stored) -> bool {
        !stored.deleted && (self.audience == Audience::Staff || !stored.is_suppressed())
    }

    /// Whether it asks for words, so that one hit can be a better match than another.
    pub fn can_be_ranked(&self) -> bool {
        self.wish.has_words()
    }

    /// The CQL that it was parsed from, if any.
    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref()
    }

    /// Each sort key, and whether it descends. Ties go by biblionumber.
    pub(super) fn order(&self) -> Vec<(SortBy, bool)> {
        let relevance = self.is_ranked.then_some((SortBy::Relevance, true));
        self.keys.iter().copied().chain(relevance).take(MOST_SORT_KEYS).collect()
    }

    pub(super) fn ranking(&self) -> Ranking {
        self.wish.ranking()
    }

    fn sorted(
        mut self,
        name: &str,
        index: Result<&NamedIndex, Error>,
        descending: bool,
    ) -> Result<Self, Error> {
        let short = name.rsplit('.').next().unwrap_or(name).to_ascii_lowercase();
        let key = if matches!(&*short, "relevance" | "score") {
            (SortBy::Relevance, true)
        } else {
            let complaint =
                "cannot be sorted by; use relevance, title, author, date, rec.id or changed";
            let by =
                index?.sort.ok_or_else(|| Error::about(Diagnostic::SortIndex, name, complaint))?;
            (by, descending)
        };
        if self.keys.len() == MOST_SORT_KEYS {
            let message =
                format!("the query has more than the limit of {MOST_SORT_KEYS} sort keys");
            return Err(Error::new(Diagnostic::TooManySortKeys, MOST_SORT_KEYS, message));
        }
        self.keys.push(key);
        Ok(self)
    }

    pub(super) fn of(root: Node) -> Self {
        let (keys, wish) = Default::default();
        Self { root, audience: Audience::Staff, keys, is_ranked: false, wish, tree: None }
    }
}

/// The records in which an index has exactly this value.
fn having(index: &str, value: &str) -> Result<Node, Error> {
    let clause =
        Clause::new(DEFINITION.index(index)?, Relation::Exact, value.replace('\\', "\\\\"));
    Clause { is_masked: false, ..clause }.compile(&mut Budget::default())
}
