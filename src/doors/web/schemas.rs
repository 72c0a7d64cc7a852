//! The materials, and what each may hold. Nothing here draws a number.

use std::sync::Arc;

use hyper::StatusCode;
use serde_json::{Value, json};

use super::editor::SheetField;
use super::render::{self, web_address};
use super::trouble::Trouble;
use super::visit::{Outcome, Visit};
use crate::catalog::today;
use crate::marc::{Flavour, Text, padded_line};
use crate::messages::Language::{self, English};
use crate::schema::standard::{self, Codes, Layout, Position};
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
    visit.page(
        "schema.html",
        json!({ "schema": definition(&schema, English), "template": lines.join("\n") }),
    )
}

pub fn for_scripts(visit: &Visit<'_>) -> Outcome {
    Ok(render::json(StatusCode::OK, &definition(&*named(visit)?, visit.language())))
}

/// The schema in the address.
pub fn named(visit: &Visit<'_>) -> Result<Arc<Schema>, Trouble> {
    let found = visit.app.catalog.schema(&visit.request.captures[0]);
    found.map_err(|unknown| Trouble::not_found(unknown.to_string()))
}

/// What the schema's page shows, and what the editor labels its fields from.
fn definition(schema: &Schema, language: Language) -> Value {
    let mut lists = Vec::new();
    let fields: Vec<_> =
        schema.fields().map(|def| field(schema, def, language, &mut lists)).collect();
    let lists = lists.iter().map(|list| {
        let codes: Vec<_> = list.labelled(language).collect();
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
        "fixed": fixed_fields(schema.flavour),
    })
}

/// A code list is given as its place in `lists`, because many subfields share a long one.
fn field<'a>(
    schema: &Schema,
    def: &'a FieldDef,
    language: Language,
    lists: &mut Vec<&'a CodeList>,
) -> Value {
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
            "label": subfield.label(language),
            "mandatory": subfield.mandatory,
            "repeatable": subfield.repeatable,
            "list": subfield.values.as_deref().map(&mut place),
            "rules": in_words(&subfield.rules),
        })
    });
    json!({
        "tag": def.tag,
        "label": def.label(language),
        "url": def.url.as_deref().and_then(web_address),
        "mandatory": def.mandatory,
        "repeatable": def.repeatable,
        "free": def.free,
        "indicators": def.allowed_indicators,
        "meanings": ([1, 2].map(|number| indicator(schema, def, number))),
        "obsolete": def.rules.iter().any(|rule| rule.name() == "obsolete-field"),
        "subfields": subfields.collect::<Vec<_>>(),
        "rules": in_words(&def.rules),
        "blank": SheetField::from(&schema.new_field(&def.tag, today())),
    })
}

/// What an indicator is called, and what each value that the schema allows means.
fn indicator(schema: &Schema, def: &FieldDef, number: usize) -> Option<Value> {
    let known = standard::indicator(schema.flavour, &def.tag, number)?;
    let allowed: Vec<Text> = match &def.allowed_indicators[number - 1] {
        Some(allowed) => allowed.matches(|_| true).map(Text::from).collect(),
        None => known.codes.keys().cloned().collect(),
    };
    let codes = allowed.iter().map(|code| (code, known.codes.get(code).map_or("", String::as_str)));
    Some(json!({ "label": known.label, "codes": codes.collect::<Vec<_>>() }))
}

/// The layouts of the leader and the fixed fields. They share long lists, so those stand apart.
fn fixed_fields(flavour: Flavour) -> Value {
    let mut lists: Vec<&Codes> = Vec::new();
    let mut position = |layout: &Layout, position: &'static Position| {
        let list = position.codes.as_deref().map(|codes| {
            lists.iter().position(|known| known.iter().eq(codes.iter())).unwrap_or_else(|| {
                lists.push(codes);
                lists.len() - 1
            })
        });
        json!({
            "name": position.name(),
            "start": position.range.start,
            "end": position.range.end,
            "label": position.label,
            "form": position.form,
            "fills": layout.may_be_filled(position),
            "list": list,
        })
    };
    let layouts = standard::layouts(flavour).map(|layout| {
        json!({
            "tag": layout.tag,
            "material": layout.material,
            "types": layout.types,
            "levels": layout.levels,
            "length": layout.shortest,
            "positions": layout.positions.iter().map(|it| position(layout, it)).collect::<Vec<_>>(),
        })
    });
    let layouts: Vec<_> = layouts.collect();
    let lists: Vec<Vec<_>> = lists.iter().map(|codes| codes.iter().collect()).collect();
    json!({ "layouts": layouts, "lists": lists })
}

fn in_words(rules: &[Rule]) -> Vec<String> {
    rules.iter().map(Rule::describe).collect()
}
