//! The styles, scripts and icon.

use hyper::{StatusCode, header};

use super::render::{self, FILES};
use crate::http::{App, Request, Response};

pub fn send(app: &App, request: &Request) -> Response {
    let path = &request.captures[0];
    let media_type = match path.rsplit('.').next() {
        Some("css") => Some("text/css; charset=utf-8"),
        Some("js") => Some("text/javascript; charset=utf-8"),
        Some("svg") => Some("image/svg+xml"),
        _ => None,
    };
    let Some((file, media_type)) = FILES.get_file(format!("assets/{path}")).zip(media_type) else {
        return super::refuse(app, request, StatusCode::NOT_FOUND, "there is no such file");
    };
    let etag = format!("\"{:08x}\"", crc32fast::hash(file.contents()));
    let response = match request.header(header::IF_NONE_MATCH) {
        Some(held) if held.contains(&etag) => Response::empty(StatusCode::NOT_MODIFIED),
        _ => Response::new(StatusCode::OK, media_type, file.contents()),
    };
    render::confined(response).with(header::ETAG, &etag).with(header::CACHE_CONTROL, "no-cache")
}
