//! What a copy of a record does with the parts that cannot simply be copied.

use std::collections::BTreeSet;

use hyper::StatusCode;
use serde_json::json;

use crate::catalog::draft;
use crate::doors::web::summary;
use crate::doors::web::trouble::Trouble;
use crate::doors::web::visit::Visit;
use crate::http::Response;
use crate::marc::{Flavour, Record, Text};
use crate::schema::Schema;
use crate::store::records::Stored;

/// Unless the cataloguer says otherwise, nothing is dropped and no head is joined.
#[derive(Default)]
pub struct Choices {
    drops_unlisted: bool,
    joins_head: bool,
}

impl Choices {
    pub fn of(visit: &Visit<'_>) -> Self {
        let is = |name, value| visit.text(name).as_deref() == Some(value);
        Self { drops_unlisted: is("unlisted", "drop"), joins_head: is("head", "join") }
    }

    /// The page that asks for them, if there is anything to choose and it has not been asked.
    pub fn ask(
        visit: &Visit<'_>,
        schema: &Schema,
        original: &Stored,
    ) -> Result<Option<Response>, Trouble> {
        let library = &visit.actor()?.caller.library;
        let copy = |choices: Self| choices.copy(library, schema, original.record.clone(), None);
        let (whole, fitted) =
            (copy(Self::default()), copy(Self { drops_unlisted: true, joins_head: false }));
        let (unlisted, head) =
            (missing(&whole, &fitted, schema.flavour), visit.app.catalog.parent_of(original)?);
        if visit.params.is_on("chosen") || (unlisted.is_empty() && head.is_none()) {
            return Ok(None);
        }
        let content = json!({
            "record": summary::brief(original),
            "schema": schema.name,
            "unlisted": unlisted,
            "head": head.as_ref().map(summary::brief),
            "is_own_head": head.as_ref().is_some_and(|head| head.library == *library),
            // 014 names a record with the same 001 *b, which a copy of another library's own record has not.
            "can_join": whole.value("001", "b") == original.record.value("001", "b"),
        });
        Ok(Some(visit.page_with_status(StatusCode::OK, "copy.html", content)))
    }

    pub fn copy(
        &self,
        library: &str,
        schema: &Schema,
        mut original: Record,
        number: Option<&str>,
    ) -> Record {
        if schema.flavour == Flavour::Danmarc2
            && !self.joins_head
            && let Some(link) = original.field_mut("014")
        {
            link.set("a", "");
        }
        let mut schema = schema.clone();
        schema.strict &= self.drops_unlisted;
        draft(library, &schema, Some(original), number)
    }
}

/// The fields and subfields that `whole` has and `fitted` lacks, such as `648` and `245 *q`.
fn missing(whole: &Record, fitted: &Record, flavour: Flavour) -> BTreeSet<String> {
    let places = |record: &Record| {
        let of_fields = record.fields.iter().flat_map(|field| {
            let codes = field.subfields().iter().map(|it| Some(it.code.clone()));
            codes.chain([None]).map(|code| (field.tag.clone(), code))
        });
        of_fields.collect::<BTreeSet<_>>()
    };
    let (all, kept) = (places(whole), places(fitted));
    let name = |(tag, code): &(Text, Option<Text>)| match code {
        Some(code) if kept.contains(&(tag.clone(), None)) => {
            format!("{tag} {}{code}", flavour.subfield_sign())
        }
        _ => tag.to_string(),
    };
    all.difference(&kept).map(name).collect()
}
