//! Rules on what a field holds, and on what it needs from the rest of the record.

use serde_json::Value;

use super::Check;
use super::params::{Code, Param, Params, Path, Read, Setting, Tag, Values};
use crate::marc::{Field, Text, quoted};
use crate::messages::{self, Message};
use crate::schema::load::{Node, Problem};
use crate::schema::model::{NUMERATOR, sort_form_of};
use crate::schema::validate::Site;
use crate::schema::wording::any_of;

/// The pairs that a field's indicators may be.
struct Indicators(Vec<Text>);

pub fn indicators(params: &mut Params) -> Read {
    Ok(Box::new(params.get::<Indicators>("allowed", "indicator")?))
}

impl Param for Indicators {
    fn read<'a>(node: Node<'a>, _: &Setting<'_, 'a>) -> Result<Self, Problem> {
        node.text().map(|pair| vec![pair.into()]).or_else(|_| node.texts()).map(Self)
    }

    fn written(&self) -> Value {
        self.0.written()
    }
}

impl Indicators {
    fn allowed(&self) -> Message {
        messages::any_of(self.0.iter().map(|pair| quoted(pair)))
    }
}

impl Check for Indicators {
    fn describe(&self, _: char) -> String {
        format!("The indicators must be {}.", self.allowed().english())
    }

    fn field(&self, site: &Site, field: &Field) {
        let found = field.indicators();
        if !self.0.iter().any(|pair| pair == found) {
            site.fail(messages::wrong_indicators(found, self.allowed()));
        }
    }
}

/// A danMARC2 note is either running text in *a, or made of these parts.
const NOTE_PARTS: [&str; 10] = ["i", "t", "e", "x", "b", "d", "c", "g", "p", "f"];

struct TextOrParts;

pub fn text_or_parts(_: &mut Params) -> Read {
    Ok(Box::new(TextOrParts))
}

impl Check for TextOrParts {
    fn describe(&self, sign: char) -> String {
        let parts = any_of(NOTE_PARTS.map(|code| format!("{sign}{code}")));
        format!("{sign}a cannot stand with {parts}.")
    }

    fn field(&self, site: &Site, field: &Field) {
        if field.value("a").is_none() {
            return;
        }
        let sign = site.sign;
        for code in NOTE_PARTS.into_iter().filter(|code| field.value(code).is_some()) {
            site.fail(messages::text_or_parts(format!("{sign}a"), format!("{sign}{code}")));
        }
    }
}

struct AtMostOne(Vec<Code>);

pub fn at_most_one(params: &mut Params) -> Read {
    Ok(Box::new(AtMostOne(params.get("subfields", "subfields")?)))
}

impl Check for AtMostOne {
    fn describe(&self, _: char) -> String {
        format!("The field may have only one {}.", any_of(&self.0))
    }

    fn field(&self, site: &Site, field: &Field) {
        let listed = |code: &Text| self.0.iter().any(|listed| listed.text == *code);
        let count = field.subfields().iter().filter(|subfield| listed(&subfield.code)).count();
        if count > 1 {
            site.fail(messages::at_most_one(messages::any_of(&self.0), count));
        }
    }
}

struct CodesUnless {
    unless: Code,
    values: Values,
}

pub fn codes_unless(params: &mut Params) -> Read {
    let (unless, values) = (params.get("unless", "subfield")?, params.get("values", "values")?);
    Ok(Box::new(CodesUnless { unless, values }))
}

impl Check for CodesUnless {
    fn describe(&self, _: char) -> String {
        let Self { unless, values } = self;
        format!("Unless the field has {unless}, every subfield must be {}.", values.summary())
    }

    fn field(&self, site: &Site, field: &Field) {
        if field.value(&self.unless.text).is_some() {
            return;
        }
        for subfield in field.subfields() {
            let (code, value) = (&subfield.code, &subfield.value);
            if code != NUMERATOR && sort_form_of(code).is_none() && !self.values.contains(value) {
                let refusal = site.refusal(&self.values, value);
                site.fail(messages::in_field_without(&self.unless, refusal));
            }
        }
    }
}

