//! Lets pages on the sites that the operator names call the services from a browser.
//!
//! Credentials are never allowed, so the browser adds no cookie or cached login of its own accord.
//! A page logs in by setting the Authorization header.

use std::str::FromStr;

use hyper::header::{self, HeaderValue};
use hyper::{Method, StatusCode, Uri};

use super::{App, Request, Response, Route};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Origin {
    Any,
    /// As a browser writes it: in lower case, and without the scheme's usual port.
    Named(String),
}

impl FromStr for Origin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text == "*" {
            return Ok(Self::Any);
        }
        let named = || {
            let url: Uri = text.to_ascii_lowercase().parse().ok()?;
            let (scheme, site) = (url.scheme_str()?, url.authority()?.as_str());
            let usual_port = if scheme == "https" { ":443" } else { ":80" };
            let site = site.strip_suffix(usual_port).unwrap_or(site);
            let is_bare = url.path() == "/" && !text.contains(['?', '#', '@', '*', ',']);
            is_bare.then(|| Self::Named(format!("{scheme}://{site}")))
        };
        named()
            .ok_or("write a scheme and a host with no path, such as https://opac.example.org, or *")
    }
}

/// Whether the request comes from a page on a site that the operator has named. `*` names none.
pub fn is_from_named_origin(app: &App, request: &Request) -> bool {
    let is_senders = |origin: &Origin| matches!(origin, Origin::Named(it) if request.header(header::ORIGIN) == Some(it));
    app.settings.cors_origins.iter().any(is_senders)
}

fn allowed_origin(app: &App, request: &Request) -> Option<HeaderValue> {
    let origin = request.head.headers.get(header::ORIGIN)?;
    if is_from_named_origin(app, request) {
        return Some(origin.clone());
    }
    app.settings.cors_origins.contains(&Origin::Any).then(|| HeaderValue::from_static("*"))
}

/// The answer to a browser that asks whether a page may make a request, if this is such a question
/// from an allowed origin.
pub fn preflight(app: &App, request: &Request, route: &Route) -> Option<Response> {
    if request.head.method != Method::OPTIONS {
        return None;
    }
    request.header(header::ACCESS_CONTROL_REQUEST_METHOD).and(allowed_origin(app, request))?;
    let response = Response::empty(StatusCode::NO_CONTENT)
        .with(header::ACCESS_CONTROL_ALLOW_METHODS, &route.methods.join(", "))
        .with(header::ACCESS_CONTROL_MAX_AGE, "7200");
    Some(match request.header(header::ACCESS_CONTROL_REQUEST_HEADERS) {
        Some(wanted) => response.with(header::ACCESS_CONTROL_ALLOW_HEADERS, wanted),
        None => response,
    })
}

/// Adds the headers that let the page read the response, refusals included.
pub fn expose(app: &App, request: &Request, response: &mut Response) {
    if app.settings.cors_origins.is_empty() {
        return;
    }
    let headers = &mut response.headers;
    headers.append(header::VARY, HeaderValue::from_static("Origin"));
    if let Some(origin) = allowed_origin(app, request) {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("*"));
    }
}
