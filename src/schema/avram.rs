//! A schema in the Avram format, which validators and editors outside marcsmith read.
//! Avram has no place for the rules that span fields, so it holds the structure and the codes.

use serde_json::{Map, Value, json};

use super::{FieldDef, Schema, SubfieldDef};
use crate::marc::Flavour;
use crate::messages::Language::English;

impl Schema {
    pub fn to_avram(&self) -> Value {
        let mut fields = Map::new();
        fields.insert("LDR".into(), json!({"tag": "LDR", "label": "Leader", "repeatable": false}));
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
