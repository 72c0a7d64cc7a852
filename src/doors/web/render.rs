//! Turns templates into responses.

use std::sync::LazyLock;

use hyper::{StatusCode, header};
use include_dir::{Dir, include_dir};
use serde_json::Value;
use tera::{Context, Kwargs, State, Tera, TeraResult};

use crate::http::response::in_url;
use crate::http::{App, Response};

pub static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/templates");

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

/// Parsed when the first page is asked for, so that the server's start does not wait for it.
static TEMPLATES: LazyLock<TeraResult<Tera>> = LazyLock::new(parse);

fn parse() -> TeraResult<Tera> {
    let mut tera = Tera::new();
    tera.register_filter("in_url", |text: &str, _: Kwargs, _: &State| in_url(text));
    tera.register_filter("grouped", |number: u64, _: Kwargs, _: &State| grouped(number));
    let files = FILES.files().filter_map(|file| file.path().to_str().zip(file.contents_utf8()));
    tera.add_raw_templates(files)?;
    Ok(tera)
}

/// `viewer` is what the layout says about the login, or null if that is not known.
pub fn page(
    app: &App,
    status: StatusCode,
    template: &str,
    viewer: &Value,
    content: &Value,
) -> Response {
    let render = |tera: &Tera| {
        let mut context = Context::from_serialize(content)?;
        context.insert("environment", &app.catalog.store().identity().environment);
        context.insert("maintenance", &app.catalog.policy().maintenance);
        context.insert("has_journal", &crate::stand_in::of(app).is_some());
        context.insert("viewer", viewer);
        tera.render(template, &context)
    };
    let rendered = match &*TEMPLATES {
        Ok(tera) => render(tera).map_err(|cause| cause.to_string()),
        Err(cause) => Err(cause.to_string()),
    };
    match rendered {
        Ok(page) => private(Response::new(status, "text/html; charset=utf-8", page)),
        Err(cause) => Response::text(
            StatusCode::INTERNAL_SERVER_ERROR,
            "the page could not be made; the server's log has the cause\n",
        )
        .failed(cause),
    }
}

pub fn json(status: StatusCode, body: &Value) -> Response {
    private(Response::json(status, body))
}

/// Sends the browser on with a GET, so that a reload repeats nothing.
pub fn redirect(address: &str) -> Response {
    private(Response::empty(StatusCode::SEE_OTHER).with(header::LOCATION, address))
}

/// Adds the headers of an answer that holds records or a token.
pub fn private(response: Response) -> Response {
    confined(response).with(header::CACHE_CONTROL, "no-store")
}

pub fn confined(response: Response) -> Response {
    response
        .with(header::CONTENT_SECURITY_POLICY, POLICY)
        .with(header::X_CONTENT_TYPE_OPTIONS, "nosniff")
        .with(header::REFERRER_POLICY, "same-origin")
}

/// The text, if it may be made a link.
pub fn web_address(text: &str) -> Option<&str> {
    let text = text.trim();
    let (scheme, rest) = text.split_once("://")?;
    let is_web = scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https");
    (is_web && !rest.is_empty() && !rest.contains(char::is_whitespace)).then_some(text)
}

/// `7,363,636`
fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
