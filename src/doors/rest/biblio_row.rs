//! A record as Koha's flat JSON row.

use std::sync::LazyLock;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

use super::media::flavour_name;
use super::property::{self, Kind, Property};
use crate::catalog::Policy;
use crate::marc::{Field, Flavour, Format, Selector};
use crate::store::records::Stored;

pub const ID: &str = "biblio_id";

#[derive(Clone, Copy)]
pub enum Source {
    Heading(fn(&Stored, &Policy) -> Value),
    Fields(&'static Places),
}

impl Source {
    /// The search index that has all of its words.
    pub fn index(self) -> Option<&'static str> {
        if let Self::Fields(places) = self { places.index.as_deref() } else { None }
    }
}

/// An entry of `biblio_row.toml`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Places {
    kind: Kind,
    index: Option<String>,
    danmarc2: String,
    marc21: String,
    unimarc: String,
}

static PLACES: LazyLock<IndexMap<String, Places>> = LazyLock::new(|| {
    toml::from_str(include_str!("biblio_row.toml")).expect("the built-in mapping is valid")
});

pub static PROPERTIES: LazyLock<Vec<Property<Source>>> = LazyLock::new(|| {
    let heading = |name, kind, value| Property { name, kind, source: Source::Heading(value) };
    let mut properties = vec![heading(ID, Kind::Integer, |it, _| it.biblionumber.into())];
    properties.extend(PLACES.iter().map(|(name, places)| Property {
        name,
        kind: places.kind,
        source: Source::Fields(places),
    }));
    properties.extend([
        heading("framework_id", Kind::Text, |it, policy| policy.framework_code(&it.schema).into()),
        heading("creation_date", Kind::Date, |it, _| it.created.strftime("%F").to_string().into()),
        heading("timestamp", Kind::Time, |it, _| property::time(it.changed).into()),
        heading("flavour", Kind::Text, |it, _| flavour_name(it.flavour).into()),
        heading("serialisation", Kind::Text, |it, _| serialisation(it.flavour).name().into()),
        heading("schema", Kind::Text, |it, _| it.schema.as_str().into()),
        heading("library_id", Kind::Text, |it, _| it.library.as_str().into()),
        heading("version", Kind::Integer, |it, _| it.version.into()),
    ]);
    properties
});

pub fn of(stored: &Stored, policy: &Policy) -> Value {
    PROPERTIES.iter().map(|property| (property.name, value(stored, policy, property))).collect()
}

pub fn value(stored: &Stored, policy: &Policy, property: &Property<Source>) -> Value {
    let places = match (&property.source, stored.flavour) {
        (Source::Heading(value), _) => return value(stored, policy),
        (Source::Fields(places), Flavour::Danmarc2) => &places.danmarc2,
        (Source::Fields(places), Flavour::Marc21) => &places.marc21,
        (Source::Fields(places), Flavour::Unimarc) => &places.unimarc,
    };
    let values = Selector::list(places).flat_map(|selector| {
        selector.fields(&stored.record).flat_map(move |field| values_in(field, selector.codes))
    });
    let Some(text) = property::joined(values) else { return Value::Null };
    let text = stored.flavour.without_filing_marks(&text).into_owned();
    match property.kind {
        Kind::Year => year(&text).into(),
        Kind::Integer => text.trim().parse::<i64>().ok().into(),
        Kind::Boolean => (text.trim() != "0").into(),
        _ => text.into(),
    }
}

fn values_in(field: &Field, codes: &str) -> Vec<String> {
    if codes.len() == 1 {
        return field.values(codes).map(Into::into).collect();
    }
    let parts = codes.split_inclusive(|_| true).filter_map(|code| field.value(code));
    let parts = parts.map(|part| part.trim_end_matches([',', ' '])).filter(|part| !part.is_empty());
    vec![parts.collect::<Vec<_>>().join(", ")]
}

fn serialisation(flavour: Flavour) -> Format {
    if flavour == Flavour::Danmarc2 { Format::Marcxchange } else { Format::Marcxml }
}

/// A copyright year such as `c1999`, else the first four digits, else the start of a span like `19--`.
fn year(text: &str) -> Option<u32> {
    let bytes = text.as_bytes();
    let fours = || bytes.windows(4).enumerate();
    let whole = || fours().filter(|(_, four)| four.iter().all(u8::is_ascii_digit));
    let is_vague = |four: &[u8]| {
        let is_part = |byte: &u8| byte.is_ascii_digit() || b"-?.Xxu".contains(byte);
        four[..2].iter().all(u8::is_ascii_digit) && four.iter().all(is_part)
    };
    let (_, four) = whole()
        .find(|(at, _)| bytes[..*at].ends_with(b"c"))
        .or_else(|| whole().next())
        .or_else(|| fours().find(|(_, four)| is_vague(four)))?;
    Some(four.iter().fold(0, |year, byte| year * 10 + char::from(*byte).to_digit(10).unwrap_or(0)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_date_of_publication_gives_one_year() {
        for (written, year) in [
            ("2004, c1999.", Some(1999)),
            ("[1987?]-1990", Some(1987)),
            ("©2015", Some(2015)),
            ("[19--]", Some(1900)),
            ("[197-?]", Some(1970)),
            ("[n.d.]", None),
        ] {
            assert_eq!(super::year(written), year, "{written}");
        }
    }
}
