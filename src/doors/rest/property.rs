//! The properties of a JSON row, and how their values compare.

use compact_str::CompactString;
use jiff::Timestamp;
use serde::Deserialize;
use serde_json::Value;

use crate::search;

/// `source` tells the row's own module where to find the value.
pub struct Property<S> {
    pub name: &'static str,
    pub kind: Kind,
    pub source: S,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[default]
    Text,
    Integer,
    /// An integer that is picked out of a date of publication.
    Year,
    Number,
    Boolean,
    /// Text that a client must send as a date.
    Date,
    Time,
}

/// A value as filters and ordering see it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Null,
    Thousandths(i64),
    Text(CompactString),
}

impl Cell {
    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn whole_number(&self) -> Option<u64> {
        match self {
            Self::Thousandths(count) if count % 1000 == 0 => (count / 1000).try_into().ok(),
            _ => None,
        }
    }
}

impl Kind {
    /// In the words of OpenAPI.
    pub fn json_type(self) -> &'static str {
        match self {
            Self::Text | Self::Date | Self::Time => "string",
            Self::Integer | Self::Year => "integer",
            Self::Number => "number",
            Self::Boolean => "boolean",
        }
    }

    /// `None` if the value cannot be of this kind. As in Koha, "12" passes for 12, and 1 for true.
    pub fn cell(self, value: &Value) -> Option<Cell> {
        let number = |number: f64| Cell::Thousandths((number * 1000.0).round() as i64);
        Some(match (self.json_type(), value) {
            (_, Value::Null) => Cell::Null,
            (_, Value::Array(_) | Value::Object(_)) => return None,
            (_, Value::String(text)) if self == Self::Time => Cell::Text(in_utc(text)?.into()),
            ("string", _) => Cell::Text(folded(value)),
            (_, Value::Bool(flag)) => number(f64::from(*flag)),
            (_, Value::Number(given)) => number(given.as_f64()?),
            (_, Value::String(text)) => number(text.trim().parse().ok()?),
        })
    }
}

/// A value's text as a search compares it.
pub fn folded(value: &Value) -> CompactString {
    value.as_str().map_or_else(|| value.to_string(), search::folded).into()
}

/// As Koha writes a time.
pub fn time(time: Timestamp) -> String {
    time.strftime("%Y-%m-%dT%H:%M:%S+00:00").to_string()
}

/// A time without an offset is in UTC, and a date alone is its midnight.
fn in_utc(text: &str) -> Option<String> {
    crate::catalog::clock::parse(text).ok().map(time)
}

/// The values of a repeated subfield in one, each once.
pub fn joined<T: AsRef<str>>(values: impl Iterator<Item = T>) -> Option<String> {
    let values: Vec<_> = values.filter(|value| !value.as_ref().trim().is_empty()).collect();
    let distinct: indexmap::IndexSet<_> = values.iter().map(AsRef::as_ref).collect();
    (!distinct.is_empty()).then(|| Vec::from_iter(distinct).join(" | "))
}

pub fn named<S>(
    properties: &'static [Property<S>],
    name: &str,
) -> Result<&'static Property<S>, String> {
    // Koha's own clients write the names as its database layer does.
    let bare = ["me.", "biblioitem."].iter().find_map(|prefix| name.strip_prefix(prefix));
    let found = properties.iter().find(|property| property.name == bare.unwrap_or(name));
    found.ok_or_else(|| format!("there is no property {:?}", format!("{name:.40}")))
}
