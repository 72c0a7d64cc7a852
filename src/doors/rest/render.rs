//! Records in each shape, one by one and as lists.

use std::borrow::Cow;

use hyper::{StatusCode, header};
use serde_json::Value;

use super::call::Call;
use super::media::{self, FLAVOUR_HEADER, Shape};
use super::paging::{self, MOST_ROWS};
use super::problem::{Answer, Problem};
use super::{biblio_row, deleted, item_row};
use crate::catalog::{Catalog, Refusal, with_items};
use crate::http::{Response, etag};
use crate::limits;
use crate::marc::xml::{MARCXCHANGE, MARCXML};
use crate::marc::{self, Flavour, Format, Record};
use crate::store::records::Stored;

/// What an item's row takes in memory before it is written.
const ITEM_ROW_BYTES: usize = 8 << 10;
const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// One version, in whichever of these shapes the client likes best.
pub fn stored(call: &Call<'_>, stored: &Stored, offers: &[Shape]) -> Answer {
    let (shape, _) = media::negotiate(call.request, offers, Some(stored.flavour))?;
    // The ETag names this record's version, but a danMARC2 row may borrow from other records.
    let may_borrow = shape == Shape::Row && stored.flavour == Flavour::Danmarc2;
    let name = match shape {
        Shape::Row => "row",
        Shape::Marc(format) => format.name(),
        Shape::Text => "text",
    };
    let items = if shows_items(call, shape) { ".items" } else { "" };
    let variant = [name, items, if counts_items(call, shape) { ".count" } else { "" }].concat();
    let response = match etag::not_modified(call.request, stored, &variant).filter(|_| !may_borrow)
    {
        Some(unchanged) => unchanged,
        None => alone(shape, stored.flavour, entry(call, stored, shape)?)
            .with(header::ETAG, &etag::of_variant(stored, &variant)),
    };
    Ok(varying(response))
}

fn varying(response: Response) -> Response {
    response.with(header::VARY, "Accept").with(header::VARY, "x-koha-embed")
}

fn shows_items(call: &Call<'_>, shape: Shape) -> bool {
    call.embeds("items") || (shape != Shape::Row && call.params.is_on("items"))
}

fn counts_items(call: &Call<'_>, shape: Shape) -> bool {
    shape == Shape::Row && call.embeds_count("items")
}

/// A record that is not stored, and so has no row.
pub fn unstored(record: &Record, flavour: Flavour, shape: Shape) -> Answer {
    Ok(alone(shape, flavour, fields(record, flavour, shape).map_err(unwritable)?))
}

pub fn list(
    call: &Call<'_>,
    records: impl Iterator<Item = Result<Stored, Refusal>>,
    shape: Shape,
) -> Answer {
    let collection = |namespace| format!("{DECLARATION}<collection xmlns=\"{namespace}\">\n");
    let (opening, between, closing) = match shape {
        Shape::Row | Shape::Marc(Format::Json) => ("[".into(), ",", "]"),
        Shape::Marc(Format::Marcxml) => (collection(MARCXML), "", "</collection>\n"),
        Shape::Marc(Format::Marcxchange) => (collection(MARCXCHANGE), "", "</collection>\n"),
        // Koha puts a newline between ISO 2709 records, at which strict readers stop.
        Shape::Marc(_) => (String::new(), "", ""),
        Shape::Text => (String::new(), "\n", ""),
    };
    let entries = records.map(|stored| entry(call, &call.seen(stored?)?, shape));
    let body = paging::joined(entries, [&opening, between, closing])?;
    Ok(varying(Response::new(StatusCode::OK, shape.content_type(), body)))
}

fn alone(shape: Shape, flavour: Flavour, mut body: Vec<u8>) -> Response {
    if matches!(shape, Shape::Marc(Format::Marcxml | Format::Marcxchange)) {
        body.splice(..0, DECLARATION.bytes());
    }
    Response::new(StatusCode::OK, shape.content_type(), body)
        .with(FLAVOUR_HEADER, media::flavour_name(flavour))
}

/// A record's row, with nothing embedded.
pub fn row(catalog: &Catalog, stored: &Stored) -> Result<Value, Refusal> {
    let listed = match stored.flavour {
        Flavour::Danmarc2 => Cow::Owned(catalog.as_listed(stored.clone())?),
        _ => Cow::Borrowed(stored),
    };
    let mut row = biblio_row::of(&listed, catalog.policy());
    if stored.deleted {
        row[deleted::DELETED_ON] = row["timestamp"].clone();
    }
    Ok(row)
}

fn embedded_items(stored: &Stored) -> Result<Value, Problem> {
    let Stored { biblionumber, items, .. } = stored;
    if items.len() as u64 > MOST_ROWS {
        let cause = format!(
            "record {biblionumber} has more than {MOST_ROWS} items; ask /biblios/{biblionumber}/items for them in pages"
        );
        return Err(Problem::invalid("x-koha-embed", cause));
    }
    limits::hold(items.len() * ITEM_ROW_BYTES).map_err(Refusal::from)?;
    Ok(items.iter().map(|item| item_row::of(stored, item, item_row::PROPERTIES)).collect())
}

fn entry(call: &Call<'_>, stored: &Stored, shape: Shape) -> Result<Vec<u8>, Problem> {
    if shape == Shape::Row {
        let mut row = row(&call.app.catalog, stored)?;
        if shows_items(call, shape) {
            row["items"] = embedded_items(stored)?;
        }
        if counts_items(call, shape) {
            row["items_count"] = stored.items.len().into();
        }
        return Ok(row.to_string().into());
    }
    let record = match shows_items(call, shape) {
        true => Cow::Owned(with_items(stored)),
        false => Cow::Borrowed(&stored.record),
    };
    fields(&record, stored.flavour, shape)
        .map_err(|cause| unwritable(format!("record {}: {cause}", stored.biblionumber)))
}

fn fields(record: &Record, flavour: Flavour, shape: Shape) -> Result<Vec<u8>, String> {
    let namespace = match shape {
        Shape::Marc(Format::Marcxml) => marc::xml::namespace_for(flavour),
        Shape::Marc(Format::Marcxchange) => MARCXCHANGE,
        Shape::Marc(format) => {
            return marc::to_bytes(record, flavour, format).map_err(|cause| cause.to_string());
        }
        Shape::Row | Shape::Text => return Ok(as_text(record).into()),
    };
    let mut out = String::new();
    marc::xml::write(&mut out, record, namespace);
    Ok((out + "\n").into())
}

/// Koha's layout, with a line for each subfield.
fn as_text(record: &Record) -> String {
    let mut out = format!("LDR {}\n", record.leader);
    for field in &record.fields {
        if field.subfields().is_empty() {
            out.extend([&field.tag, "     ", field.control_value().unwrap_or_default(), "\n"]);
        }
        let mut margin = format!("{} {:2}", field.tag, field.indicators());
        for subfield in field.subfields() {
            out.extend([&margin, " _", &subfield.code, &subfield.value, "\n"]);
            margin.replace_range(.., "      ");
        }
    }
    out
}

fn unwritable(cause: String) -> Problem {
    Problem::new(StatusCode::NOT_ACCEPTABLE, "unwritable_record", cause)
}
