//! Building: a schema's empty template, and a record fitted to a schema. Neither validates.

use std::collections::HashSet;

use jiff::civil::Date;

use super::model::{code_char, sort_form_of};
use super::{FieldDef, Schema, SubfieldDef};
use crate::marc::{Content, Field, Flavour, Record, Subfield, Text, leader};

impl Schema {
    /// The mandatory fields and subfields, and those that the schema offers besides.
    pub fn template(&self, number: Option<&str>, today: Date) -> Record {
        let mandatory = self.fields().filter(|def| def.mandatory);
        let mut fields: Vec<_> = mandatory.map(|def| self.new_field(&def.tag, today)).collect();
        for (tag, code) in &self.extras {
            let at = fields.iter().position(|field| field.tag == *tag).unwrap_or_else(|| {
                fields.push(self.new_field(tag, today));
                fields.len() - 1
            });
            if let (Some(code), Some(subfields)) = (code, fields[at].subfields_mut())
                && !subfields.iter().any(|subfield| subfield.code == *code)
            {
                let def = self.field(tag).and_then(|field| field.subfield(code));
                let blank = || Subfield::new(code.clone(), "");
                subfields.push(def.map_or_else(blank, |def| new_subfield(def, today)));
            }
        }
        fields.sort_by(|one, other| one.tag.cmp(&other.tag));
        self.finish(Record { leader: self.leader.clone(), fields }, number)
    }

    /// The record less what a strict schema does not list, plus what is mandatory and missing.
    pub fn fit(&self, mut record: Record, number: Option<&str>, today: Date) -> Record {
        let danmarc = self.flavour == Flavour::Danmarc2;
        record.leader = self.fitted_leader(&record.leader);
        record.fields.retain(|field| {
            let listed = self.position(&field.tag).is_some() || self.is_free_tag(&field.tag);
            (listed || !self.strict) && !(danmarc && field.control_value().is_some())
        });
        for field in &mut record.fields {
            self.fit_field(field, today);
        }
        for def in self.fields().filter(|def| def.mandatory || def.default.is_some()) {
            if record.field(&def.tag).is_none() {
                record.insert_by_tag(self.new_field(&def.tag, today));
            }
        }
        self.finish(record, number)
    }

    /// A MARC 21 or UNIMARC record keeps what its own leader says of it.
    fn fitted_leader(&self, given: &str) -> Text {
        if self.flavour == Flavour::Danmarc2 || !leader::is_sound(given) {
            return self.leader.clone();
        }
        let choose = |(at, (given, own))| match (at, given) {
            (leader::CHARSET, _) | (5..=7, ' ') => own,
            _ => given,
        };
        given.chars().zip(self.leader.chars()).enumerate().map(choose).collect()
    }

    fn fit_field(&self, field: &mut Field, today: Date) {
        let Content::Data { indicators, subfields } = &mut field.content else { return };
        let def = self.field(&field.tag);
        if indicators.is_empty() {
            *indicators = self.new_indicators(def);
        }
        let Some(def) = def else { return };
        if self.strict {
            self.drop_unlisted(def, subfields);
        }
        for wanted in def.subfields.iter().filter(|wanted| wanted.mandatory) {
            if !subfields.iter().any(|subfield| subfield.code == wanted.code) {
                subfields.push(new_subfield(wanted, today));
            }
        }
    }

    /// A sort form goes when its partner does.
    fn drop_unlisted(&self, def: &FieldDef, subfields: &mut Vec<Subfield>) {
        let partner = |code: &str| sort_form_of(code).filter(|_| self.flavour == Flavour::Danmarc2);
        let mut dropped = HashSet::new();
        subfields.retain(|Subfield { code, .. }| {
            let listed = self.subfield(def, code).is_some() || self.is_free_subfield(def, code);
            let keep = listed || partner(code).is_some();
            if !keep {
                dropped.extend(code_char(code));
            }
            keep
        });
        subfields.retain(|sub| !partner(&sub.code).is_some_and(|code| dropped.contains(&code)));
    }

    /// A field with its mandatory subfields and its defaults.
    pub fn new_field(&self, tag: &str, today: Date) -> Field {
        let def = self.field(tag);
        if self.is_control(tag) {
            let default = def.and_then(|def| def.default.as_ref());
            return Field::control(tag, default.map(|text| dated(text, today)).unwrap_or_default());
        }
        let mandatory = def.iter().flat_map(|def| &def.subfields).filter(|def| def.mandatory);
        let subfields = mandatory.map(|def| new_subfield(def, today)).collect();
        Field::data(tag, self.new_indicators(def), subfields)
    }

    fn new_indicators(&self, def: Option<&FieldDef>) -> Text {
        def.and_then(|def| def.indicators.as_ref()).unwrap_or(&self.indicators).clone()
    }

    fn finish(&self, mut record: Record, number: Option<&str>) -> Record {
        match number.filter(|_| self.draws_number) {
            Some(number) if self.flavour == Flavour::Danmarc2 => set_id(&mut record, number),
            Some(number) => {
                if self.flavour == Flavour::Marc21 {
                    retire_control_number(&mut record);
                }
                record.fields.retain(|field| field.tag != "001");
                record.fields.insert(0, Field::control("001", number));
            }
            None => {}
        }
        self.sort(&mut record);
        record
    }
}

fn new_subfield(def: &SubfieldDef, today: Date) -> Subfield {
    let default = def.default.as_ref().map(|text| dated(text, today));
    let value = default.or_else(|| def.values.as_ref()?.sole().cloned());
    Subfield::new(def.code.clone(), value.unwrap_or_default())
}

/// Fills in the date placeholders of a default value.
fn dated(text: &Text, today: Date) -> Text {
    if !text.contains('{') {
        return text.clone();
    }
    let date = format!("{:04}{:02}{:02}", today.year(), today.month(), today.day());
    let text = text.replace("{yyyymmdd}", &date).replace("{yymmdd}", &date[2..]);
    let text = text.replace("{yyyy}", &date[..4]).replace("{yy}", &date[2..4]);
    text.replace("{mm}", &date[4..6]).replace("{dd}", &date[6..]).into()
}

fn set_id(record: &mut Record, number: &str) {
    let fields = record.fields.iter_mut().filter(|field| field.tag == "001");
    for subfield in fields.filter_map(Field::subfields_mut).flatten() {
        if subfield.code == "a" {
            subfield.value = number.into();
        }
    }
}

/// 003 says whose number is in 001. It is not true of ours, so the pair moves to 035.
fn retire_control_number(record: &mut Record) {
    let former = record.control("003").zip(record.control("001"));
    if let Some(former) = former.map(|(source, id)| format!("({}){}", source.trim(), id.trim())) {
        record.fields.retain(|field| field.tag != "003");
        if !record.values("035", "a").any(|value| value == former) {
            record.insert_by_tag(Field::data("035", "  ", vec![Subfield::new("a", former)]));
        }
    }
}
