//! What the editor's address stands for: a stored record, or a draft that is not stored yet.

use std::sync::Arc;

use crate::doors::web::trouble::Trouble;
use crate::doors::web::visit::Visit;
use crate::doors::web::{labelled, schemas};
use crate::marc::Record;
use crate::schema::Schema;
use crate::store::records::Stored;

pub struct Opening {
    pub schema: Arc<Schema>,
    pub record: Record,
    /// The latest version, which may be a deletion.
    pub stored: Option<Stored>,
}

impl Opening {
    pub fn stored(visit: &Visit<'_>) -> Result<Self, Trouble> {
        Ok(Self::of(visit, visit.app.catalog.latest(visit.number()?)?))
    }

    /// Once a draft is saved, its address opens the stored record. So neither a second tab nor a
    /// save that is sent twice can put one number on two records.
    pub fn draft(visit: &Visit<'_>) -> Result<Self, Trouble> {
        let (catalog, schema) = (&visit.app.catalog, schemas::named(visit)?);
        let number = visit.optional::<u64>("number")?.and(visit.text("number"));
        let original = visit.optional("copy")?.map(|number| catalog.latest(number)).transpose()?;
        if original.as_ref().is_some_and(|original| original.flavour != schema.flavour) {
            return Err(Trouble::bad_request("a copy has the flavour of its original"));
        }
        let library = &visit.actor()?.caller.library;
        let original = original.map(|original| original.record);
        let record = crate::catalog::draft(library, &schema, original, number.as_deref());
        match number.map(|_| catalog.with_same_control_number(&record)).transpose()?.flatten() {
            Some(stored) => Ok(Self::of(visit, stored)),
            None => Ok(Self { schema, record, stored: None }),
        }
    }

    fn of(visit: &Visit<'_>, stored: Stored) -> Self {
        let (schema, record) = (labelled::schema_of(visit, &stored), stored.record.clone());
        Self { schema, record, stored: Some(stored) }
    }
}
