//! The rules that a schema can attach to a record, a field or a subfield.
//!
//! To add one, implement [`Check`] beside its kin, give it a line in `kinds.rs` and a row in
//! `docs/schemas.md`.

mod field;
mod form;
mod kinds;
mod marc21;
mod params;
mod record;
mod reference;
mod stored;
mod subfield;

use std::fmt;
use std::sync::Arc;

use serde_json::{Map, Value};

use kinds::{KINDS, Kind};
use params::Params;
pub(super) use params::Setting;

use super::Severity;
use super::load::{Node, Problem};
use super::validate::Site;
use super::wording::{self};
use crate::marc::{Field, Subfield, quoted};

/// A rule that would report one message for each of many occurrences stops after this many.
const MAX_REPEATS: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    Record,
    Field,
    Subfield,
}

impl fmt::Display for Level {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Record => "the record",
            Self::Field => "a field",
            Self::Subfield => "a subfield",
        })
    }
}

/// What a rule does. It implements the method of each level that it is registered for.
pub(super) trait Check: Send + Sync {
    /// A sentence that says what the rule demands. `sign` goes before a subfield code.
    fn describe(&self, sign: char) -> String;

    fn record(&self, _site: &Site) {}

    fn field(&self, _site: &Site, _field: &Field) {}

    fn subfield(&self, _site: &Site, _field: &Field, _subfield: &Subfield) {}
}

/// A rule with its parameters.
#[derive(Clone)]
pub struct Rule(Arc<Configured>);

struct Configured {
    kind: &'static Kind,
    check: Box<dyn Check>,
    severity: Option<Severity>,
    sign: char,
    /// Under their names in marcsmith's own format.
    params: Map<String, Value>,
}

impl Rule {
    /// Also the code of its findings.
    pub fn name(&self) -> &'static str {
        self.0.kind.name
    }

    /// What the rule demands, as a sentence in plain English.
    pub fn describe(&self) -> String {
        self.0.check.describe(self.0.sign)
    }

    /// The severity of its findings, if that is not left to the schema.
    pub fn severity(&self) -> Option<Severity> {
        self.0.severity
    }

    pub(super) fn check(&self) -> &dyn Check {
        &*self.0.check
    }

    /// The rule as marcsmith's own format has it.
    pub(super) fn written(&self) -> Value {
        let mut table = Map::from_iter([("rule".into(), self.name().into())]);
        table.extend(self.0.params.clone());
        table.extend(self.severity().map(|severity| ("severity".into(), severity.name().into())));
        if table.len() == 1 { self.name().into() } else { table.into() }
    }

    /// Refuses a rule that `node` attaches where it has no meaning.
    pub(super) fn belongs(&self, level: Level, node: Node<'_>) -> Result<(), Problem> {
        let levels = self.0.kind.levels;
        levels.contains(&level).then_some(()).ok_or_else(|| {
            node.problem(format!("this rule is for {}, not {level}", wording::any_of(levels)))
        })
    }

    fn new(
        kind: &'static Kind,
        mut params: Params<'_, '_>,
        severity: Option<Severity>,
    ) -> Result<Self, Problem> {
        let (check, sign) = ((kind.read)(&mut params)?, params.sign());
        Ok(Self(Arc::new(Configured { kind, check, severity, sign, params: params.finish()? })))
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.written())
    }
}

/// Reads `"name"` or `{ rule = "name", … }`. `shared` are other names that might have been meant.
pub(super) fn read_own<'a>(
    node: Node<'a>,
    setting: &Setting<'_, 'a>,
    shared: impl Iterator<Item = &'a str>,
) -> Result<Rule, Problem> {
    let table = Some(node).filter(|node| node.value.is_object());
    let named = table.map_or(Ok(node), |table| table.require("rule"))?;
    let name = named.text()?;
    let Some(kind) = KINDS.iter().find(|kind| kind.name == name) else {
        return Err(unknown(named, name, KINDS.iter().map(|kind| kind.name).chain(shared)));
    };
    let severity = severity(node.get("severity"), ["error", "warning"])?;
    Rule::new(kind, Params::new(node, table, setting, &["rule", "severity"]), severity)
}

/// Reads `{"type": …, "params": …, "errorType": …}`.
pub(super) fn read_dbc<'a>(node: Node<'a>, setting: &Setting<'_, 'a>) -> Result<Rule, Problem> {
    let named = node.require("type")?;
    let name = named.text()?;
    let Some(kind) = KINDS.iter().find(|kind| kind.dbc.contains(&name)) else {
        return Err(unknown(named, name, KINDS.iter().flat_map(|kind| kind.dbc).copied()));
    };
    let severity = severity(node.get("errorType"), ["ERROR", "WARNING"])?;
    Rule::new(kind, Params::new(node, node.get("params"), setting, &[]), severity)
}

fn unknown<'a>(node: Node<'_>, name: &str, known: impl Iterator<Item = &'a str>) -> Problem {
    let nearest = wording::nearest(name, known).into_iter().take(1);
    node.problem(format!("unknown rule {}{}", quoted(name), wording::suggestion(name, nearest)))
}

fn severity(
    node: Option<Node<'_>>,
    [error, warning]: [&str; 2],
) -> Result<Option<Severity>, Problem> {
    match node {
        None => Ok(None),
        Some(node) if node.value == error => Ok(Some(Severity::Error)),
        Some(node) if node.value == warning => Ok(Some(Severity::Warning)),
        Some(node) => Err(node.expected(&format!("\"{error}\" or \"{warning}\""))),
    }
}
