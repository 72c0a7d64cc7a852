//! Koha's `q`: conditions written in JSON. An object joins its parts with AND, and an array with OR.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use serde_json::Value;

use super::property::{self, Cell, Property};
use crate::limits;
use crate::search::masks::{Piece, fits};

const MOST_CONDITIONS: usize = 100;
const LONGEST_PATTERN: usize = 256;

pub enum Filter<S: 'static> {
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
    Holds(&'static Property<S>, Test),
}

/// As in SQL, a missing value passes no test but a comparison with null.
pub enum Test {
    OneOf(BTreeSet<Cell>),
    NoneOf(BTreeSet<Cell>),
    /// The value must stand to the cell in one of these ways.
    Compare(&'static [Ordering], Cell),
    Like {
        pattern: Vec<Piece>,
        wanted: bool,
    },
}

type Parsed<S> = Result<Filter<S>, String>;

impl<S> Filter<S> {
    /// The depth needs no limit of its own: the JSON parser has one.
    pub fn parse(query: &Value, properties: &'static [Property<S>]) -> Parsed<S> {
        let filter = Self::group(query, properties, query.is_object())?;
        if filter.size() > MOST_CONDITIONS {
            return Err(format!("the limit is {MOST_CONDITIONS} conditions; use -in for a list"));
        }
        Ok(filter)
    }

    fn group(query: &Value, properties: &'static [Property<S>], all: bool) -> Parsed<S> {
        let entry = |(name, value): (&String, &Value)| match name.to_ascii_lowercase().as_str() {
            "-and" => Self::group(value, properties, true),
            "-or" => Self::group(value, properties, false),
            "-not" => Ok(Self::Not(Self::group(value, properties, value.is_object())?.into())),
            _ => Self::condition(property::named(properties, name)?, "=", value),
        };
        let parts = match query {
            Value::Object(entries) => entries.iter().map(entry).collect(),
            Value::Array(parts) => {
                parts.iter().map(|part| Self::group(part, properties, part.is_object())).collect()
            }
            _ => Err("a filter is an object such as {\"title\":{\"-like\":\"%cat%\"}}".to_owned()),
        };
        Ok(Self::joining(parts?, all))
    }

    /// A group without parts is no condition at all, whichever way it joins them.
    fn joining(mut parts: Vec<Self>, all: bool) -> Self {
        match parts.len() {
            1 => parts.remove(0),
            0 => Self::All(parts),
            _ if all => Self::All(parts),
            _ => Self::Any(parts),
        }
    }

    pub fn condition(property: &'static Property<S>, operator: &str, value: &Value) -> Parsed<S> {
        let cell = |value: &Value| {
            property.kind.cell(value).ok_or_else(|| {
                format!("{} cannot be compared with {:.40}", property.name, value.to_string())
            })
        };
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let set = || values.iter().map(cell).collect::<Result<_, _>>();
        let each = |values: &[Value], all| {
            let parts = values.iter().map(|value| Self::condition(property, operator, value));
            Ok(Self::joining(parts.collect::<Result<_, String>>()?, all))
        };
        let plain = operator.trim_start_matches('-').to_ascii_lowercase().replace('_', " ");
        let test = match (plain.as_str(), values) {
            ("=" | "and" | "or", _) if value.is_object() => {
                let entries = value.as_object().into_iter().flatten();
                let parts = entries.map(|(name, value)| Self::condition(property, name, value));
                return Ok(Self::joining(parts.collect::<Result<_, _>>()?, plain != "or"));
            }
            (_, [first, rest @ ..]) if value.is_array() && (first == "-and" || first == "-or") => {
                return each(rest, first == "-and");
            }
            ("=", _) if values.iter().any(Value::is_object) => return each(values, false),
            ("and" | "or", _) => {
                let parts = values.iter().map(|value| Self::condition(property, "=", value));
                return Ok(Self::joining(parts.collect::<Result<_, _>>()?, plain == "and"));
            }
            ("=" | "in" | "is", _) => Test::OneOf(set()?),
            ("!=" | "<>" | "not in" | "is not", _) => Test::NoneOf(set()?),
            ("between" | "not between", [low, high]) => {
                let (ends, all) =
                    if plain == "between" { ([">=", "<="], true) } else { (["<", ">"], false) };
                let low = Self::condition(property, ends[0], low)?;
                return Ok(Self::joining(
                    vec![low, Self::condition(property, ends[1], high)?],
                    all,
                ));
            }
            ("between" | "not between", _) => return Err(format!("{operator} takes two values")),
            (_, [_, ..]) if value.is_array() => return each(values, false),
            ("<", _) => Test::Compare(&[Ordering::Less], cell(value)?),
            ("<=", _) => Test::Compare(&[Ordering::Less, Ordering::Equal], cell(value)?),
            (">", _) => Test::Compare(&[Ordering::Greater], cell(value)?),
            (">=", _) => Test::Compare(&[Ordering::Greater, Ordering::Equal], cell(value)?),
            ("like" | "not like", _) => {
                Test::Like { pattern: pattern(value)?, wanted: plain == "like" }
            }
            _ => {
                return Err(format!(
                    "{:?} is not an operator; use =, !=, <, <=, >, >=, -like, -not_like, -in, -not_in or -between",
                    format!("{operator:.40}")
                ));
            }
        };
        Ok(Self::Holds(property, test))
    }

