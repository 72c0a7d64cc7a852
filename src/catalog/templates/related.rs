//! New records that start from a stored one: a volume of a head, and an enrichment of a common record.

use std::sync::Arc;

use super::draft;
use crate::catalog::record::danmarc::RecordId;
use crate::catalog::{Actor, Catalog, is_head};
use crate::marc::{Field, Flavour, Record};
use crate::schema::Schema;
use crate::store::records::Stored;

impl Catalog {
    /// The schema for a new volume of this record, if it may have one by this caller. That is the
    /// schema for volumes whose name is most like the head's, as `bogbind` is to `boghoved`.
    pub fn volume_schema(&self, actor: Actor<'_>, head: &Stored) -> Option<Arc<Schema>> {
        let id = RecordId::of(head).filter(|_| is_head(head))?;
        if !id.is_common() && !actor.may_write_for(&head.library) {
            return None;
        }
        let takes_volumes = |schema: &Schema| {
            let allows = |tag, code, value| {
                let def = schema.field(tag).and_then(|field| field.subfield(code));
                def.is_some_and(|def| def.values.as_ref().is_none_or(|list| list.contains(value)))
            };
            allows("004", "a", "b")
                && allows("001", "b", &id.library)
                && schema.field("014").is_some()
        };
        let likeness = |name: &str| {
            let shared =
                name.bytes().zip(head.schema.bytes()).take_while(|(one, other)| one == other);
            (shared.count(), std::cmp::Reverse(name.len()))
        };
        let schemas = self.schemas();
        let offered = self.offered(&schemas, &actor.caller.library).into_iter();
        let fit = offered
            .filter(|(_, schema)| schema.flavour == Flavour::Danmarc2 && takes_volumes(schema));
        fit.max_by_key(|(name, _)| likeness(name)).map(|(_, schema)| schema.clone())
    }

    /// The schema for the library's enrichment of this record, if it may have one.
    pub fn schema_to_enrich(&self, library: &str, common: &Stored) -> Option<Arc<Schema>> {
        RecordId::of(common)
            .filter(|id| id.is_common() && self.policy.creates_enrichments(library))?;
        self.enrichment_schema(library, &common.record)
    }
}

/// The schema's template, linked to the head and in the same library's records as the head.
pub fn volume_draft(library: &str, schema: &Schema, head: &Record, number: Option<&str>) -> Record {
    let mut record = draft(library, schema, None, number);
    if let Ok(id) = RecordId::read(head) {
        set(&mut record, "001", "b", &id.library);
        set(&mut record, "004", "a", "b");
        set(&mut record, "014", "a", &id.id);
        if id.is_common() {
            set(&mut record, "996", "a", library);
        }
    }
    record
}

/// The schema's template, under the common record's id.
pub fn enrichment_draft(library: &str, schema: &Schema, common: &Record) -> Record {
    let mut record = draft(library, schema, None, None);
    set(&mut record, "001", "a", common.value("001", "a").unwrap_or_default());
    set(&mut record, "001", "b", library);
    set(&mut record, "004", "r", "n");
    set(&mut record, "004", "a", common.value("004", "a").unwrap_or("e"));
    record
}

fn set(record: &mut Record, tag: &str, code: &str, value: &str) {
    if record.field(tag).is_none() {
        record.insert_by_tag(Field::data(tag, "00", Vec::new()));
    }
    if let Some(field) = record.field_mut(tag) {
        field.set(code, value);
    }
}
