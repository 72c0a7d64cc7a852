//! DBC's JSON, as its `mconv` writes it: one record a line, with `name` for a tag or a code.
//!
//! A file of it is framed as MARC-in-JSON is, so `json.rs` cuts it into records and calls this.

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};

use super::{Syntax, json};
use crate::marc::xml::INDICATORS;
use crate::marc::{Field, Flavour, Record, Subfield, Text, quoted};

pub const SYNTAX: Syntax = Syntax {
    name: "dbc-json",
    media_type: "application/x-ndjson",
    extension: "jsonl",
    write,
    header: "",
    separator: "",
    footer: "",
    ..json::SYNTAX
};

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a record: an object with \"leader\" and \"fields\"")]
struct DbcRecord {
    leader: Option<Characters>,
    fields: Vec<DbcField>,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a field: an object with \"name\", and \"subfields\" or \"value\"")]
struct DbcField {
    name: Text,
    /// The record service's `contentJSON` has the plural.
    #[serde(alias = "indicators", skip_serializing_if = "Option::is_none")]
    indicator: Option<Characters>,
    #[serde(skip_serializing_if = "Option::is_none")]
    subfields: Option<Vec<DbcSubfield>>,
    /// A control field's text.
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Text>,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a subfield: an object with \"name\" and \"value\"")]
struct DbcSubfield {
    name: Text,
    // The key must be there, so that a misspelt one cannot empty the subfield.
    #[serde(deserialize_with = "Option::deserialize")]
    value: Option<Text>,
}

/// Whether the text of a record has the key `name`, which MARC-in-JSON never has.
pub fn is_meant(text: &str) -> bool {
    text.split("\"name\"").skip(1).any(|after| after.trim_ascii_start().starts_with(':'))
}

pub fn parse(text: &str) -> serde_json::Result<Record> {
    let DbcRecord { leader, fields } = serde_json::from_str(text)?;
    let fields: Result<_, String> = fields.into_iter().map(DbcField::into_field).collect();
    let leader = leader.map(|leader| leader.0).unwrap_or_default();
    Ok(Record { leader, fields: fields.map_err(de::Error::custom)? })
}

impl DbcField {
    fn into_field(self) -> Result<Field, String> {
        let indicators = self.indicator.map(|it| it.0).unwrap_or_default();
        let fault = match (self.subfields, self.value) {
            (None, Some(value)) => return Ok(Field::control(self.name, value)),
            _ if indicators.chars().count() > INDICATORS.len() => "has more than nine indicators",
            (Some(subfields), None) => {
                let subfield =
                    |it: DbcSubfield| Subfield::new(it.name, it.value.unwrap_or_default());
                let subfields = subfields.into_iter().map(subfield).collect();
                return Ok(Field::data(self.name, indicators, subfields));
            }
            _ => "must have either \"subfields\" or \"value\"",
        };
        Err(format!("field {} {fault}", quoted(&self.name)))
    }

    fn of(field: &Field) -> Self {
        let subfield =
            |it: &Subfield| DbcSubfield { name: it.code.clone(), value: Some(it.value.clone()) };
        let value = field.control_value().map(Text::from);
        Self {
            name: field.tag.clone(),
            indicator: value.is_none().then(|| Characters(field.padded_indicators().collect())),
            subfields: value.is_none().then(|| field.subfields().iter().map(subfield).collect()),
            value,
        }
    }
}

fn write(out: &mut String, record: &Record, _: Flavour) -> Result<(), String> {
    let leader = Some(Characters(record.leader.clone()));
    let record = DbcRecord { leader, fields: record.fields.iter().map(DbcField::of).collect() };
    out.push_str(&serde_json::to_string(&record).map_err(|cause| cause.to_string())?);
    out.push('\n');
    Ok(())
}

/// Text that DBC writes as an array of its characters. It is also read from a string.
struct Characters(Text);

impl Serialize for Characters {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.chars())
    }
}

impl<'de> Deserialize<'de> for Characters {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Text::default()))
    }
}

impl<'de> Visitor<'de> for Characters {
    type Value = Self;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a string, or an array of single characters")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        Ok(Self(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut characters: A) -> Result<Self, A::Error> {
        while let Some(character) = characters.next_element()? {
            self.0.push(character);
        }
        Ok(self)
    }
}
