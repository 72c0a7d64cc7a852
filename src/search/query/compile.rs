//! Gives a parsed CQL query its meaning: looks up its names, and turns its clauses into probes.

use super::clause::{Budget, Clause, Relation, plain};
use super::ranking::Sought;
use super::tree::{Boolean, SearchClause, SortKey, Tree};
use super::{Node, Query};
use crate::search::definition::{DEFINITION, NamedIndex};
use crate::search::{Diagnostic, Error};

pub fn query(tree: Tree, keys: &[SortKey]) -> Result<Query, Error> {
    let mut compiler = Compiler::default();
    // The outermost prefixes hold for the sort keys too.
    let inner = compiler.enter(&tree)?;
    let mut query = Query::of(compiler.node(inner, true)?);
    for SortKey { index, modifiers } in keys {
        query = query.sorted(index, compiler.index(index), descends(modifiers)?)?;
    }
    query.wish.sought = compiler.sought;
    Ok(Query { tree: Some(tree), is_ranked: compiler.is_ranked, ..query })
}

/// The first clause of a tree, as `scan` takes it.
pub fn clause(tree: &Tree) -> Result<Clause, Error> {
    let mut compiler = Compiler::default();
    let inner = compiler.enter(tree)?;
    compiler.clause(inner.clauses()[0])
}

#[derive(Default)]
struct Compiler {
    /// The query's own prefixes, each with the set's usual one.
    prefixes: Vec<(String, &'static str)>,
    budget: Budget,
    sought: Vec<Sought>,
    /// A relation has the modifier `relevant`.
    is_ranked: bool,
}

impl Compiler {
    /// Takes in the prefixes that a tree assigns, and gives the part that they hold for.
    fn enter<'a>(&mut self, tree: &'a Tree) -> Result<&'a Tree, Error> {
        let Tree::Scoped(assigned, inner) = tree else { return Ok(tree) };
        for (prefix, set) in assigned {
            self.prefixes.push((prefix.clone(), DEFINITION.set(set)?));
        }
        Ok(inner)
    }

    /// Words after `not` are not wanted, and so play no part in ranking.
    fn node(&mut self, tree: &Tree, is_wanted: bool) -> Result<Node, Error> {
        match tree {
            Tree::Clause(written) => {
                let clause = self.clause(written)?;
                if is_wanted && clause.relation.is_match() {
                    self.sought.push(Sought::of(&clause));
                }
                clause.compile(&mut self.budget)
            }
            Tree::Chain(first, rest) => {
                let mut links = vec![(Boolean::Or, self.node(first, is_wanted)?)];
                for (boolean, tree) in rest {
                    links.push((*boolean, self.node(tree, is_wanted && *boolean != Boolean::Not)?));
                }
                Ok(Node::chain(links))
            }
            Tree::Scoped(..) => {
                let outer = self.prefixes.len();
                let inner = self.enter(tree)?;
                let node = self.node(inner, is_wanted);
                self.prefixes.truncate(outer);
                node
            }
        }
    }

    fn clause(&mut self, written: &SearchClause) -> Result<Clause, Error> {
        let index = self.index(written.index_name())?;
        let relation = Relation::named(&written.relation).ok_or_else(|| {
            Error::about(Diagnostic::Relation, &written.relation, "is not a relation")
        })?;
        let mut clause = Clause::new(index, relation, written.term.clone());
        for modifier in &written.modifiers {
            match plain(modifier, "cql.").as_str() {
                "ignorecase" | "ignoreaccents" | "word" | "number" | "isodate" => {}
                "string" if matches!(relation, Relation::Phrase | Relation::Exact) => {
                    clause.relation = Relation::Exact
                }
                "masked" => clause.is_masked = true,
                "unmasked" => clause.is_masked = false,
                "relevant" => self.is_ranked = true,
                _ => {
                    let complaint = "is not offered as a relation modifier";
                    return Err(Error::about(Diagnostic::RelationModifier, modifier, complaint));
                }
            }
        }
        Ok(clause)
    }

    fn index(&self, name: &str) -> Result<&'static NamedIndex, Error> {
        let (prefix, short) = name.split_once('.').unwrap_or(("", name));
        match self.prefixes.iter().rfind(|(own, _)| own.eq_ignore_ascii_case(prefix)) {
            Some((_, set)) => DEFINITION.index(&format!("{set}.{short}")),
            None => DEFINITION.index(name),
        }
    }
}

fn descends(modifiers: &[String]) -> Result<bool, Error> {
    modifiers.iter().try_fold(false, |descends, modifier| match plain(modifier, "sort.").as_str() {
        "ascending" => Ok(false),
        "descending" => Ok(true),
        "ignorecase" | "ignoreaccents" => Ok(descends),
        _ => {
            let complaint = "is not offered; sort ascending or descending";
            Err(Error::about(Diagnostic::SortSequence, modifier, complaint))
        }
    })
}
