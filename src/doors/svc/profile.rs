//! `bib_profile`: what an editor must know before it saves. It is read off the schema.

use std::sync::Arc;

use hyper::StatusCode;

use super::login::{Call, named_schema};
use super::reply::{self, Reply};
use crate::catalog::reserved::{self, ITEM_TYPE_TAG};
use crate::catalog::{Catalog, NUMBER_TAG, Refusal};
use crate::http::Response;
use crate::marc::{Flavour, Record};
use crate::schema::{Framework, Schema};

pub fn show(call: &Call<'_>) -> Response {
    let catalog = &call.app.catalog;
    let code = named_schema(&call.params).unwrap_or_default();
    let schema = match schema_for(catalog, &code) {
        Ok(schema) => schema,
        Err(refusal) => return reply::refused(&refusal, &Record::default(), call.language),
    };
    let is_danmarc = schema.flavour == Flavour::Danmarc2;
    let mut reply = Reply::new();
    reply.leaf("auth_status", "ok");
    if is_danmarc {
        place(&mut reply, "bib_number", "001", "a");
    } else {
        place(&mut reply, "bib_number", NUMBER_TAG, "c");
    }
    mandatory(&mut reply, &schema);
    reply.group("reserved_tags", |reply| {
        for tag in reserved::tags(schema.flavour) {
            reply.leaf("tag", tag);
        }
    });
    if !is_danmarc {
        reply.group("special_entry", |reply| item_types(reply, call, &schema));
    }
    reply.send(StatusCode::OK)
}

/// With no record to go by, a usual framework code is taken in the site's default flavour.
fn schema_for(catalog: &Catalog, code: &str) -> Result<Arc<Schema>, Refusal> {
    let schemas = catalog.schemas();
    let default = schemas.koha_default();
    let Some(name) = catalog.policy().schema_named(code) else { return Ok(default.clone()) };
    let usual = schemas.usual_framework(name, default.flavour);
    usual.cloned().map_or_else(|| catalog.schema(name), Ok)
}

fn place(reply: &mut Reply, name: &str, tag: &str, code: &str) {
    reply.group(name, |reply| {
        reply.leaf("subfield", code).leaf("tag", tag);
    });
}

/// A framework's are listed as Koha lists them. In any other schema, a mandatory subfield of an
/// optional field is left out: editors take the list to mean "always".
fn mandatory(reply: &mut Reply, schema: &Schema) {
    let mut own = Framework::default();
    for field in schema.fields().filter(|field| field.mandatory) {
        let subfields = field.subfields.iter().filter(|subfield| subfield.mandatory);
        own.mandatory_subfields.extend(subfields.map(|it| (field.tag.clone(), it.code.clone())));
        own.mandatory_tags.push(field.tag.clone());
    }
    let listed = schema.framework.as_deref().unwrap_or(&own);
    reply.group("mandatory_subfields", |reply| {
        for (tag, code) in &listed.mandatory_subfields {
            reply.group("subfield", |reply| {
                reply.leaf("subfield_label", code).leaf("tag", tag);
            });
        }
    });
    reply.group("mandatory_tags", |reply| {
        for tag in &listed.mandatory_tags {
            reply.leaf("tag", tag);
        }
    });
}

fn item_types(reply: &mut Reply, call: &Call<'_>, schema: &Schema) {
    match schema.framework.as_ref().and_then(|framework| framework.item_type.as_ref()) {
        Some((tag, code)) => place(reply, "field", tag, code),
        None => place(reply, "field", ITEM_TYPE_TAG, "c"),
    }
    reply.group("valid_values", |reply| {
        for (code, description) in call.app.item_types(schema) {
            reply.group("value", |reply| {
                reply.leaf("code", code).leaf("description", description);
            });
        }
    });
}
