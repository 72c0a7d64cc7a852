//! Rules on which fields and subfields a record has together.

use super::Check;
use super::params::{Condition, Params, Path, Read, Tag};
use crate::messages;
use crate::schema::validate::Site;
use crate::schema::wording::{all_of, any_of};

struct ConflictingFields(Vec<Tag>);

pub fn conflicting_fields(params: &mut Params) -> Read {
    Ok(Box::new(ConflictingFields(params.get("fields", "fields")?)))
}

impl Check for ConflictingFields {
    fn describe(&self, _: char) -> String {
        format!("A record may have only one of the fields {}.", all_of(&self.0))
    }

    fn record(&self, site: &Site) {
        let mut present = self.0.iter().filter(|tag| tag.is_in(site.record));
        let Some(first) = present.next() else { return };
        for other in present {
            site.fail(messages::conflicting_fields(other, first));
        }
    }
}

struct ConflictingSubfields(Vec<Path>);

pub fn conflicting_subfields(params: &mut Params) -> Read {
    Ok(Box::new(ConflictingSubfields(params.get("subfields", "subfields")?)))
}

impl Check for ConflictingSubfields {
    fn describe(&self, _: char) -> String {
        format!("A record may have only one of {}.", all_of(&self.0))
    }

    fn record(&self, site: &Site) {
        let present = || self.0.iter().filter(|path| path.is_in(site.record));
        if present().count() > 1 {
            site.fail(messages::conflicting_subfields(messages::all_of(present())));
        }
    }
}

struct OneOfFields(Vec<Tag>);

pub fn one_of_fields(params: &mut Params) -> Read {
    Ok(Box::new(OneOfFields(params.get("fields", "fields")?)))
}

impl Check for OneOfFields {
    fn describe(&self, _: char) -> String {
        format!("A record must have field {}.", any_of(&self.0))
    }

    fn record(&self, site: &Site) {
        if !self.0.iter().any(|tag| tag.is_in(site.record)) {
            site.fail(messages::one_of_fields(messages::any_of(&self.0)));
        }
    }
}

struct FieldsNeedFields {
    when: Vec<Tag>,
    needs: Vec<Tag>,
}

pub fn fields_need_fields(params: &mut Params) -> Read {
    let (when, needs) = (params.get("when", "sources")?, params.get("needs", "demands")?);
    Ok(Box::new(FieldsNeedFields { when, needs }))
}

impl Check for FieldsNeedFields {
    fn describe(&self, _: char) -> String {
        format!("A record with field {} must have {}.", any_of(&self.when), all_of(&self.needs))
    }

    fn record(&self, site: &Site) {
        let Some(cause) = self.when.iter().find(|tag| tag.is_in(site.record)) else { return };
        let missing: Vec<_> = self.needs.iter().filter(|tag| !tag.is_in(site.record)).collect();
        if !missing.is_empty() {
            site.fail(messages::field_needs_fields(cause, messages::all_of(missing)));
        }
    }
}

struct ValuesNeedSubfield {
    when: Vec<Condition>,
    needs: Path,
}

pub fn values_need_subfield(params: &mut Params) -> Read {
    Ok(Box::new(ValuesNeedSubfield {
        when: params.get("when", "demandingFields")?,
        needs: params.path("needs", ["mandatoryFieldName", "mandatorySubfieldName"])?,
    }))
}

impl Check for ValuesNeedSubfield {
    fn describe(&self, _: char) -> String {
        format!("When {}, the record must have {}.", all_of(&self.when), self.needs)
    }

    fn record(&self, site: &Site) {
        if self.when.iter().all(|when| when.holds(site.record)) && !self.needs.is_in(site.record) {
            site.fail(messages::needed_when(&self.needs, messages::all_of(&self.when)));
        }
    }
}
