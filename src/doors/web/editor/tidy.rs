//! Leaves out what a template offered and the cataloguer did not fill in.

use std::collections::HashSet;

use crate::marc::{Field, Flavour, Record, Subfield};
use crate::schema::{Finding, Schema};

/// Where each field and subfield of the tidied record stands in the editor.
pub struct Origins(Vec<(usize, Vec<usize>)>);

/// What is mandatory stays, so that its finding has a place. So does what is empty in `stored`,
/// because there it is data.
pub fn tidied(record: &Record, schema: &Schema, stored: Option<&Record>) -> (Record, Origins) {
    let stored_empty: HashSet<_> =
        stored.iter().flat_map(|it| &it.fields).flat_map(empties).collect();
    let (mut fields, mut origins) = (Vec::new(), Vec::new());
    for (position, field) in record.fields.iter().enumerate() {
        let def = schema.field(&field.tag);
        let is_given = |code: &str, value: &str| {
            // danMARC2's *0 and *1 are marks, and never have a value.
            let is_mark = schema.flavour == Flavour::Danmarc2 && matches!(code, "0" | "1");
            !value.is_empty() || is_mark || stored_empty.contains(&(&*field.tag, code))
        };
        let is_used = match field.subfields() {
            [] => is_given("", field.control_value().unwrap_or_default()),
            subfields => subfields.iter().any(|subfield| is_given(&subfield.code, &subfield.value)),
        };
        if !is_used && !def.is_some_and(|def| def.mandatory) {
            continue;
        }
        let is_needed = |Subfield { code, value }: &Subfield| {
            let def = def.and_then(|def| def.subfield(code));
            def.is_some_and(|def| def.mandatory) || is_given(code, value)
        };
        let needs_none = !field.subfields().iter().any(is_needed);
        let stays =
            |(at, subfield): &(usize, Subfield)| is_needed(subfield) || (needs_none && *at == 0);
        let (mut field, mut kept) = (field.clone(), Vec::new());
        if let Some(subfields) = field.subfields_mut() {
            (kept, *subfields) =
                std::mem::take(subfields).into_iter().enumerate().filter(stays).unzip();
        }
        fields.push(field);
        origins.push((position, kept));
    }
    (Record { leader: record.leader.clone(), fields }, Origins(origins))
}

/// The tag and code of each empty subfield. A field with nothing in it has the empty code.
fn empties(field: &Field) -> impl Iterator<Item = (&str, &str)> {
    let is_bare = field.subfields().is_empty() && field.control_value().is_none_or(str::is_empty);
    let empty = field.subfields().iter().filter(|subfield| subfield.value.is_empty());
    empty
        .map(|subfield| &*subfield.code)
        .chain(is_bare.then_some(""))
        .map(|code| (&*field.tag, code))
}

impl Origins {
    /// Turns positions in the tidied record into positions in the editor.
    pub fn relocate(&self, finding: &mut Finding) {
        let origin = finding.field.and_then(|at| self.0.get(at));
        finding.field = origin.map(|(field, _)| *field);
        finding.subfield = origin
            .zip(finding.subfield)
            .and_then(|((_, subfields), at)| subfields.get(at).copied());
    }
}
