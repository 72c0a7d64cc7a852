//! The record schemas, and one hit in a reply.

use super::reply::Reply;
use crate::catalog::with_items;
use crate::marc::{self, Flavour, dublin_core};
use crate::search::{Diagnostic, Error};
use crate::store::records::Stored;
use crate::xml;

const EXTRA_NAMESPACE: &str = "urn:marcsmith:sru:1";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RecordSchema {
    Marcxml,
    Marcxchange,
    DublinCore,
}

impl RecordSchema {
    pub const ALL: [Self; 3] = [Self::Marcxml, Self::Marcxchange, Self::DublinCore];

    pub fn named(name: Option<&str>) -> Result<Self, Error> {
        let Some(name) = name else { return Ok(Self::Marcxml) };
        let has_it = |schema: &Self| schema.names().iter().any(|it| it.eq_ignore_ascii_case(name));
        Self::ALL.into_iter().find(has_it).ok_or_else(|| {
            Error::about(
                Diagnostic::RecordSchema,
                name,
                "is not a record schema; use marcxml, marcxchange or dc",
            )
        })
    }

    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    pub fn identifier(self) -> &'static str {
        self.names()[1]
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Marcxml => "MARCXML, or marcXchange for a danMARC2 record",
            Self::Marcxchange => "marcXchange",
            Self::DublinCore => "Dublin Core",
        }
    }

    /// The short name, the identifier, and then what else clients call it.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Marcxml => &[
                "marcxml",
                "info:srw/schema/1/marcxml-v1.1",
                "marc",
                "marc21",
                "marc21-xml",
                marc::xml::MARCXML,
            ],
            Self::Marcxchange => {
                &["marcxchange", marc::xml::MARCXCHANGE, "info:srw/schema/9/marcxchange"]
            }
            Self::DublinCore => {
                &["dc", "info:srw/schema/1/dc-v1.1", "dublincore", dublin_core::ELEMENTS]
            }
        }
    }
}

pub fn write(
    reply: &mut Reply<'_>,
    mut stored: Stored,
    asked: RecordSchema,
    as_string: bool,
    position: usize,
) {
    // MARCXML's schema does not allow danMARC2's subfield codes, nor its 001.
    let schema = match (asked, stored.flavour) {
        (RecordSchema::Marcxml, Flavour::Danmarc2) => RecordSchema::Marcxchange,
        _ => asked,
    };
    if !stored.items.is_empty() {
        stored.record = with_items(&stored);
    }
    reply.element("record", |reply| {
        reply.record(schema.identifier(), as_string, |out| match schema {
            RecordSchema::Marcxml => marc::xml::write(out, &stored.record, marc::xml::MARCXML),
            RecordSchema::Marcxchange => {
                marc::xml::write(out, &stored.record, marc::xml::MARCXCHANGE)
            }
            RecordSchema::DublinCore => {
                out.push_str("<srw_dc:dc xmlns:srw_dc=\"info:srw/schema/1/dc-schema\"");
                out.extend([" xmlns:dc=\"", dublin_core::ELEMENTS, "\">"]);
                dublin_core::write(out, &stored.record, stored.flavour);
                out.push_str("</srw_dc:dc>");
            }
        });
        reply.number("recordPosition", position);
        // More than one element, because sruthi fails on a lone one that holds only text.
        reply.element("extraRecordData", |reply| {
            let mut digits = itoa::Buffer::new();
            let facts = [
                ("biblionumber", digits.format(stored.biblionumber)),
                ("flavour", stored.flavour.name()),
                ("library", &stored.library),
            ];
            for (name, value) in facts {
                reply.out.extend(["<", name, " xmlns=\"", EXTRA_NAMESPACE, "\">"]);
                xml::push_text(reply.out, value);
                reply.out.extend(["</", name, ">"]);
            }
        });
    });
}
