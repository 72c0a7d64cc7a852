//! The checks that a field's definition implies.

use super::{Place, Run};
use crate::marc::{Content, Field, Flavour, Subfield, quoted};
use crate::messages::{self, Message, any_of, labelled};
use crate::schema::model::{NUMERATOR, code_char, is_number, sort_form_of};
use crate::schema::{FieldDef, Severity};

pub fn check<'a>(run: &Run<'a>, at: usize, field: &'a Field, def: &'a FieldDef) {
    let place = Place::field(at, field, Some(def));
    if !check_shape(run, place, field, def) {
        return;
    }
    if run.schema.flavour == Flavour::Danmarc2 {
        check_sort_forms(run, place, field.subfields());
    }
    for (at, subfield) in field.subfields().iter().enumerate() {
        check_subfield(run, place, field, def, at, subfield);
    }
    for (site, rule) in run.sites(place, &def.rules) {
        rule.field(&site, field);
    }
    check_occurrences(run, place, field, def);
}

/// A local field may hold anything that can be written out.
pub fn check_free<'a>(run: &Run<'a>, at: usize, field: &'a Field) {
    let place = Place::field(at, field, None);
    check_characters(run, place, field.control_value().unwrap_or(""));
    for (at, subfield) in field.subfields().iter().enumerate() {
        check_characters(run, place.subfield(at, subfield), &subfield.value);
    }
}

/// Says whether the field is of the kind that its tag calls for, and so worth a closer look.
fn check_shape(run: &Run<'_>, place: Place<'_>, field: &Field, def: &FieldDef) -> bool {
    let (code, message) = match (&field.content, run.schema.is_control(&def.tag)) {
        // Only a warning, since clients send such fields for the server to fill in.
        (Content::Control(value), true) if def.mandatory && value.trim().is_empty() => {
            run.report(place, Severity::Warning, "empty-field", messages::empty_control_field());
            return check_characters(run, place, value);
        }
        (Content::Control(value), true) => return check_characters(run, place, value),
        (Content::Data { indicators, subfields }, false) if !subfields.is_empty() => {
            check_indicators(run, place, indicators, def);
            return true;
        }
        (Content::Data { .. }, false) => ("empty-field", messages::empty_field()),
        (Content::Data { .. }, true) => ("wrong-field-kind", messages::must_be_control_field()),
        (Content::Control(_), false) => ("wrong-field-kind", messages::must_be_data_field()),
    };
    run.report(place, run.severity(def.mandatory), code, message);
    false
}

fn check_indicators(run: &Run<'_>, place: Place<'_>, indicators: &str, def: &FieldDef) {
    let name = |indicator: char| match indicator {
        ' ' => messages::blank_indicator(),
        _ => quoted(indicator.encode_utf8(&mut [0; 4])).into(),
    };
    let mut given = indicators.chars();
    let faults: [fn(Message, Message) -> Message; 2] =
        [messages::bad_first_indicator, messages::bad_second_indicator];
    for (allowed, fault) in def.allowed_indicators.iter().zip(faults) {
        let found = given.next().unwrap_or(' ');
        if let Some(allowed) = allowed.as_ref().filter(|allowed| !allowed.contains(found)) {
            let message = fault(name(found), any_of(allowed.chars().map(name)));
            run.fault(place, "bad-indicator", message);
        }
    }
    if run.schema.flavour != Flavour::Danmarc2 && given.next().is_some() {
        let message = messages::too_many_indicators(indicators);
        run.fault(place, "bad-indicator", message);
    }
}

fn check_sort_forms(run: &Run<'_>, place: Place<'_>, subfields: &[Subfield]) {
    for (at, Subfield { code, .. }) in subfields.iter().enumerate() {
        let Some(partner) = sort_form_of(code) else { continue };
        if subfields.get(at + 1).and_then(|next| code_char(&next.code)) != Some(partner) {
            let message = messages::unpaired_sort_form(code, partner);
            run.fault(place, "unpaired-sort-form", message);
        }
    }
}

