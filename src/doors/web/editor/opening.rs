//! What the editor's address stands for: a stored record, or a draft that is not stored yet.

use std::sync::Arc;

use super::copying::Choices;
use crate::catalog::{self, Refusal};
use crate::doors::web::trouble::Trouble;
use crate::doors::web::visit::Visit;
use crate::doors::web::{labelled, schemas};
use crate::marc::{Flavour, Record};
use crate::schema::Schema;
use crate::store::records::Stored;

pub struct Opening {
    pub schema: Arc<Schema>,
    pub record: Record,
    /// The latest version, which may be a deletion.
    pub stored: Option<Stored>,
    /// `None` at a stored record's own address.
    pub draft: Option<Draft>,
}

pub struct Draft {
    /// As it was before anything was typed.
    pub record: Record,
    pub schema: String,
    /// The idempotency key of its first save.
    pub key: Option<String>,
}

impl Opening {
    pub fn stored(visit: &Visit<'_>) -> Result<Self, Trouble> {
        Self::of(visit, visit.app.catalog.latest(visit.number()?)?, None)
    }

    /// Once a draft is saved, its address opens the stored record. So neither a second tab nor a
    /// save that is sent twice can make two records of it.
    pub fn draft(visit: &Visit<'_>) -> Result<Self, Trouble> {
        let (catalog, schema) = (&visit.app.catalog, schemas::named(visit)?);
        let number = visit.optional::<u64>("number")?.and(visit.text("number"));
        let record = first_state(visit, &schema, number.as_deref())?;
        // The editor's script gives a name to a draft that has no number.
        let key = number.clone().or(visit.text("draft")).map(|name| format!("draft/{name}"));
        let saved =
            key.as_ref().map(|key| Ok::<_, Trouble>(catalog.saved_under(visit.actor()?, key)?));
        let stored = match saved.transpose()?.flatten() {
            Some((biblionumber, _)) => Some(catalog.latest(biblionumber)?),
            None if number.is_some() || visit.text("enrich").is_some() => {
                catalog.with_same_control_number(&record)?
            }
            None => None,
        };
        let draft = Some(Draft { record: record.clone(), schema: schema.name.clone(), key });
        match stored {
            Some(stored) => Self::of(visit, stored, draft),
            None => Ok(Self { schema, record, stored: None, draft }),
        }
    }

    /// The record and its schema's name when work on it began, at this version or as a draft.
    pub fn as_of(&self, visit: &Visit<'_>, version: u64) -> Result<(Record, String), Refusal> {
        let stored = self.stored.as_ref();
        match (stored.map(|it| visit.app.catalog.version(it.biblionumber, version)), &self.draft) {
            (None | Some(Err(Refusal::NoSuchVersion { .. })), Some(draft)) => {
                Ok((draft.record.clone(), draft.schema.clone()))
            }
            (None | Some(Err(Refusal::NoSuchVersion { .. })), None) => {
                Ok((Record::default(), self.schema.name.clone()))
            }
            (Some(base), _) => base.and_then(|base| Ok((to_edit(visit, &base)?, base.schema))),
        }
    }

    fn of(visit: &Visit<'_>, stored: Stored, draft: Option<Draft>) -> Result<Self, Trouble> {
        let (schema, record) = (labelled::schema_of(visit, &stored), to_edit(visit, &stored)?);
        Ok(Self { schema, record, stored: Some(stored), draft })
    }
}

fn first_state(
    visit: &Visit<'_>,
    schema: &Schema,
    number: Option<&str>,
) -> Result<Record, Trouble> {
    let library = &visit.actor()?.caller.library;
    let named = |name| {
        let Some(number) = visit.optional(name)? else { return Ok(None) };
        let stored = visit.app.catalog.latest(number)?;
        if stored.flavour != schema.flavour {
            return Err(Trouble::bad_request(
                "a new record has the flavour of the one it starts from",
            ));
        }
        Ok(Some(to_edit(visit, &stored)?))
    };
    Ok(if let Some(original) = named("copy")? {
        Choices::of(visit).copy(library, schema, original, number)
    } else if let Some(head) = named("volume_of")? {
        catalog::volume_draft(library, schema, &head, number)
    } else if let Some(common) = named("enrich")? {
        catalog::enrichment_draft(library, schema, &common)
    } else {
        catalog::draft(library, schema, None, number)
    })
}

/// A version's record. That of a deletion is marked as deleted, so the one before it is taken.
fn to_edit(visit: &Visit<'_>, stored: &Stored) -> Result<Record, Refusal> {
    if !stored.deleted || stored.version == 1 {
        return Ok(stored.record.clone());
    }
    let mut record = visit.app.catalog.version(stored.biblionumber, stored.version - 1)?.record;
    if stored.flavour != Flavour::Danmarc2 && record.leader.get(5..6) == Some("d") {
        record.leader.replace_range(5..6, "c");
    }
    Ok(record)
}
