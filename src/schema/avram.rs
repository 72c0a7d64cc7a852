//! A schema in the Avram format, which validators and editors outside marcsmith read.
//! Avram has no place for the rules that span fields, so it holds the structure and the codes.

use serde_json::{Map, Value, json};

use super::standard::{self, Form, LEADER, Layout, Position};
use super::{FieldDef, Schema, SubfieldDef};
use crate::marc::Flavour;
use crate::messages::Language::English;

impl Schema {
    pub fn to_avram(&self) -> Value {
        let mut fields = Map::new();
        let mut leader = json!({"tag": "LDR", "label": "Leader", "repeatable": false});
        if let Some(layout) = standard::layout(self.flavour, LEADER, "", "") {
            leader["positions"] = positions(layout);
        }
        fields.insert(LEADER.into(), leader);
        fields.extend(self.fields().map(|field| (field.tag.to_string(), self.avram_field(field))));
        let mut avram = json!({
            "$schema": "https://format.gbv.de/schema/avram/schema.json",
            "title": self.name,
            "description": self.description(English),
            "fields": fields,
        });
        // Avram's MARC family has neither subfields in 001 nor codes such as "å".
        if self.flavour != Flavour::Danmarc2 {
            avram["family"] = "marc".into();
        }
        avram
    }

    fn avram_field(&self, field: &FieldDef) -> Value {
        let mut avram = labelled(
            json!({"tag": field.tag, "required": field.mandatory, "repeatable": field.repeatable}),
            field.label(English),
        );
        if let Some(url) = &field.url {
            avram["url"] = json!(url);
        }
        if self.is_control(&field.tag) {
            let layouts = standard::layouts(self.flavour).filter(|layout| field.tag == layout.tag);
            for layout in layouts.filter(|layout| !layout.material.is_empty()) {
                avram["types"][&*layout.material] = json!({ "positions": positions(layout) });
            }
            return avram;
        }
        // In Avram, an indicator with no codes may be anything.
        for (name, allowed) in ["indicator1", "indicator2"].iter().zip(&field.allowed_indicators) {
            avram[name] = allowed.as_ref().map_or(json!({}), |allowed| {
                let codes = allowed.chars().map(|code| (code.to_string(), json!({})));
                json!({"codes": codes.collect::<Value>()})
            });
        }
        let subfields = field.subfields.iter();
        avram["subfields"] = subfields.map(|it| (it.code.as_str(), avram_subfield(it))).collect();
        avram
    }
}

fn avram_subfield(subfield: &SubfieldDef) -> Value {
    let SubfieldDef { code, mandatory, repeatable, values, .. } = subfield;
    let label = subfield.label(English);
    let mut avram =
        labelled(json!({"code": code, "required": mandatory, "repeatable": repeatable}), label);
    if let Some(list) = values {
        let codes = list.iter().filter(|(code, _)| !code.is_empty());
        avram["codes"] = codes.map(|(code, label)| (code, labelled(json!({}), label))).collect();
    }
    avram
}

fn labelled(mut definition: Value, label: &str) -> Value {
    if !label.is_empty() {
        definition["label"] = label.into();
    }
    definition
}

fn positions(layout: &Layout) -> Value {
    let position = |position: &Position| {
        let mut avram = json!({ "label": position.label });
        // The other forms allow more than their codes.
        let key = match position.form {
            Form::Code => Some("codes"),
            Form::Codes => Some("flags"),
            _ => None,
        };
        if let Some((key, codes)) = key.zip(position.codes.as_ref()) {
            let width = if position.form == Form::Code { position.range.len() } else { 1 };
            let listed = codes.iter().map(|(code, label)| (format!("{code:width$}"), label));
            let fill =
                layout.may_be_filled(position).then(|| ("|".repeat(width), "No attempt to code"));
            avram[key] =
                listed.chain(fill).map(|(code, label)| (code, json!({ "label": label }))).collect();
        }
        (position.name(), avram)
    };
    layout.positions.iter().map(position).collect()
}
