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

use super::connection::Client;
use super::handler::Job;
use super::{Options, access_log, body, forwarded};
use crate::catalog::Outage;
use crate::doors;
use crate::http::status::A_MOMENT;
use crate::http::unpack::{self, Rejection};
use crate::http::{App, Door, Exchange, Failure, Request, Response, Route, cors, tracking};
use crate::limits::{Allowance, Capacity, Exceeded, Lane};
use crate::stand_in::faults;

/// Larger bodies take long enough to parse that they would hold up an async worker.
const SHORTCUT_BYTES: usize = 8 << 10;
const TRACKING_HEADER: HeaderName = HeaderName::from_static(tracking::HEADER);

pub struct Dispatcher {
    app: Arc<App>,
    router: matchit::Router<(&'static Door, &'static Route)>,
    capacity: Arc<Capacity>,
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
        let capacity = Arc::new(Capacity::new(options.limits.request_memory));
        Self { app, router, capacity, options }
    }

    /// An error makes hyper close the connection without a word.
    pub async fn answer(
        &self,
        request: hyper::Request<Incoming>,
        client: &Client,
    ) -> Result<hyper::Response<Full<Bytes>>, Failure> {
        let started = Instant::now();
        let (head, body) = request.into_parts();
        let mut request = Request {
            secure: self.options.tls.is_some(),
            ..Request::new(head, client.peer, client.local)
        };
        forwarded::apply(&mut request, &self.options.proxies);
        let (request, mut response) = self.route(request, body, client).await;
        cors::expose(&self.app, &request, &mut response);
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
        response: Response,
        started: Instant,
        dropped: bool,
    ) -> Response {
        let own =
            tracking::id(request, &response.note).map(|own| access_log::clip(&own).to_owned());
        let mut fresh = Uuid::encode_buffer();
        let tracking_id = match &own {
            Some(own) => own.as_str(),
            None => Uuid::new_v4().hyphenated().encode_lower(&mut fresh),
        };
        let response = response.with(TRACKING_HEADER, tracking_id);
        let (ended, took) = (SystemTime::now(), started.elapsed());
        let exchange = Exchange { request, response: &response, tracking_id, ended, took, dropped };
        access_log::write(&exchange);
        doors::note(&self.app, &exchange);
        response
    }

    async fn route(
        &self,
        mut request: Request,
        body: Incoming,
        client: &Client,
    ) -> (Request, Response) {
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
            return self.turn_away(request, body, response).await;
        };
        let (door, route) = *found.value;
        request.captures = found
            .params
            .iter()
            .map(|(_, value)| percent_decode_str(value).decode_utf8_lossy().into_owned())
            .collect();
        if let Some(response) = cors::preflight(&self.app, &request, route) {
            return (request, response);
        }
        let method =
            if request.head.method == Method::HEAD { "GET" } else { request.head.method.as_str() };
        if !route.methods.contains(&method) {
            let rejection =
                Rejection::Status(StatusCode::METHOD_NOT_ALLOWED, "Method not allowed".into());
            let response = self.refuse(door, &request, rejection);
            let response = response.with(header::ALLOW, &route.methods.join(", "));
            return self.turn_away(request, body, response).await;
        }
        let (app, capacity, lane) = (&self.app, &self.capacity, (route.lane)(&request));
        let allowance = Arc::new(Allowance::new(capacity.clone(), lane));
        let job = Job { app, capacity, door, route, lane, allowance };
        if let Err(rejection) = self.receive(&job, &mut request, body).await {
            let response = self.refuse(door, &request, rejection);
            return (request, response.with(header::CONNECTION, "close"));
        }
        let shortcut = route
            .shortcut
            .filter(|_| request.body.len() <= SHORTCUT_BYTES && faults::armed(app).is_none());
        match shortcut.and_then(|shortcut| shortcut(app, &request)) {
            Some(response) => (request, response),
            None => self.handle(job, request, client).await,
        }
    }

    /// Only the journal has a use for the body of a call to a wrong address.
    async fn turn_away(
        &self,
        mut request: Request,
        body: Incoming,
        response: Response,
    ) -> (Request, Response) {
        if self.app.settings.test_controls {
            let allowance = Allowance::new(self.capacity.clone(), Lane::Read);
            let read = body::read(body, &allowance, self.options.limits.body_timeout).await;
            request.body = read.unwrap_or_default();
        }
        (request, response)
    }

    async fn receive(
        &self,
        job: &Job<'_>,
        request: &mut Request,
        body: Incoming,
    ) -> Result<(), Rejection> {
        request.body = body::read(body, &job.allowance, self.options.limits.body_timeout).await?;
        if unpack::is_packed(request) { job.unpack(request).await } else { Ok(()) }
    }

    async fn handle(
        &self,
        job: Job<'_>,
        mut request: Request,
        client: &Client,
    ) -> (Request, Response) {
        let (sender, early) = tokio::sync::oneshot::channel();
        request.early = Some(Arc::new(Some(sender).into()));
        let request = Arc::new(request);
        let handled = tokio::select! {
            biased;
            Ok(early) = early => Ok(early),
            handled = job.handle(request.clone()) => handled,
            cause = job.abandoned(client, self.options.limits.search_timeout) => Err(cause.into()),
        };
        let response = match handled {
            Ok(reply) => Response { body: body::charged(reply.body, job.allowance), ..reply },
            Err(rejection) => self.refuse(job.door, &request, rejection),
        };
        (Arc::unwrap_or_clone(request), response)
    }

    fn refuse(&self, door: &Door, request: &Request, rejection: Rejection) -> Response {
        let word = |status, cause: &str| (door.refuse)(&self.app, request, status, cause);
        match rejection {
            Rejection::Status(status, cause) => word(status, &cause).failed(cause),
            Rejection::Exceeded(cause) => {
                let message = Outage::from(cause).message().word(self.app.language(request, None));
                let response = word(StatusCode::SERVICE_UNAVAILABLE, &message).failed(cause);
                if cause == Exceeded::TooLarge { response } else { response.retry_after(A_MOMENT) }
            }
        }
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
        let cause = "there is nothing at this address; the home page lists the services";
        refuse(&self.app, request, StatusCode::NOT_FOUND, cause).failed(cause)
    }
}
