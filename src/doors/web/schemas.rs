//! The materials, and what each may hold. Nothing here draws a number.

use std::sync::Arc;

use hyper::StatusCode;
use serde_json::{Value, json};

use super::editor::SheetField;
use super::render::{self, web_address};
use super::trouble::Trouble;
use super::visit::{Outcome, Visit};
use crate::catalog::today;
use crate::marc::{Flavour, padded_line};
use crate::messages::Language::English;
use crate::schema::{CodeList, FieldDef, Rule, Schema};

pub fn list(visit: &Visit<'_>) -> Outcome {
    let schemas = visit.app.catalog.schemas();
    visit.page("schemas.html", json!({ "groups": by_flavour(&schemas.offered(None)) }))
}

/// Names and descriptions, in a group for each flavour that has any.
pub fn by_flavour(schemas: &[(&str, &Arc<Schema>)]) -> Vec<Value> {
    let group = |flavour: Flavour| {
        let own = schemas.iter().filter(|(_, schema)| schema.flavour == flavour);
        let own: Vec<_> = own
            .map(|(name, schema)| json!({ "name": name, "description": schema.description(English) }))
            .collect();
        (!own.is_empty()).then(|| json!({ "flavour": flavour.to_string(), "schemas": own }))
    };
    Flavour::ALL.into_iter().filter_map(group).collect()
}

pub fn show(visit: &Visit<'_>) -> Outcome {
    let schema = named(visit)?;
    let template = schema.template(None, today());
    let leader = (schema.flavour != Flavour::Danmarc2).then(|| format!("LDR {}", template.leader));
    let fields = template.fields.iter().map(|field| padded_line(field, schema.flavour));
    let lines: Vec<_> = leader.into_iter().chain(fields).collect();
    visit
        .page("schema.html", json!({ "schema": definition(&schema), "template": lines.join("\n") }))
}

pub fn for_scripts(visit: &Visit<'_>) -> Outcome {
    Ok(render::json(StatusCode::OK, &definition(&*named(visit)?)))
}

/// The schema in the address.
pub fn named(visit: &Visit<'_>) -> Result<Arc<Schema>, Trouble> {
    let found = visit.app.catalog.schema(&visit.request.captures[0]);
    found.map_err(|unknown| Trouble::not_found(unknown.to_string()))
}

/// What the schema's page shows, and what the editor labels its fields from.
fn definition(schema: &Schema) -> Value {
    let mut lists = Vec::new();
    let fields: Vec<_> = schema.fields().map(|def| field(schema, def, &mut lists)).collect();
    let lists = lists.iter().map(|list| {
        let codes: Vec<_> = list.iter().collect();
        json!({ "short": list.is_short(), "summary": list.summary(), "codes": codes })
    });
    json!({
        "name": schema.name,
        "description": schema.description(English),
        "flavour": schema.flavour.to_string(),
        "sign": schema.flavour.subfield_sign(),
        "strict": schema.strict,
        "draws_number": schema.draws_number(),
        "rules": in_words(&schema.rules),
        "fields": fields,
        "lists": lists.collect::<Vec<_>>(),
    })
}

/// A code list is given as its place in `lists`, because many subfields share a long one.
fn field<'a>(schema: &Schema, def: &'a FieldDef, lists: &mut Vec<&'a CodeList>) -> Value {
    let mut place = |list: &'a CodeList| {
        let same = |known: &&CodeList| std::ptr::eq(*known, list) || known.iter().eq(list.iter());
        lists.iter().position(same).unwrap_or_else(|| {
            lists.push(list);
            lists.len() - 1
        })
    };
    let subfields = def.subfields.iter().map(|subfield| {
        json!({
            "code": subfield.code,
            "label": subfield.label(English),
            "mandatory": subfield.mandatory,
            "repeatable": subfield.repeatable,
            "list": subfield.values.as_deref().map(&mut place),
            "rules": in_words(&subfield.rules),
        })
    });
    json!({
        "tag": def.tag,
        "label": def.label(English),
        "url": def.url.as_deref().and_then(web_address),
        "mandatory": def.mandatory,
        "repeatable": def.repeatable,
        "free": def.free,
        "indicators": def.allowed_indicators,
        "subfields": subfields.collect::<Vec<_>>(),
        "rules": in_words(&def.rules),
        "blank": SheetField::from(&schema.new_field(&def.tag, today())),
    })
}

fn in_words(rules: &[Rule]) -> Vec<String> {
    rules.iter().map(Rule::describe).collect()
}
