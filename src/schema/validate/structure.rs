//! The shape that a record must have whatever its schema is.

use super::{Place, Run};
use crate::marc::{Field, Flavour, leader};
use crate::messages;
use crate::schema::Severity;
use crate::schema::model::{code_char, is_tag};

pub const NOT_BIBLIOGRAPHIC: &str = "not-bibliographic";

/// Holdings and authority records often share a file, and a 001, with the record that they are for.
pub fn check_kind(run: &Run<'_>) {
    let Some(code) = run.record.leader.chars().nth(6) else { return };
    let kind = match (run.schema.flavour, code) {
        (Flavour::Marc21, 'u' | 'v' | 'x' | 'y') | (Flavour::Unimarc, 'u' | 'v') => {
            messages::holdings_record()
        }
        (Flavour::Marc21, 'z') | (Flavour::Unimarc, 'x' | 'y' | 'z') => {
            messages::authority_record()
        }
        (Flavour::Marc21 | Flavour::Unimarc, 'w') => messages::classification_record(),
        (Flavour::Marc21, 'q') => messages::community_record(),
        _ => return,
    };
    let message = messages::not_bibliographic(kind, code);
    run.report(Place::RECORD, Severity::Fatal, NOT_BIBLIOGRAPHIC, message);
}

/// A faulty leader is only a warning, because it can be repaired when the record is stored.
pub fn check_leader(run: &Run<'_>) {
    let given = &run.record.leader;
    if !given.is_empty() && !leader::is_sound(given) {
        let message = messages::bad_leader(given, given.chars().count(), leader::LENGTH);
        run.report(Place::RECORD, Severity::Warning, "bad-leader", message);
    }
}

/// Reports what no serialisation could hold. Says whether the field has a tag to go on with.
pub fn check_field(run: &Run<'_>, at: usize, field: &Field) -> bool {
    let tagged = is_tag(&field.tag);
    let place = Place::field(at, field, None);
    if !tagged {
        let message = messages::bad_tag();
        run.report(place, Severity::Fatal, "bad-tag", message);
    }
    for (at, subfield) in field.subfields().iter().enumerate() {
        if code_char(&subfield.code).is_none() {
            let message = messages::bad_subfield_code();
            run.report(place.subfield(at, subfield), Severity::Fatal, "bad-subfield-code", message);
        }
    }
    tagged
}
