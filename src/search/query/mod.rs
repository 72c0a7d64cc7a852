//! A query that is known to be answerable, and the ways to make one.

mod clause;
pub(super) mod cql;
mod lexer;

use std::ops::{Bound, RangeInclusive};

use self::clause::Budget;
pub use self::clause::{Clause, Relation};
pub use self::cql::Step;
use crate::search::definition::{DEFINITION, NamedIndex, SortBy, SourceId};
use crate::search::text::Edges;
use crate::search::text::{self, Words};
use crate::search::{Diagnostic, Error};

pub const MOST_SORT_KEYS: usize = 3;

#[derive(Debug, Clone)]
pub struct Query {
    pub(super) root: Node,
    /// Each key, and whether it descends. Ties go by biblionumber.
    pub(super) order: Vec<(SortBy, bool)>,
    pub(super) steps: Vec<Step>,
}

#[derive(Debug, Clone)]
pub(super) enum Node {
    Everything,
    AnyOf(Vec<Probe>),
    /// Applied from the left. The first link's boolean does not count.
    Chain(Vec<(Boolean, Node)>),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Boolean {
    And,
    Or,
    Not,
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
}

impl Query {
    pub fn parse(cql: &str) -> Result<Self, Error> {
        cql::query(cql)
    }

    pub fn everything() -> Self {
        Self::of(Node::Everything)
    }

    /// What people type into a search box: words that must all occur, phrases in quotation marks,
    /// and `*` as a mask. A blank box finds every record.
    pub fn words(typed: &str) -> Result<Self, Error> {
        cql::check_length(typed)?;
        if typed.trim().is_empty() {
            return Ok(Self::everything());
        }
        let (index, mut budget) = (DEFINITION.index(cql::SERVER_CHOICE)?, Budget::default());
        let mut node = |relation, text: &str| {
            Clause::new(index, relation, text.replace(['?', '^', '\\'], " ")).compile(&mut budget)
        };
        let relations = [Relation::All, Relation::Phrase].into_iter().cycle();
        let parts = typed.split(['"', '“', '”']).zip(relations);
        let links = parts
            .filter(|(part, _)| part.contains('*') || Words(&text::folded(part)).next().is_some())
            .map(|(part, relation)| Ok((Boolean::And, node(relation, part)?)));
        let mut root = Node::chain(links.collect::<Result<_, Error>>()?);
        // An ISBN or a FAUST number is often printed in groups.
        if typed.contains(' ')
            && typed.chars().all(|sign| sign.is_ascii_digit() || " -xX".contains(sign))
        {
            root = Node::chain(vec![
                (Boolean::Or, root),
                (Boolean::Or, node(Relation::Phrase, typed)?),
            ]);
        }
        Ok(Self::of(root))
    }

    /// Keeps the records in which an index, such as `library`, `schema` or `flavour`, has exactly
    /// this value. No character of the value is special.
    pub fn and(self, index: &str, value: &str) -> Result<Self, Error> {
        let clause =
            Clause::new(DEFINITION.index(index)?, Relation::Exact, value.replace('\\', "\\\\"));
        let filter = Clause { is_masked: false, ..clause }.compile(&mut Budget::default())?;
        Ok(Self {
            root: Node::chain(vec![(Boolean::And, self.root), (Boolean::And, filter)]),
            ..self
        })
    }

    /// Adds a sort key after those that the query has.
    pub fn sorted_by(self, index: &str, descending: bool) -> Result<Self, Error> {
        self.sorted(DEFINITION.index(index)?, index, descending)
    }

    /// The CQL that it was parsed from, if any.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(super) fn sorted(
        mut self,
        index: &NamedIndex,
        name: &str,
        descending: bool,
    ) -> Result<Self, Error> {
        let complaint = "cannot be sorted by; use title, author, date, rec.id or changed";
        let key = index.sort.ok_or_else(|| Error::about(Diagnostic::SortIndex, name, complaint))?;
        if self.order.len() == MOST_SORT_KEYS {
            let message =
                format!("the query has more than the limit of {MOST_SORT_KEYS} sort keys");
            return Err(Error::new(Diagnostic::TooManySortKeys, MOST_SORT_KEYS, message));
        }
        self.order.push((key, descending));
        Ok(self)
    }

    pub(super) fn of(root: Node) -> Self {
        Self { root, order: Vec::new(), steps: Vec::new() }
    }
}
