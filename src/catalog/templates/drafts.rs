//! A new record on its way from a template, or from a copy, to its first save.

use crate::catalog::clock::today;
use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::stamps::NUMBER_TAG;
use crate::marc::{Flavour, Record};
use crate::schema::Schema;

/// The schema's template, or a copy of `original`, made out to a library. Nothing is drawn: the
/// same number gives the same draft again.
pub fn draft(
    library: &str,
    schema: &Schema,
    original: Option<Record>,
    number: Option<&str>,
) -> Record {
    let mut record = match original {
        Some(original) => schema.fit(without_identity(original, schema.flavour), number, today()),
        None => schema.template(number, today()),
    };
    if schema.flavour == Flavour::Danmarc2 {
        make_out_to(library, &mut record);
    }
    record
}

fn without_identity(mut record: Record, flavour: Flavour) -> Record {
    if flavour != Flavour::Danmarc2 {
        record.fields.retain(|field| !["001", "003", "005", NUMBER_TAG].contains(&&*field.tag));
        return record;
    }
    let is_common = RecordId::read(&record).is_ok_and(|id| id.is_common());
    if let Some(field) = record.field_mut("001") {
        field.set("a", "");
        if !is_common {
            field.set("b", "");
        }
        field
            .subfields_mut()
            .into_iter()
            .for_each(|it| it.retain(|it| it.code != "c" && it.code != "d"));
    }
    record
}

fn make_out_to(library: &str, record: &mut Record) {
    let Some(id) = record.field_mut("001") else { return };
    if id.value("b").is_none_or(str::is_empty) {
        id.set("b", library);
    } else if let Some(owner) = record.field_mut("996") {
        owner.set("a", library);
    }
}
