//! Runs a route's handler on a blocking thread of its lane, and gives up on it when it must.

use std::sync::Arc;
use std::time::Duration;

use hyper::StatusCode;
use tokio::time::sleep;

use super::connection::Client;
use super::threads::spawn_blocking;
use crate::doors;
use crate::http::unpack::{self, Rejection};
use crate::http::{App, Door, Request, Response, Route};
use crate::limits::{Allowance, Capacity, Exceeded, Lane};

const LOOK_FOR_HANGUP_EVERY: Duration = Duration::from_millis(200);
/// A client that has closed only its sending half looks as if it had gone, so it still gets this long.
const HALF_CLOSE_GRACE: Duration = Duration::from_secs(2);
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);

/// A request whose route is known.
pub struct Job<'a> {
    pub app: &'a Arc<App>,
    pub capacity: &'a Capacity,
    pub door: &'static Door,
    pub route: &'static Route,
    pub lane: Lane,
    pub allowance: Arc<Allowance>,
}

impl Job<'_> {
    /// Replaces a body that is compressed or wrapped.
    pub async fn unpack(&self, request: &mut Request) -> Result<(), Rejection> {
        let slot = self.capacity.slot(self.lane).await;
        let (allowance, route, mut copy) = (self.allowance.clone(), self.route, request.clone());
        let work = move || allowance.run(slot, || unpack::unpack(&mut copy, route).map(|()| copy));
        *request = spawn_blocking(self.lane, work).await.map_err(|_| panicked())??;
        Ok(())
    }

    pub async fn handle(&self, request: Arc<Request>) -> Result<Response, Rejection> {
        let slot = self.capacity.slot(self.lane).await;
        let Self { door, route, .. } = *self;
        let (app, allowance) = (self.app.clone(), self.allowance.clone());
        let work = move || -> Result<Response, Exceeded> {
            let response = allowance.run(slot, || {
                unpack::reserve_for_parsing(&request, route)
                    .map(|()| doors::answer(&app, door, route, &request))
            })?;
            // The door has met this as a failure of the store, which it may have worded with HTTP 200.
            allowance.exceeded().map_or(Ok(()), Err)?;
            allowance.send(response.body.len())?;
            Ok(response)
        };
        Ok(spawn_blocking(self.lane, work).await.map_err(|_| panicked())??)
    }

    /// Completes when the request is not worth finishing. The handler stops at its next check.
    pub async fn abandoned(&self, client: &Client, search_timeout: Duration) -> Exceeded {
        let cause = match self.lane {
            Lane::Write | Lane::Import => std::future::pending().await,
            Lane::Probe => {
                sleep(PROBE_TIMEOUT).await;
                Exceeded::Threads
            }
            Lane::Read => hangup(client).await,
            Lane::Search => {
                let gone = tokio::time::timeout(search_timeout, hangup(client));
                gone.await.unwrap_or(Exceeded::Deadline(search_timeout))
            }
        };
        self.allowance.stop(cause)
    }
}

async fn hangup(client: &Client) -> Exceeded {
    while !client.reader.is_closed() {
        sleep(LOOK_FOR_HANGUP_EVERY).await;
    }
    sleep(HALF_CLOSE_GRACE).await;
    Exceeded::ClientGone
}

fn panicked() -> Rejection {
    let cause = "internal error; the server's log has the cause";
    Rejection::Status(StatusCode::INTERNAL_SERVER_ERROR, cause.into())
}
