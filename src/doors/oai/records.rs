//! The metadata formats, the names of sets, and one record in a reply.

use super::arguments::is_unreserved;
use super::{Call, Error, datestamp};
use crate::catalog::{for_the_public, with_items};
use crate::marc::xml::{MARCXCHANGE, MARCXML, namespace_for};
use crate::marc::{self, Record, dublin_core, quoted};
use crate::store::records::Stored;
use crate::xml;

const OAI_DC: &str = "http://www.openarchives.org/OAI/2.0/oai_dc/";

pub struct Metadata {
    pub prefix: &'static str,
    pub namespace: &'static str,
}

/// Koha knows MARCXML by both of the first two names.
pub const FORMATS: &[Metadata] = &[
    Metadata { prefix: "marcxml", namespace: MARCXML },
    Metadata { prefix: "marc21", namespace: MARCXML },
    Metadata { prefix: "marcxchange", namespace: MARCXCHANGE },
    Metadata { prefix: "oai_dc", namespace: OAI_DC },
];

impl Metadata {
    pub fn named(prefix: &str) -> Result<&'static Self, Error> {
        FORMATS.iter().find(|format| format.prefix == prefix).ok_or_else(|| {
            let all: Vec<_> = FORMATS.iter().map(|format| format.prefix).collect();
            let cause = format!("{} is not a format; use {}", quoted(prefix), all.join(", "));
            Error::Protocol("cannotDisseminateFormat", cause)
        })
    }
}

pub fn schema_of(namespace: &str) -> &'static str {
    match namespace {
        MARCXML => "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd",
        MARCXCHANGE => "http://www.loc.gov/standards/iso25577/marcxchange-1-1.xsd",
        _ => "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
    }
}

/// A library's number. An owner in 996 *a may be any text, and is percent-encoded with `~` for `%`.
pub fn set_of(library: &str) -> String {
    let mut set = String::new();
    for byte in library.bytes() {
        match byte {
            _ if is_unreserved(byte) && byte != b'~' => set.push(byte.into()),
            _ => set += &format!("~{byte:02X}"),
        }
    }
    set
}

pub fn library_of(set: &str) -> String {
    percent_encoding::percent_decode_str(&set.replace('~', "%")).decode_utf8_lossy().into()
}

/// A suppressed record is deleted to the public, so that a harvester which has it lets it go.
fn is_deleted(call: &Call<'_>, stored: &Stored) -> bool {
    stored.deleted || (call.caller.is_none() && stored.is_suppressed())
}

pub fn write_header(out: &mut String, call: &Call<'_>, stored: &Stored) {
    out.push_str(if is_deleted(call, stored) { "<header status=\"deleted\">" } else { "<header>" });
    let prefix = &call.app.settings.oai.identifier_prefix;
    xml::push_element(out, "identifier", &format!("{prefix}:{}", stored.biblionumber));
    xml::push_element(out, "datestamp", &datestamp(stored.changed));
    xml::push_element(out, "setSpec", &set_of(&stored.library));
    out.push_str("</header>");
}

pub fn write(out: &mut String, call: &Call<'_>, stored: Stored, metadata: &Metadata) {
    out.push_str("<record>");
    write_header(out, call, &stored);
    if !is_deleted(call, &stored) {
        out.push_str("<metadata>");
        match metadata.namespace {
            OAI_DC => write_dublin_core(out, &stored),
            asked => {
                // MARCXML's schema does not allow danMARC2's subfield codes, nor its 001.
                let namespace =
                    if asked == MARCXML { namespace_for(stored.flavour) } else { asked };
                let record = match stored.items.is_empty() {
                    true => stored.record,
                    false => with_items(&for_the_public(stored)),
                };
                write_marc(out, &record, namespace);
            }
        }
        out.push_str("</metadata>");
    }
    out.push_str("</record>\n");
}

/// The protocol wants it on the root of the metadata. It declares its own prefix, so that a
/// harvester can cut the element out whole.
fn schema_location(namespace: &str) -> String {
    let declaration = " xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"";
    [declaration, " xsi:schemaLocation=\"", namespace, " ", schema_of(namespace), "\""].concat()
}

fn write_marc(out: &mut String, record: &Record, namespace: &str) {
    let start = out.len();
    marc::xml::write(out, record, namespace);
    if let Some(end_of_tag) = out[start..].find('>') {
        out.insert_str(start + end_of_tag, &schema_location(namespace));
    }
}

fn write_dublin_core(out: &mut String, stored: &Stored) {
    out.extend(["<oai_dc:dc xmlns:oai_dc=\"", OAI_DC, "\" xmlns:dc=\"", dublin_core::ELEMENTS]);
    out.extend(["\"", &schema_location(OAI_DC), ">"]);
    dublin_core::write(out, &stored.record, stored.flavour);
    out.push_str("</oai_dc:dc>");
}