    /// One row can take minutes, so this gives up when its request is stopped. The caller must
    /// then pass [`limits::check`] before it trusts the answer.
    pub fn matches(&self, value_of: &impl Fn(&Property<S>) -> Value) -> bool {
        match self {
            Self::All(parts) => parts.iter().all(|part| part.matches(value_of)),
            Self::Any(parts) => parts.iter().any(|part| part.matches(value_of)),
            Self::Not(part) => !part.matches(value_of),
            Self::Holds(..) if limits::check().is_err() => false,
            Self::Holds(property, test) => {
                let value = value_of(property);
                let cell = || property.kind.cell(&value).unwrap_or(Cell::Null);
                match test {
                    Test::OneOf(cells) => cells.contains(&cell()),
                    _ if value.is_null() => false,
                    Test::NoneOf(cells) => !cells.contains(&cell()),
                    Test::Compare(_, Cell::Null) => false,
                    Test::Compare(ways, other) => ways.contains(&cell().cmp(other)),
                    Test::Like { pattern, wanted } => {
                        fits(pattern.iter().copied(), &property::folded(&value)) == *wanted
                    }
                }
            }
        }
    }

    /// Whether it looks at no property but this one.
    pub fn needs_only(&self, name: &str) -> bool {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().all(|part| part.needs_only(name)),
            Self::Not(part) => part.needs_only(name),
            Self::Holds(property, _) => property.name == name,
        }
    }

    /// Values of which every row that matches has one in this property.
    pub fn demands(&self, name: &str) -> Option<&BTreeSet<Cell>> {
        match self {
            Self::All(parts) => parts.iter().find_map(|part| part.demands(name)),
            Self::Holds(property, Test::OneOf(cells)) if property.name == name => Some(cells),
            _ => None,
        }
    }

    /// The parts that must all hold.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::All(parts) => parts.iter().flat_map(Self::conjuncts).collect(),
            other => vec![other],
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().map(Self::size).sum::<usize>().max(1)
            }
            Self::Not(part) => part.size(),
            Self::Holds(..) => 1,
        }
    }
}

/// SQL's pattern: `%` is any text, `_` is any character, and a backslash makes either literal.
fn pattern(value: &Value) -> Result<Vec<Piece>, String> {
    if !(value.is_string() || value.is_number()) {
        return Err("-like takes a text, such as \"%cat%\"".into());
    }
    let text = property::folded(value);
    let (mut signs, mut pieces) = (text.chars(), Vec::new());
    while let Some(sign) = signs.next() {
        pieces.push(match sign {
            '%' => Piece::AnyRun,
            '_' => Piece::AnyOne,
            '\\' => Piece::Exactly(signs.next().unwrap_or(sign)),
            _ => Piece::Exactly(sign),
        });
    }
    if pieces.len() > LONGEST_PATTERN {
        return Err(format!("the limit for a pattern is {LONGEST_PATTERN} characters"));
    }
    Ok(pieces)
}

#[cfg(test)]
mod tests {
    use super::Piece::{AnyOne, AnyRun, Exactly};

    #[test]
    fn a_backslash_makes_a_mask_literal() {
        let pieces = [AnyRun, Exactly('%'), AnyOne, Exactly('_'), Exactly('\\')];
        assert_eq!(super::pattern(&r"%\%_\_\".into()).unwrap(), pieces);
    }
}
