//! The commonest call, an empty `build`, answered on the async worker when the login and the number
//! are already in memory. Whatever this declines goes the ordinary way, in `build.rs`.

use std::cell::RefCell;
use std::sync::Arc;

use compact_str::ToCompactString;
use jiff::civil::Date;

use super::build::{Call, read, reply_ok};
use super::login;
use super::operations::Bibliographic;
use crate::catalog::today;
use crate::http::envelope::Envelope;
use crate::http::{App, Note, Request, Response};
use crate::marc;
use crate::marc::xml::MARCXCHANGE;
use crate::schema::Schema;

pub fn answer(app: &App, request: &Request) -> Option<Response> {
    // Looking up a session would block.
    if request.only_reads() || request.header(crate::http::access::TOKEN_HEADER).is_some() {
        return None;
    }
    let mut envelope = Envelope::of(request);
    let mut call = read(request, &mut envelope).ok()?;
    match call.sent.take().map(Bibliographic::into_record) {
        None | Some(Ok(None)) => serve(app, request, &envelope, call),
        Some(_) => None,
    }
}

fn serve(app: &App, request: &Request, envelope: &Envelope, call: Call) -> Option<Response> {
    let by = match login::outside_body(app, request, envelope).ok()? {
        Some(login) => (&app.auth.recall(&login, request.peer)?).into(),
        None => app.catalog.builder_without_login(request.peer)?,
    };
    let schema = app.catalog.schema(&call.schema).ok().filter(|schema| schema.draws_number())?;
    let number = app.catalog.draw_reserved(&by, &schema)?.to_compact_string();
    let mut response =
        reply_ok(envelope, call.extra.as_deref(), |out| write_template(out, &schema, &number));
    response.note = Note {
        operation: "build",
        tracking_id: call.tracking_id,
        library: Some(by.library),
        schema: Some(schema.name.as_str().into()),
        number: Some(number),
        ..Note::default()
    };
    Some(response)
}

/// A schema's template as XML, cut where the number goes.
struct Printed {
    schema: Arc<Schema>,
    /// A MARC 21 template holds the date.
    day: Date,
    pieces: Vec<String>,
}

fn write_template(out: &mut String, schema: &Arc<Schema>, number: &str) {
    const MOST_KEPT: usize = 64;
    /// A private-use character, which no schema has.
    const GAP: &str = "\u{F0000}";
    thread_local!(static PRINTED: RefCell<Vec<Printed>> = const { RefCell::new(Vec::new()) });
    let day = today();
    PRINTED.with_borrow_mut(|kept| {
        let found = kept
            .iter()
            .position(|printed| Arc::ptr_eq(&printed.schema, schema) && printed.day == day);
        let place = found.unwrap_or_else(|| {
            let mut whole = String::new();
            marc::xml::write(&mut whole, &schema.template(Some(GAP), day), MARCXCHANGE);
            kept.truncate(MOST_KEPT - 1);
            kept.insert(
                0,
                Printed {
                    schema: schema.clone(),
                    day,
                    pieces: whole.split(GAP).map(Into::into).collect(),
                },
            );
            0
        });
        for (index, piece) in kept[place].pieces.iter().enumerate() {
            out.extend([if index == 0 { "" } else { number }, piece]);
        }
    });
}
