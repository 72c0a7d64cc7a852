//! Rules that read other danMARC2 records: the stored version, a linked one, parents and children.

use std::cell::RefCell;
use std::collections::HashMap;

use serde_json::Value;

use super::Check;
use super::params::{Condition, Param, Params, Path, Read, Setting, Values};
use crate::marc::{Field, Record, Subfield, Text};
use crate::messages;
use crate::schema::load::{Node, Problem};
use crate::schema::model::is_number;
use crate::schema::validate::{Contents, Site};

/// The record's own library. The rule fails if that is no number.
fn own_library<'a>(site: &Site<'_, 'a>) -> Option<&'a str> {
    let unusable = |found| site.fail(messages::check_needs_library(found));
    site.relatives().library().map_err(unusable).ok()
}

struct AllowedChange {
    from: Values,
    to: Values,
}

pub fn allowed_change(params: &mut Params) -> Read {
    let (from, to) = (params.get("from", "fromValues")?, params.get("to", "toValues")?);
    Ok(Box::new(AllowedChange { from, to }))
}

impl Check for AllowedChange {
    fn describe(&self, _: char) -> String {
        let (from, to) = (self.from.summary(), self.to.summary());
        format!("If the record is stored already, the value must have been {from}, and be {to}.")
    }

    fn subfield(&self, site: &Site, field: &Field, subfield: &Subfield) {
        let Some(library) = own_library(site) else { return };
        let stored_value = site.once_per_record(|| {
            let stored = site.relatives().fetch(library, site.relatives().id)?;
            Some(Text::from(stored.value(&field.tag, &subfield.code).unwrap_or("")))
        });
        let Some(old) = &*stored_value else { return };
        if !self.from.contains(old) || !self.to.contains(&subfield.value) {
            let (from, to) = (self.from.phrase(), self.to.phrase());
            site.fail(messages::forbidden_change(old, &subfield.value, from, to));
        }
    }
}

/// Where a linked record is sought, if not in the record's own library.
enum Library {
    Always(Text),
    /// The last whose condition holds.
    Depending(Vec<(Text, Condition)>),
}

impl Param for Library {
    fn read<'a>(node: Node<'a>, setting: &Setting<'_, 'a>) -> Result<Self, Problem> {
        if let Some(library) = node.value.as_str() {
            return Ok(Self::Always(library.into()));
        }
        let choice = |choice: Node<'a>| {
            let library = choice.get("agencyId").map_or_else(|| choice.require("library"), Ok)?;
            Ok((library.text()?.into(), Condition::read(choice, setting)?))
        };
        let choices =
            node.items().map_err(|_| node.expected("a library number in quotation marks"));
        choices?.map(choice).collect::<Result<_, _>>().map(Self::Depending)
    }

    fn written(&self) -> Value {
        let choice = |(library, condition): &(Text, Condition)| {
            let mut choice = condition.written();
            choice["library"] = library.written();
            choice
        };
        match self {
            Self::Always(library) => library.written(),
            Self::Depending(choices) => choices.iter().map(choice).collect(),
        }
    }
}

struct LinkedRecord {
    library: Option<Library>,
    /// What must be true of the linked record.
    demand: Option<Condition>,
}

pub fn linked_record(params: &mut Params) -> Read {
    let library = params.optional("library", "agencyId")?;
    let path: Option<Path> = params.optional("subfield", "requiredFieldAndSubfield")?;
    let demand = match (path, params.optional("values", "allowedSubfieldValues")?) {
        (Some(path), Some(values)) => Some(Condition { path, values }),
        (None, None) => None,
        _ => {
            params
                .slip(params.problem("the required subfield and its values work only together"))?;
            None
        }
    };
    Ok(Box::new(LinkedRecord { library, demand }))
}

impl LinkedRecord {
    fn stated_library(&self, site: &Site) -> Option<Text> {
        match self.library.as_ref()? {
            Library::Always(library) => Some(library.clone()),
            Library::Depending(choices) => {
                let chosen = choices.iter().rfind(|(_, condition)| condition.holds(site.record));
                chosen.map(|(library, _)| library.clone())
            }
        }
    }
}

impl Check for LinkedRecord {
    fn describe(&self, _: char) -> String {
        let library = match &self.library {
            None => "the same library".into(),
            Some(Library::Always(library)) => format!("library {library}"),
            Some(Library::Depending(choices)) => {
                let choice =
                    |(library, when): &(Text, Condition)| format!("{library} when {when}, ");
                format!(
                    "library {}else the same one",
                    String::from_iter(choices.iter().map(choice))
                )
            }
        };
        let demand = self.demand.as_ref().map(|demand| format!(", in which {demand}"));
        format!("The value must be the id of a record of {library}{}.", demand.unwrap_or_default())
    }

    fn subfield(&self, site: &Site, _: &Field, subfield: &Subfield) {
        // Many subfields may name the same long record, so each id's verdict is kept.
        let memo =
            site.once_per_record(|| (self.stated_library(site), RefCell::new(HashMap::new())));
        let (stated, verdicts) = &*memo;
        let Some(library) = stated.as_deref().or_else(|| own_library(site)) else { return };
        let id = &subfield.value;
        let linked = is_number(library).then(|| site.relatives().fetch(library, id));
        let holds = |demand: &Condition, linked: &Record| {
            *verdicts.borrow_mut().entry(id.clone()).or_insert_with(|| demand.holds(linked))
        };
        match (linked.flatten(), &self.demand) {
            (None, _) => site.fail(messages::no_linked_record(library, id)),
            (Some(linked), Some(demand)) if !holds(demand, &linked) => {
                site.fail(messages::unfit_linked_record(id, demand));
            }
            _ => {}
        }
    }
}

/// In a work of several volumes, a field or subfield stands at one level only.
#[derive(Clone, Copy)]
enum OneLevel {
    NotInParent,
    NotInChildren,
}

pub fn not_in_parent(_: &mut Params) -> Read {
    Ok(Box::new(OneLevel::NotInParent))
}

pub fn not_in_children(_: &mut Params) -> Read {
    Ok(Box::new(OneLevel::NotInChildren))
}

impl OneLevel {
    fn direction(self) -> &'static str {
        match self {
            Self::NotInParent => "above",
            Self::NotInChildren => "below",
        }
    }

    fn others<'s>(self, site: &'s Site) -> Option<&'s Contents> {
        match self {
            Self::NotInChildren => Some(site.relatives().descendants()),
            Self::NotInParent => {
                let has_parent = *site.once_per_record(|| site.record.field("014").is_some());
                (has_parent && own_library(site).is_some()).then(|| site.relatives().ancestors())
            }
        }
    }

    fn compare(self, site: &Site, tag: &str, code: Option<&str>) {
        if let Some(id) = self.others(site).and_then(|others| others.holder(tag, code)) {
            site.fail(match self {
                Self::NotInParent => messages::also_in_parent(id),
                Self::NotInChildren => messages::also_in_child(id),
            });
        }
    }
}

impl Check for OneLevel {
    fn describe(&self, _: char) -> String {
        format!("It cannot also stand in a record {} this one.", self.direction())
    }

    fn field(&self, site: &Site, field: &Field) {
        self.compare(site, &field.tag, None);
    }

    fn subfield(&self, site: &Site, field: &Field, subfield: &Subfield) {
        self.compare(site, &field.tag, Some(&subfield.code));
    }
}
