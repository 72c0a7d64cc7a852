//! A schema as one TOML file that stands alone.

use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::{CodeList, FieldDef, Rule, Schema, SubfieldDef};

impl Schema {
    /// The schema in marcsmith's own format, with everything that it inherits written out.
    pub fn to_toml(&self) -> String {
        let extras = self.extras.iter();
        let extras = extras.map(|(tag, code)| [tag, code.as_deref().unwrap_or("")].concat());
        let mut top = Table::default();
        top.set("description", json!(self.description));
        top.set("flavour", self.flavour.name());
        top.flag("strict", self.strict, true);
        top.flag("draws_number", self.draws_number, true);
        top.flag("in_template_sets", self.rights.is_some(), true);
        top.set("rights", json!(self.rights));
        top.set("leader", self.leader.as_str());
        top.set("indicators", self.indicators.as_str());
        top.set("free_tags", json!(self.free_tags));
        top.set("free_subfields", self.free_subfields.as_str());
        top.set("template", extras.collect::<Value>());
        top.rules(&self.rules);

        let mut out = String::new();
        top.write(&mut out, None);
        let mut lists = Lists::default();
        for field in self.fields() {
            field_table(field, &mut lists).write(&mut out, Some(&format!("fields.{}", field.tag)));
        }
        lists.write(&mut out);
        out
    }
}

fn field_table(field: &FieldDef, lists: &mut Lists) -> Table {
    let mut table = Table::default();
    table.set("label", json!(field.label));
    table.set("url", field.url.as_deref());
    table.flag("mandatory", field.mandatory, false);
    table.flag("repeatable", field.repeatable, true);
    table.flag("free", field.free, false);
    table.set("ind1", field.allowed_indicators[0].as_deref());
    table.set("ind2", field.allowed_indicators[1].as_deref());
    table.set("indicators", field.indicators.as_deref());
    table.set("default", field.default.as_deref());
    table.set("sorting", field.sorting.as_deref());
    table.rules(&field.rules);
    for subfield in &field.subfields {
        table.0.insert(subfield.code.to_string(), subfield_value(&field.tag, subfield, lists));
    }
    table
}

fn subfield_value(tag: &str, subfield: &SubfieldDef, lists: &mut Lists) -> Value {
    let mut table = Table::default();
    table.set("label", json!(subfield.label));
    table.flag("mandatory", subfield.mandatory, false);
    table.flag("repeatable", subfield.repeatable, true);
    table.set("default", subfield.default.as_deref());
    if let Some(list) = &subfield.values {
        table.0.insert("values".into(), lists.refer(list, format!("{tag}{}", subfield.code)));
    }
    table.rules(&subfield.rules);
    match table.0.get("label") {
        Some(label) if table.0.len() == 1 && label.is_string() => label.clone(),
        _ => table.0.into(),
    }
}

/// The long code lists, each written once and named after the first subfield that uses it.
#[derive(Default)]
struct Lists(Vec<(String, Arc<CodeList>)>);

impl Lists {
    fn refer(&mut self, list: &Arc<CodeList>, name: String) -> Value {
        if list.is_short() {
            return codes(list);
        }
        if let Some((name, _)) = self.0.iter().find(|(_, known)| known.labels == list.labels) {
            return name.as_str().into();
        }
        self.0.push((name.clone(), list.clone()));
        name.into()
    }

    fn write(&self, out: &mut String) {
        for (name, list) in &self.0 {
            let heading = format!("lists.{}", key(name));
            let mut table = Table::default();
            table.set("noun", json!(list.noun));
            table.set("usual", json!(list.usual));
            match codes(list) {
                Value::Object(labels) => {
                    table.write(out, Some(&heading));
                    Table(labels).write(out, Some(&format!("{heading}.codes")));
                }
                bare => {
                    table.set("codes", bare);
                    table.write(out, Some(&heading));
                }
            }
        }
    }
}

fn codes(list: &CodeList) -> Value {
    if list.iter().all(|(_, label)| label.is_empty()) {
        list.iter().map(|(code, _)| code).collect()
    } else {
        list.labels.iter().map(|(code, label)| (code.as_str(), json!(label))).collect()
    }
}

/// A table that leaves out whatever is empty or as the loader would assume.
#[derive(Default)]
struct Table(Map<String, Value>);

impl Table {
    fn set(&mut self, key: &str, value: impl Into<Value>) {
        let value = value.into();
        if !(value.is_null() || value == "" || value.as_array().is_some_and(Vec::is_empty)) {
            self.0.insert(key.into(), value);
        }
    }

    fn flag(&mut self, key: &str, value: bool, assumed: bool) {
        self.set(key, (value != assumed).then_some(value));
    }

    fn rules(&mut self, rules: &[Rule]) {
        self.set("rules", rules.iter().map(Rule::written).collect::<Value>());
    }

    fn write(&self, out: &mut String, heading: Option<&str>) {
        if let Some(heading) = heading {
            out.extend(["\n[", heading, "]\n"]);
        }
        for (name, value) in &self.0 {
            let text = match value {
                Value::Array(rules) if name == "rules" && rules.len() > 1 => {
                    let lines = rules.iter().map(|rule| format!("  {},\n", inline(rule)));
                    format!("[\n{}]", lines.collect::<String>())
                }
                _ => inline(value),
            };
            out.extend([&key(name), " = ", &text, "\n"]);
        }
    }
}

fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => toml::Value::from(text.as_str()).to_string(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::Object(entries) if !entries.is_empty() => {
            let entries = entries.iter().map(|(name, value)| key(name) + " = " + &inline(value));
            format!("{{ {} }}", entries.collect::<Vec<_>>().join(", "))
        }
        _ => value.to_string(),
    }
}

fn key(name: &str) -> String {
    let bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    // JSON's escapes are all TOML's too.
    if bare && !name.is_empty() { name.into() } else { Value::from(name).to_string() }
}
