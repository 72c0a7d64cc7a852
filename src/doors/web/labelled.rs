//! Fields and findings with the schema's words beside them.

use std::sync::Arc;

use serde::Serialize;
use serde_json::{Value, json};

use super::render::web_address;
use super::visit::Visit;
use crate::http::findings;
use crate::marc::Field;
use crate::messages::Language;
use crate::schema::{Finding, Schema};
use crate::store::records::Stored;

#[derive(Serialize)]
pub struct LabelledField<'a> {
    tag: &'a str,
    label: &'a str,
    indicators: &'a str,
    /// A control field's.
    value: Option<&'a str>,
    pub subfields: Vec<LabelledSubfield<'a>>,
}

#[derive(Serialize)]
pub struct LabelledSubfield<'a> {
    code: &'a str,
    label: &'a str,
    value: &'a str,
    /// What a coded value stands for.
    meaning: Option<&'a str>,
    link: Option<&'a str>,
    /// In a difference: the other version does not have it.
    pub changed: bool,
}

/// The record's schema, or its flavour's general one if that is no longer loaded.
pub fn schema_of(visit: &Visit<'_>, stored: &Stored) -> Arc<Schema> {
    let schemas = visit.app.catalog.schemas();
    schemas.find(&stored.schema).unwrap_or_else(|_| schemas.general(stored.flavour)).clone()
}

pub fn field<'a>(schema: &'a Schema, field: &'a Field) -> LabelledField<'a> {
    let def = schema.field(&field.tag);
    let subfields = field.subfields().iter().map(|subfield| LabelledSubfield {
        code: &subfield.code,
        label: def
            .and_then(|def| def.subfield(&subfield.code))
            .map_or("", |def| def.label(Language::English)),
        value: &subfield.value,
        meaning: meaning(schema, &field.tag, &subfield.code, &subfield.value),
        link: web_address(&subfield.value),
        changed: false,
    });
    LabelledField {
        tag: &field.tag,
        label: def.map_or("", |def| def.label(Language::English)),
        indicators: field.indicators(),
        value: field.control_value(),
        subfields: subfields.collect(),
    }
}

/// The label that a code list gives a value.
pub fn meaning<'a>(schema: &'a Schema, tag: &str, code: &str, value: &str) -> Option<&'a str> {
    let list = schema.field(tag)?.subfield(code)?.values.as_ref()?;
    list.iter().find(|(known, label)| *known == value && !label.is_empty()).map(|(_, label)| label)
}

pub fn finding(finding: &Finding, language: Language) -> Value {
    let own = finding.url.as_deref().and_then(web_address).map(String::from);
    json!({
        "severity": finding.severity,
        "code": finding.code,
        "field": finding.field,
        "subfield": finding.subfield,
        "message": finding.message.word(language),
        "url": own.or_else(|| findings::schema_page(finding)),
    })
}
