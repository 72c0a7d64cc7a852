//! `explain`: a ZeeRex record, made from the indexes and limits that searches really have.

use hyper::Uri;

use super::call::{Call, Version};
use super::records::RecordSchema;
use super::reply::Reply;
use super::{PATH, scan, search};
use crate::http::{App, Request};
use crate::search::{DEFINITION, Error, Relation};
use crate::xml;

pub const SCHEMA: &str = "http://explain.z3950.org/dtd/2.0/";

pub fn answer(
    app: &App,
    request: &Request,
    call: &Call,
    reply: &mut Reply<'_>,
) -> Result<(), Error> {
    let (as_string, base) = (call.wants_strings()?, request.base_url(app));
    reply.element("record", |reply| {
        reply.record(SCHEMA, as_string, |out| {
            element(out, "explain", &[("xmlns", SCHEMA)], |out| {
                server_info(out, &base.parse().unwrap_or_default(), call.version);
                element(out, "databaseInfo", &[], |out| {
                    xml::push_element(out, "title", "marcsmith");
                    xml::push_element(
                        out,
                        "description",
                        "Bibliographic records in danMARC2, MARC 21 and UNIMARC",
                    );
                });
                element(out, "indexInfo", &[], index_info);
                element(out, "schemaInfo", &[], schema_info);
                element(out, "configInfo", &[], config_info);
            });
        });
    });
    Ok(())
}

fn server_info(out: &mut String, base: &Uri, version: Version) {
    let transport = base.scheme_str().unwrap_or("http");
    let port = base.port_u16().unwrap_or(if transport == "https" { 443 } else { 80 });
    let attributes = [
        ("protocol", "SRU"),
        ("version", version.name()),
        ("transport", transport),
        ("method", "GET POST SOAP"),
    ];
    element(out, "serverInfo", &attributes, |out| {
        xml::push_element(out, "host", base.host().unwrap_or_default());
        xml::push_element(out, "port", &port.to_string());
        xml::push_element(
            out,
            "database",
            format!("{}{PATH}", base.path()).trim_start_matches('/'),
        );
    });
}

fn index_info(out: &mut String) {
    for (prefix, identifier) in &DEFINITION.sets {
        element(out, "set", &[("name", prefix), ("identifier", identifier)], |_| {});
    }
    for index in &DEFINITION.indexes {
        let [scan, sort] = [index.can_be_scanned(), index.sort.is_some()].map(|it| it.to_string());
        element(out, "index", &[("search", "true"), ("scan", &scan), ("sort", &sort)], |out| {
            xml::push_element(out, "title", &index.title);
            for (set, name) in index.names.iter().filter_map(|name| name.split_once('.')) {
                element(out, "map", &[], |out| {
                    element(out, "name", &[("set", set)], |out| out.push_str(name))
                });
            }
        });
    }
}

fn schema_info(out: &mut String) {
    for schema in RecordSchema::ALL {
        let attributes =
            [("name", schema.name()), ("identifier", schema.identifier()), ("retrieve", "true")];
        element(out, "schema", &attributes, |out| xml::push_element(out, "title", schema.title()));
    }
}

fn config_info(out: &mut String) {
    let mut entry = |name, kind, value: &str| {
        element(out, name, &[("type", kind)], |out| xml::push_text(out, value))
    };
    entry("default", "numberOfRecords", &search::DEFAULT_RECORDS.to_string());
    entry("default", "numberOfTerms", &scan::DEFAULT_TERMS.to_string());
    entry("default", "contextSet", "dc");
    entry("default", "retrieveSchema", RecordSchema::Marcxml.name());
    entry("setting", "maximumRecords", &search::MOST_RECORDS.to_string());
    entry("setting", "maximumTerms", &scan::MOST_TERMS.to_string());
    for (name, _) in Relation::NAMES {
        entry("supports", "relation", name);
    }
    for (kind, sign) in [
        ("maskingCharacter", "*"),
        ("maskingCharacter", "?"),
        ("anchoring", "^"),
        ("sort", ""),
        ("relationModifier", "relevant"),
    ] {
        entry("supports", kind, sign);
    }
}

fn element(
    out: &mut String,
    name: &str,
    attributes: &[(&str, &str)],
    content: impl FnOnce(&mut String),
) {
    out.extend(["<", name]);
    for (key, value) in attributes {
        out.extend([" ", key, "=\""]);
        xml::push_attribute_value(out, value);
        out.push('"');
    }
    out.push('>');
    content(out);
    out.extend(["</", name, ">"]);
}
