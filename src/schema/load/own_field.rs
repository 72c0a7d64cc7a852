//! The `[fields.TAG]` tables of marcsmith's TOML format.

use std::sync::Arc;

use super::own::{Draft, is_code, of_length, split_codes, words};
use super::{Node, Problem};
use crate::marc::Flavour;
use crate::marc::quoted;
use crate::schema::model::{NUMERATOR, is_tag, sort_form_of};
use crate::schema::rules::Level;
use crate::schema::{FieldDef, SubfieldDef};

/// In the order in which they take effect. A key of one character is a subfield, and comes after.
const FIELD_KEYS: [&str; 16] = [
    "like",
    "label",
    "url",
    "mandatory",
    "repeatable",
    "free",
    "ind1",
    "ind2",
    "indicators",
    "default",
    "sorting",
    "subfields",
    "with",
    "without",
    "rules",
    "add_rules",
];
const SUBFIELD_KEYS: [&str; 7] =
    ["label", "mandatory", "repeatable", "default", "values", "rules", "add_rules"];

impl<'a> Draft<'a, '_> {
    pub fn define_field(&mut self, tag: &str, table: Node<'a>) -> Result<(), Problem> {
        if !is_tag(tag) {
            return Err(table.problem("a tag is three letters or digits"));
        }
        let inherited = self.fields.get(tag).or_else(|| self.parent.as_ref()?.field(tag));
        let mut field = inherited.map_or_else(|| FieldDef::new(tag), |field| (**field).clone());
        self.apply_keys(table, &FIELD_KEYS, is_code, |draft, key, node| {
            draft.set_in_field(&mut field, key, node)
        });
        for (code, node) in table.entries()?.filter(|(key, _)| is_code(key)) {
            let implied = code == NUMERATOR || sort_form_of(code).is_some();
            if implied && self.schema.flavour == Flavour::Danmarc2 {
                return Err(node.problem("every danMARC2 field has this code; leave it out"));
            }
            let at = self.add_subfield(&mut field, code);
            self.change_subfield(tag, &mut field.subfields[at], node);
        }
        self.fields.insert(tag.into(), Arc::new(field));
        Ok(())
    }

    /// Fields that all allow the same codes, and keep nothing but their labels from other files.
    pub fn define_plain_fields(&mut self, table: Node<'a>) -> Result<(), Problem> {
        self.apply_keys(table, &["tags", "subfields", "label"], |_| false, |_, _, _| Ok(()));
        let tags = table.require("tags")?;
        let codes = split_codes(table.require("subfields")?.text()?);
        let subfields: Vec<_> = codes.map(SubfieldDef::new).collect();
        let label = table.get("label").map(|node| node.label(&<_>::default())).transpose()?;
        let plain = FieldDef { label: label.unwrap_or_default(), subfields, ..FieldDef::new("") };
        for tag in words(tags)? {
            if !is_tag(tag) {
                return Err(tags.problem(format!("{} is not a tag", quoted(tag))));
            }
            let mut field = FieldDef { tag: tag.into(), ..plain.clone() };
            if let Some(known) = self.parent.as_ref().and_then(|parent| parent.first_field(tag)) {
                field.take_labels(known);
            }
            self.fields.insert(tag.into(), Arc::new(field));
        }
        Ok(())
    }

    fn set_in_field(
        &mut self,
        field: &mut FieldDef,
        key: &str,
        node: Node<'a>,
    ) -> Result<(), Problem> {
        let stated = || node.text().map(|text| Some(text).filter(|text| !text.is_empty()));
        match key {
            "like" => self.copy_field(field, node)?,
            "label" => field.label = node.label(&field.label)?,
            "url" => field.url = stated()?.map(Into::into),
            "mandatory" => field.mandatory = node.flag()?,
            "repeatable" => field.repeatable = node.flag()?,
            "free" => field.free = node.flag()?,
            "ind1" => field.allowed_indicators[0] = stated()?.map(Into::into),
            "ind2" => field.allowed_indicators[1] = stated()?.map(Into::into),
            "indicators" => field.indicators = Some(of_length(node, 2)?),
            "default" if !self.schema.is_control(&field.tag) => {
                return Err(node.problem("only a control field or a subfield has a default value"));
            }
            "default" => field.default = stated()?.map(Into::into),
            "sorting" => field.sorting = stated()?.map(Into::into),
            "subfields" | "with" => {
                let codes = node.text()?;
                for code in split_codes(codes) {
                    self.add_subfield(field, code);
                }
                if key == "subfields" {
                    field.subfields.retain(|subfield| codes.contains(&*subfield.code));
                    field.subfields.sort_by_key(|subfield| codes.find(&*subfield.code));
                }
            }
            "without" => {
                let codes = node.text()?;
                if let Some(code) = split_codes(codes).find(|code| field.subfield(code).is_none()) {
                    return Err(node.problem(format!("the field has no subfield {}", quoted(code))));
                }
                field.subfields.retain(|subfield| !codes.contains(&*subfield.code));
            }
            "rules" => field.rules = self.rules(node, Level::Field)?,
            _ => field.rules.extend(self.rules(node, Level::Field)?),
        }
        Ok(())
    }

    /// `like` is a tag of this schema, another file, or both: `100`, `bog`, `bog.100`.
    fn copy_field(&self, field: &mut FieldDef, node: Node<'a>) -> Result<(), Problem> {
        let like = node.text()?;
        let own = self.fields.get(like).or_else(|| self.parent.as_ref()?.field(like));
        let model = match own {
            Some(model) => model.clone(),
            None => {
                let (file, tag) = like.rsplit_once('.').unwrap_or((like, &field.tag));
                let Some(layer) = self.loader.named(file, node)? else { return Ok(()) };
                if layer.schema.flavour != self.schema.flavour {
                    return Err(
                        node.problem(format!("{file} is a {} schema", layer.schema.flavour))
                    );
                }
                let absent = || node.problem(format!("{file} has no field {}", quoted(tag)));
                layer.field(tag).ok_or_else(absent)?.clone()
            }
        };
        *field = FieldDef { tag: field.tag.clone(), ..(*model).clone() };
        Ok(())
    }

    /// The position of a code in the field, where it is put with its inherited meaning if need be.
    fn add_subfield(&mut self, field: &mut FieldDef, code: &str) -> usize {
        if let Some(at) = field.subfields.iter().position(|subfield| subfield.code == code) {
            return at;
        }
        let inherited = self.parent.as_ref().and_then(|parent| parent.subfield(&field.tag, code));
        let subfield = inherited.cloned().unwrap_or_else(|| {
            let mut subfield = SubfieldDef::new(code);
            if let Some(&shared) = self.shared.subfields.get(code) {
                self.change_subfield(&field.tag, &mut subfield, shared);
            }
            subfield
        });
        field.subfields.push(subfield);
        field.subfields.len() - 1
    }

    /// `node` is a table, or just the label.
    fn change_subfield(&mut self, tag: &str, subfield: &mut SubfieldDef, node: Node<'a>) {
        if let Some(label) = node.value.as_str() {
            subfield.label = label.into();
            return;
        }
        self.apply_keys(
            node,
            &SUBFIELD_KEYS,
            |_| false,
            |draft, key, node| {
                match key {
                    "label" => subfield.label = node.label(&subfield.label)?,
                    "mandatory" => subfield.mandatory = node.flag()?,
                    "repeatable" => subfield.repeatable = node.flag()?,
                    "default" => subfield.default = Some(node.text()?.into()),
                    "values" if node.value == "any" => subfield.values = None,
                    "values" => {
                        let parent = draft.parent.as_ref();
                        let full = parent.and_then(|parent| parent.full_list(tag, &subfield.code));
                        subfield.values =
                            Some(draft.list(node, full.or(subfield.values.as_ref()))?);
                    }
                    "rules" => subfield.rules = draft.rules(node, Level::Subfield)?,
                    _ => subfield.rules.extend(draft.rules(node, Level::Subfield)?),
                }
                Ok(())
            },
        );
    }
}
