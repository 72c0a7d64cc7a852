//! `bib_profile`: what an editor must know before it saves. It is read off the schema, so it
//! cannot disagree with what a save enforces.

use hyper::StatusCode;

use super::login::{Call, named_schema};
use super::reply::{self, Reply};
use crate::catalog::NUMBER_TAG;
use crate::catalog::reserved::{self, ITEM_TYPE_TAG};
use crate::http::Response;
use crate::marc::{Flavour, Record};
use crate::schema::Schema;

pub fn show(call: &Call<'_>) -> Response {
    let catalog = &call.app.catalog;
    let code = named_schema(&call.params).unwrap_or_default();
    let schema = match catalog
        .schema(catalog.policy().schema_named(&code).unwrap_or(Flavour::Marc21.name()))
    {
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
        reply.group("special_entry", |reply| item_types(reply, call));
    }
    reply.send(StatusCode::OK)
}

fn place(reply: &mut Reply, name: &str, tag: &str, code: &str) {
    reply.group(name, |reply| {
        reply.leaf("subfield", code).leaf("tag", tag);
    });
}

/// A mandatory subfield of an optional field is left out: editors take the list to mean "always".
fn mandatory(reply: &mut Reply, schema: &Schema) {
    let fields = || schema.fields().filter(|field| field.mandatory);
    reply.group("mandatory_subfields", |reply| {
        for field in fields() {
            for subfield in field.subfields.iter().filter(|subfield| subfield.mandatory) {
                reply.group("subfield", |reply| {
                    reply.leaf("subfield_label", &subfield.code).leaf("tag", &field.tag);
                });
            }
        }
    });
    reply.group("mandatory_tags", |reply| {
        for field in fields() {
            reply.leaf("tag", &field.tag);
        }
    });
}

fn item_types(reply: &mut Reply, call: &Call<'_>) {
    place(reply, "field", ITEM_TYPE_TAG, "c");
    reply.group("valid_values", |reply| {
        for (code, description) in &call.app.settings.item_types {
            reply.group("value", |reply| {
                reply.leaf("code", code).leaf("description", description);
            });
        }
    });
}
