//! Takes one request to its door.

use std::sync::Arc;
use std::time::Instant;

use bytes::Bytes;
use http_body_util::Full;
use hyper::body::Incoming;
use hyper::{Method, StatusCode, header};
use percent_encoding::percent_decode_str;

use super::body::Bodies;
use super::{Ends, Limits, record};
use crate::api::{self, App, Door, Request, Response, Route};

/// Larger bodies take long enough to parse that they would hold up an async worker.
const SHORTCUT_BYTES: usize = 8 << 10;

pub struct Dispatcher {
    app: Arc<App>,
    router: matchit::Router<(&'static Door, &'static Route)>,
    bodies: Bodies,
}

impl Dispatcher {
    pub fn new(app: Arc<App>, limits: Limits) -> Self {
        let mut router = matchit::Router::new();
        for door in api::DOORS {
            for (prefix, route) in door
                .prefixes
                .iter()
                .flat_map(|prefix| door.routes.iter().map(move |route| (prefix, route)))
            {
                router
                    .insert(format!("{prefix}{}", route.path), (door, route))
                    .expect("no two routes have the same path");
            }
        }
        Self { app, router, bodies: Bodies::new(limits.body_timeout) }
    }

    pub async fn answer(
        &self,
        request: hyper::Request<Incoming>,
        ends: Ends,
    ) -> hyper::Response<Full<Bytes>> {
        let started = Instant::now();
        let (head, body) = request.into_parts();
        let request = Request {
            head,
            body: Bytes::new(),
            captures: Vec::new(),
            peer: ends.peer.ip().to_canonical(),
            local: ends.local,
        };
        let (request, response) = self.route(request, body).await;
        let Response { status, headers, body, .. } = record::call(&request, response, started);
        let mut response = hyper::Response::new(Full::new(body));
        (*response.status_mut(), *response.headers_mut()) = (status, headers);
        response
    }

    async fn route(&self, mut request: Request, body: Incoming) -> (Request, Response) {
        let path = request.head.uri.path();
        let Ok(found) =
            self.router.at(path).or_else(|_| self.router.at(path.trim_end_matches('/')))
        else {
            let response = self.not_found(&request);
            return (request, response);
        };
        let (door, route) = *found.value;
        request.captures = found
            .params
            .iter()
            .map(|(_, value)| percent_decode_str(value).decode_utf8_lossy().into_owned())
            .collect();
        let refuse = |request: &Request, status, cause: &str| {
            (door.refuse)(&self.app, request, status, cause).failed(cause)
        };
        let method =
            if request.head.method == Method::HEAD { "GET" } else { request.head.method.as_str() };
        if !route.methods.contains(&method) {
            let response = refuse(&request, StatusCode::METHOD_NOT_ALLOWED, "Method not allowed");
            return (request, response.with(header::ALLOW, &route.methods.join(", ")));
        }
        let _share = match self.bodies.read(body).await {
            Ok((bytes, share)) => {
                request.body = bytes;
                share
            }
            Err((status, cause)) => {
                let response = refuse(&request, status, &cause).with(header::CONNECTION, "close");
                return (request, response);
            }
        };
        let shortcut = route.shortcut.filter(|_| request.body.len() <= SHORTCUT_BYTES);
        if let Some(response) = shortcut.and_then(|shortcut| shortcut(&self.app, &request)) {
            return (request, response);
        }
        let (app, shared) = (self.app.clone(), Arc::new(request));
        let request = shared.clone();
        let handled = tokio::task::spawn_blocking(move || (route.handle)(&app, &request)).await;
        let response = handled.unwrap_or_else(|_| {
            refuse(
                &shared,
                StatusCode::INTERNAL_SERVER_ERROR,
                "internal error; the server's log has the cause",
            )
        });
        (Arc::unwrap_or_clone(shared), response)
    }

    /// In the words of the door whose prefix the path has, if any has it.
    fn not_found(&self, request: &Request) -> Response {
        let path = request.head.uri.path();
        let is_under = |prefix: &&str| {
            !prefix.is_empty()
                && path.strip_prefix(*prefix).is_some_and(|rest| rest.starts_with('/'))
        };
        let door = api::DOORS.iter().find(|door| door.prefixes.iter().any(is_under));
        let refuse = door.map_or(
            api::refuse_as_text as fn(&App, &Request, StatusCode, &str) -> Response,
            |door| door.refuse,
        );
        refuse(
            &self.app,
            request,
            StatusCode::NOT_FOUND,
            "there is nothing at this address; the home page lists the services",
        )
    }
}
