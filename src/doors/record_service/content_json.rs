//! A record as the record service's `contentJSON`. It borrows the record's text, because a tree of
//! JSON values would take many times the record's size in memory.

use serde::{Serialize, Serializer};

use crate::marc::{Field, Record, Subfield};

#[derive(Serialize)]
pub struct ContentJson<'a> {
    leader: &'a str,
    #[serde(serialize_with = "fields")]
    fields: &'a [Field],
}

#[derive(Serialize)]
struct FieldJson<'a> {
    name: &'a str,
    indicators: &'a str,
    #[serde(serialize_with = "subfields")]
    subfields: &'a [Subfield],
}

#[derive(Serialize)]
struct SubfieldJson<'a> {
    name: &'a str,
    value: &'a str,
}

impl<'a> ContentJson<'a> {
    pub fn of(record: &'a Record) -> Self {
        Self { leader: &record.leader, fields: &record.fields }
    }
}

fn fields<S: Serializer>(fields: &[Field], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(fields.iter().map(|field| FieldJson {
        name: &field.tag,
        indicators: field.indicators(),
        subfields: field.subfields(),
    }))
}

fn subfields<S: Serializer>(subfields: &[Subfield], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(subfields.iter().map(|it| SubfieldJson { name: &it.code, value: &it.value }))
}
