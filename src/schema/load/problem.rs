//! What can be wrong with a schema file.

use std::cell::RefCell;
use std::fmt;

use indexmap::IndexSet;

use crate::schema::Severity;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Problem {
    pub severity: Severity,
    pub file: String,
    /// Such as `fields.245.rules[0]`. Empty if the problem is the whole file's.
    pub key: String,
    pub message: String,
}

impl Problem {
    pub(super) fn in_file(file: impl fmt::Display, message: impl fmt::Display) -> Self {
        let (file, message) = (file.to_string(), message.to_string());
        Self { severity: Severity::Error, file, key: String::new(), message }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joint = if self.key.is_empty() { "" } else { ": " };
        write!(out, "{}{joint}{}: {}", self.file, self.key, self.message)
    }
}

/// Gathers problems, so that one run reports them all. A fault in a shared part is noted once.
#[derive(Default)]
pub struct Problems(RefCell<IndexSet<Problem>>);

impl Problems {
    pub fn add(&self, problem: Problem) {
        self.0.borrow_mut().insert(problem);
    }

    pub fn warn(&self, problem: Problem) {
        self.add(Problem { severity: Severity::Warning, ..problem });
    }

    /// Notes a failure and carries on.
    pub fn note<T>(&self, outcome: Result<T, Problem>) -> Option<T> {
        outcome.map_err(|problem| self.add(problem)).ok()
    }

    pub fn into_vec(self) -> Vec<Problem> {
        self.0.into_inner().into_iter().collect()
    }
}

/// The first error in the schema files.
#[derive(Debug, thiserror::Error)]
pub struct LoadError {
    pub(super) first: Problem,
    pub(super) others: usize,
}

impl fmt::Display for LoadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.first)?;
        match self.others {
            0 => Ok(()),
            others => write!(out, " (and {others} more, which `marcsmith schema check` lists)"),
        }
    }
}
