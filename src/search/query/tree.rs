//! A CQL query as it was written. No name in it has been looked up yet.

#[derive(Debug, Clone)]
pub enum Tree {
    Clause(SearchClause),
    /// Booleans all bind alike, from the left, so a row of them is a list and not a deep tree.
    Chain(Box<Tree>, Vec<(Boolean, Tree)>),
    /// Prefixes with their context sets, and where they hold. The empty prefix is the default.
    Scoped(Vec<(String, String)>, Box<Tree>),
}

#[derive(Debug, Clone)]
pub struct SearchClause {
    /// `None` for a term on its own.
    pub index: Option<String>,
    pub relation: String,
    pub modifiers: Vec<String>,
    /// Without its quotes, and with its backslashes.
    pub term: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Boolean {
    And,
    Or,
    Not,
}

#[derive(Debug, Clone)]
pub struct SortKey {
    pub index: String,
    pub modifiers: Vec<String>,
}

pub const SERVER_CHOICE: &str = "cql.serverChoice";

impl Tree {
    /// From left to right.
    pub fn clauses(&self) -> Vec<&SearchClause> {
        match self {
            Self::Clause(clause) => vec![clause],
            Self::Chain(first, links) => {
                let rest = links.iter().flat_map(|(_, tree)| tree.clauses());
                first.clauses().into_iter().chain(rest).collect()
            }
            Self::Scoped(_, inner) => inner.clauses(),
        }
    }
}

impl SearchClause {
    pub fn index_name(&self) -> &str {
        self.index.as_deref().unwrap_or(SERVER_CHOICE)
    }
}

impl Boolean {
    pub const ALL: [Self; 3] = [Self::And, Self::Or, Self::Not];

    pub fn name(self) -> &'static str {
        match self {
            Self::And => "and",
            Self::Or => "or",
            Self::Not => "not",
        }
    }
}