pub fn check_subfield<'a>(
    run: &Run<'a>,
    place: Place<'a>,
    field: &'a Field,
    field_def: &'a FieldDef,
    at: usize,
    subfield: &'a Subfield,
) {
    let Subfield { code, value } = subfield;
    let (schema, place) = (run.schema, place.subfield(at, subfield));
    let danmarc = schema.flavour == Flavour::Danmarc2;
    let exempt = code_char(code).is_none() || danmarc && sort_form_of(code).is_some();
    if exempt || !check_characters(run, place, value) {
        return;
    }
    if danmarc && code == NUMERATOR && !is_number(value) {
        return run.fault(place, "bad-numerator", messages::bad_numerator(value));
    }
    let Some(def) = schema.subfield(field_def, code) else {
        if !schema.is_free_subfield(field_def, code) {
            let sign = schema.flavour.subfield_sign();
            let listed =
                any_of(field_def.subfields.iter().map(|def| format!("{sign}{}", def.code)));
            run.fault(place, "unknown-subfield", messages::unknown_subfield(listed));
        }
        return;
    };
    // danMARC2's *0 and *1 are marks, which say what they have to say by being there.
    let empty = match danmarc {
        true if code == "0" || code == "1" => false,
        true => value.is_empty() || def.mandatory && value.trim().is_empty(),
        false => value.trim().is_empty() && !field_def.free,
    };
    if empty {
        let name = labelled(messages::the_subfield(), def.label.clone());
        let message = match def.mandatory {
            true => messages::empty_mandatory_subfield(name),
            false => messages::empty_subfield(name),
        };
        return run.report(place, run.severity(def.mandatory), "empty-subfield", message);
    }
    for (site, rule) in run.sites(place, &def.rules) {
        rule.subfield(&site, field, subfield);
    }
    if let Some(list) = def.values.as_ref().filter(|list| !list.contains(value)) {
        run.fault(place, "unknown-code", run.refusal(list, value));
    }
}

/// Says whether a value is free of control characters.
fn check_characters(run: &Run<'_>, place: Place<'_>, value: &str) -> bool {
    // Unlike a search for the first, the lowest is found many bytes at a time.
    if value.bytes().fold(u8::MAX, u8::min) >= b' ' {
        return true;
    }
    let Some(byte) = value.bytes().find(|&byte| byte < b' ') else { return true };
    let message = match byte {
        b'\t' => messages::holds_tab(value),
        b'\n' | b'\r' => messages::holds_line_break(value),
        _ => messages::holds_control_character(value, format_args!("{byte:04X}")),
    };
    run.fault(place, "control-character", message);
    false
}

fn check_occurrences(run: &Run<'_>, place: Place<'_>, field: &Field, def: &FieldDef) {
    let sign = run.schema.flavour.subfield_sign();
    for wanted in def.subfields.iter().filter(|wanted| wanted.mandatory) {
        if field.value(&wanted.code).is_none() {
            let name = labelled(format!("{sign}{}", wanted.code), wanted.label.clone());
            let message = messages::missing_subfield(name);
            run.report(place, Severity::Error, "missing-subfield", message);
        }
    }
    // Most fields repeat no code at all, and a mask shows that faster than counting does.
    let mut seen = 0_u128;
    let may_repeat = field.subfields().iter().any(|subfield| {
        let bit = 1 << (subfield.code.bytes().next_back().unwrap_or(0) % 128);
        let again = seen & bit != 0;
        seen |= bit;
        again
    });
    if !may_repeat {
        return;
    }
    let numerator = run.schema.subfield(def, NUMERATOR);
    let others = def.subfields.iter().filter(|other| other.code != NUMERATOR);
    for single in others.chain(numerator).filter(|single| !single.repeatable) {
        let count = field.values(&single.code).count();
        if count > 1 {
            let name = labelled(format!("{sign}{}", single.code), single.label.clone());
            let message = messages::repeated_subfield(name, count);
            run.fault(place, "repeated-subfield", message);
        }
    }
}