struct NeedsField {
    tag: Tag,
    codes: Vec<Code>,
}

pub fn needs_field(params: &mut Params) -> Read {
    let (tag, codes) = (params.get("field", "field")?, params.get("subfields", "subfields")?);
    Ok(Box::new(NeedsField { tag, codes }))
}

impl NeedsField {
    fn needed(&self) -> Message {
        match self.codes.as_slice() {
            [] => messages::a_field(&self.tag),
            codes => messages::a_field_with(&self.tag, messages::all_of(codes)),
        }
    }
}

impl Check for NeedsField {
    fn describe(&self, _: char) -> String {
        format!("The record must also have {}.", self.needed().english())
    }

    fn field(&self, site: &Site, _: &Field) {
        let whole = |other: &Field| self.codes.iter().all(|code| other.value(&code.text).is_some());
        if !*site.once_per_record(|| site.record.tagged(&self.tag.0).any(whole)) {
            site.fail(messages::record_also_needs(self.needed()));
        }
    }
}

struct ValueNeedsSubfield {
    when: Code,
    values: Values,
    needs: Code,
}

pub fn value_needs_subfield(params: &mut Params) -> Read {
    Ok(Box::new(ValueNeedsSubfield {
        when: params.get("when", "subfieldConditional")?,
        values: params.get("values", "values")?,
        needs: params.get("needs", "subfieldMandatory")?,
    }))
}

impl Check for ValueNeedsSubfield {
    fn describe(&self, _: char) -> String {
        let Self { when, values, needs } = self;
        format!("When {when} is {}, the field must have {needs}.", values.summary())
    }

    fn field(&self, site: &Site, field: &Field) {
        let Self { when, values, needs } = self;
        let cause = field.values(&when.text).find(|value| values.contains(value));
        if let (Some(cause), None) = (cause, field.value(&needs.text)) {
            site.fail(messages::needed_when(needs, messages::subfield_is(when, quoted(cause))));
        }
    }
}

struct ValueNeedsOtherField {
    when: Code,
    value: Text,
    needs: Path,
}

pub fn value_needs_other_field(params: &mut Params) -> Read {
    Ok(Box::new(ValueNeedsOtherField {
        when: params.get("when", "subfieldConditional")?,
        value: params.get("value", "subfieldConditionalValue")?,
        needs: params.path("needs", ["fieldMandatory", "subfieldMandatory"])?,
    }))
}

impl Check for ValueNeedsOtherField {
    fn describe(&self, _: char) -> String {
        let Self { when, value, needs } = self;
        format!("When {when} is {}, the record must have {needs}.", quoted(value))
    }

    fn field(&self, site: &Site, field: &Field) {
        let Self { when, value, needs } = self;
        if field.values(&when.text).any(|found| found == value)
            && !*site.once_per_record(|| needs.is_in(site.record))
        {
            site.fail(messages::needed_when(needs, messages::subfield_is(when, quoted(value))));
        }
    }
}

struct SubfieldOrAlternative {
    code: Code,
    alternatives: Vec<Path>,
}

pub fn subfield_or_alternative(params: &mut Params) -> Read {
    Ok(Box::new(SubfieldOrAlternative {
        code: params.get("subfield", "subfield")?,
        alternatives: params.get("or", "not_presented_subfield")?,
    }))
}

impl Check for SubfieldOrAlternative {
    fn describe(&self, _: char) -> String {
        let alternatives = any_of(&self.alternatives);
        format!(
            "A field with this tag must have {}, unless the record has {alternatives}.",
            self.code
        )
    }

    fn field(&self, site: &Site, field: &Field) {
        let anywhere = || {
            site.record.value(&field.tag, &self.code.text).is_some()
                || self.alternatives.iter().any(|path| path.is_in(site.record))
        };
        if field.value(&self.code.text).is_none() && !*site.once_per_record(anywhere) {
            let alternatives = messages::any_of(&self.alternatives);
            site.fail(messages::subfield_or_alternative(&self.code, alternatives));
        }
    }
}
