//! Takes one request to its door.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use bytes::Bytes;
use http_body_util::Full;
use hyper::body::Incoming;
use hyper::header::{self, HeaderName};
use hyper::{Method, StatusCode};
use percent_encoding::percent_decode_str;
use uuid::Uuid;

use super::body::Bodies;
use super::clerks::Clerks;
use super::connection::Ends;
use super::{Options, access_log, forwarded};
use crate::doors;
use crate::http::Failure;
use crate::http::{App, Door, Exchange, Request, Response, Route};
use crate::stand_in::faults;

/// Larger bodies take long enough to parse that they would hold up an async worker.
const SHORTCUT_BYTES: usize = 8 << 10;
const TRACKING_HEADER: HeaderName = HeaderName::from_static("x-tracking-id");

pub struct Dispatcher {
    app: Arc<App>,
    router: matchit::Router<(&'static Door, &'static Route)>,
    bodies: Bodies,
    clerks: Clerks,
    pub options: Options,
}

impl Dispatcher {
    pub fn new(app: Arc<App>, options: Options) -> Self {
        let mut router = matchit::Router::new();
        for door in doors::all(&app) {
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
        let bodies = Bodies::new(options.limits.body_timeout);
        Self { app, router, bodies, clerks: Clerks::new(options.clerks), options }
    }

    /// An error makes hyper close the connection without a word.
    pub async fn answer(
        &self,
        request: hyper::Request<Incoming>,
        ends: Ends,
    ) -> Result<hyper::Response<Full<Bytes>>, Failure> {
        let started = Instant::now();
        let (head, body) = request.into_parts();
        let mut request = Request {
            secure: self.options.tls.is_some(),
            ..Request::new(head, ends.peer, ends.local)
        };
        forwarded::apply(&mut request, &self.options.proxies);
        let (request, response) = self.route(request, body).await;
        let fault = request.fault.get().and_then(Option::as_ref);
        let dropped = fault.is_some_and(|fault| matches!(fault.failure, Some(Failure::Drop)));
        // Noted before any delay, so that a client who gives up finds its call in the journal.
        let Response { status, headers, body, .. } =
            self.note(&request, response, started, dropped);
        if let Some(fault) = fault {
            tokio::time::sleep(fault.delay).await;
        }
        if dropped {
            return Err(Failure::Drop);
        }
        let mut response = hyper::Response::new(Full::new(body));
        (*response.status_mut(), *response.headers_mut()) = (status, headers);
        Ok(response)
    }

    /// Gives the call its tracking id, and tells the log, the metrics and the journal.
    fn note(
        &self,
        request: &Request,
        mut response: Response,
        started: Instant,
        dropped: bool,
    ) -> Response {
        let (own, mut fresh) = (response.note.tracking_id.take(), Uuid::encode_buffer());
        let own = own.as_deref().or_else(|| request.header(TRACKING_HEADER));
        let tracking_id = match own.filter(|own| !own.is_empty()) {
            Some(own) => access_log::clip(own),
            None => Uuid::new_v4().hyphenated().encode_lower(&mut fresh),
        };
        let response = response.with(TRACKING_HEADER, tracking_id);
        let (ended, took) = (SystemTime::now(), started.elapsed());
        let exchange = Exchange { request, response: &response, tracking_id, ended, took, dropped };
        if let Some(format) = self.options.request_log {
            access_log::write(format, &exchange);
        }
        doors::note(&self.app, &exchange);
        response
    }

    async fn route(&self, mut request: Request, body: Incoming) -> (Request, Response) {
        let path = request.head.uri.path();
        // Clients join a base address and a path with a slash too many, and Apache lets that pass.
        let tidy = OnceCell::new();
        let tidied =
            || path.split('/').filter(|part| !part.is_empty()).flat_map(|part| ["/", part]);
        let Ok(found) = self
            .router
            .at(path)
            .or_else(|_| self.router.at(tidy.get_or_init(|| tidied().collect::<String>())))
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
        let shortcut = route
            .shortcut
            .filter(|_| request.body.len() <= SHORTCUT_BYTES && faults::armed(&self.app).is_none());
        if let Some(response) = shortcut.and_then(|shortcut| shortcut(&self.app, &request)) {
            return (request, response);
        }
        let (sender, early) = tokio::sync::oneshot::channel();
        request.early = Some(Arc::new(Some(sender).into()));
        let (app, shared) = (self.app.clone(), Arc::new(request));
        let request = shared.clone();
        let handled = self.clerks.run(move || doors::answer(&app, door, route, &request));
        let response = tokio::select! {
            biased;
            Ok(early) = early => early,
            handled = handled => handled.unwrap_or_else(|| {
                let cause = "internal error; the server's log has the cause";
                refuse(&shared, StatusCode::INTERNAL_SERVER_ERROR, cause)
            }),
        };
        (Arc::unwrap_or_clone(shared), response)
    }

    /// In the words of the door whose prefix the path has, if any has it.
    fn not_found(&self, request: &Request) -> Response {
        let path = request.head.uri.path();
        let is_under = |prefix: &&str| {
            !prefix.is_empty()
                && path.strip_prefix(*prefix).is_some_and(|rest| rest.starts_with('/'))
        };
        let door = doors::all(&self.app).find(|door| door.prefixes.iter().any(is_under));
        let refuse = door.map_or(
            doors::refuse_stray as fn(&App, &Request, StatusCode, &str) -> Response,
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
