//! Rules on what a subfield, or its value, needs or excludes elsewhere.

use super::params::{Code, Condition, Params, Read, Tag, Values};
use super::{Check, MAX_REPEATS};
use crate::marc::{Field, Subfield, Text, quoted};
use crate::messages;
use crate::schema::validate::Site;
use crate::schema::wording::any_of;

struct NotAlone;

pub fn not_alone(_: &mut Params) -> Read {
    Ok(Box::new(NotAlone))
}

impl Check for NotAlone {
    fn describe(&self, _: char) -> String {
        "The field must also have another subfield.".into()
    }

    fn subfield(&self, site: &Site, field: &Field, subfield: &Subfield) {
        let alone = || field.subfields().iter().all(|other| other.code == subfield.code);
        if *site.once_per_field(alone) {
            site.fail(messages::not_alone());
        }
    }
}

struct ValueNeedsField {
    value: Text,
    needs: Tag,
}

pub fn value_needs_field(params: &mut Params) -> Read {
    let value = params.get("value", "subfieldValue")?;
    Ok(Box::new(ValueNeedsField { value, needs: params.get("needs", "fieldMandatory")? }))
}

impl Check for ValueNeedsField {
    fn describe(&self, _: char) -> String {
        let Self { value, needs } = self;
        format!("When the value is {}, the record must have field {needs}.", quoted(value))
    }

    fn subfield(&self, site: &Site, _: &Field, subfield: &Subfield) {
        let Self { value, needs } = self;
        if subfield.value == *value && !*site.once_per_record(|| needs.is_in(site.record)) {
            site.fail(messages::value_needs_field(value, needs));
        }
    }
}

struct ForbiddenValues {
    values: Values,
    unless: Option<Condition>,
}

pub fn forbidden_values(params: &mut Params) -> Read {
    let values = params.get("values", "values")?;
    Ok(Box::new(ForbiddenValues { values, unless: params.optional("unless", "notcondition")? }))
}

impl Check for ForbiddenValues {
    fn describe(&self, _: char) -> String {
        let exception = self.unless.as_ref().map(|unless| format!(" unless {unless}"));
        format!("The value cannot be {}{}.", self.values.summary(), exception.unwrap_or_default())
    }

    fn subfield(&self, site: &Site, _: &Field, subfield: &Subfield) {
        let excused = || self.unless.as_ref().is_some_and(|unless| unless.holds(site.record));
        if self.values.contains(&subfield.value) && !*site.once_per_record(excused) {
            site.fail(match &self.unless {
                Some(unless) => messages::forbidden_value_unless(&subfield.value, unless),
                None => messages::forbidden_value(&subfield.value),
            });
        }
    }
}

struct AllowedOnlyWith(Condition);

pub fn allowed_only_with(params: &mut Params) -> Read {
    let path = params.path("subfield", ["field", "subfield"])?;
    Ok(Box::new(AllowedOnlyWith(Condition { path, values: params.get("values", "values")? })))
}

impl Check for AllowedOnlyWith {
    fn describe(&self, _: char) -> String {
        format!("The subfield is allowed only when {}.", self.0)
    }

    fn subfield(&self, site: &Site, _: &Field, _: &Subfield) {
        if !*site.once_per_record(|| self.0.holds(site.record)) {
            site.fail(messages::allowed_only_when(&self.0));
        }
    }
}

struct ValueExcludesSubfields {
    values: Values,
    excluded: Vec<Code>,
}

pub fn value_excludes_subfields(params: &mut Params) -> Read {
    let values = params.get("values", "values")?;
    let excluded = params.get("subfields", "excludedSubfields")?;
    Ok(Box::new(ValueExcludesSubfields { values, excluded }))
}

impl Check for ValueExcludesSubfields {
    fn describe(&self, _: char) -> String {
        let (values, excluded) = (self.values.summary(), any_of(&self.excluded));
        format!("When the value is {values}, the field cannot have {excluded}.")
    }

    fn subfield(&self, site: &Site, field: &Field, subfield: &Subfield) {
        if !self.values.contains(&subfield.value) {
            return;
        }
        let excluded = |other: &Subfield| self.excluded.iter().find(|code| code.text == other.code);
        let present = || field.subfields().iter().filter_map(excluded).take(MAX_REPEATS).cloned();
        for code in site.once_per_field(|| Vec::from_iter(present())).iter() {
            site.fail(messages::value_excludes_subfield(&subfield.value, code));
        }
    }
}

struct ValueExcludesFields {
    values: Values,
    excluded: Vec<Tag>,
}

pub fn value_excludes_fields(params: &mut Params) -> Read {
    let values = params.get("values", "values")?;
    Ok(Box::new(ValueExcludesFields { values, excluded: params.get("fields", "excludedFields")? }))
}

impl Check for ValueExcludesFields {
    fn describe(&self, _: char) -> String {
        let (values, excluded) = (self.values.summary(), any_of(&self.excluded));
        format!("When the value is {values}, the record cannot have field {excluded}.")
    }

    fn subfield(&self, site: &Site, _: &Field, subfield: &Subfield) {
        if !self.values.contains(&subfield.value) {
            return;
        }
        let excluded = |other: &Field| self.excluded.iter().find(|tag| tag.0 == other.tag);
        let present = || site.record.fields.iter().filter_map(excluded).take(MAX_REPEATS).cloned();
        for tag in site.once_per_record(|| Vec::from_iter(present())).iter() {
            site.fail(messages::value_excludes_field(&subfield.value, tag));
        }
    }
}

struct ValueAllowsFields {
    values: Values,
    tags: Vec<Tag>,
}

pub fn value_allows_fields(params: &mut Params) -> Read {
    let (values, tags) = (params.get("values", "values")?, params.get("fields", "fields")?);
    Ok(Box::new(ValueAllowsFields { values, tags }))
}

impl Check for ValueAllowsFields {
    fn describe(&self, _: char) -> String {
        let (tags, values) = (any_of(&self.tags), self.values.summary());
        format!("The record may have field {tags} only when the value is {values}.")
    }

    fn subfield(&self, site: &Site, field: &Field, subfield: &Subfield) {
        let Subfield { code, value } = subfield;
        // It is reported on the code's first value in the field.
        let blamed = site.once_per_field(|| {
            let allowed = field.values(code).any(|value| self.values.contains(value));
            field.value(code).filter(|_| !allowed).map(Text::from)
        });
        if (*blamed).as_ref() != Some(value) {
            return;
        }
        let present = || self.tags.iter().find(|tag| tag.is_in(site.record)).cloned();
        if let Some(tag) = &*site.once_per_record(present) {
            site.fail(messages::field_needs_value(tag, self.values.phrase(), value));
        }
    }
}
