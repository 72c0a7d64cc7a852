//! Failures on demand.
//!
//! A door calls [`strike`] once it knows who asks for what, and before it changes anything. If
//! that stops the call, the door words the failures that its protocol has words for. The server
//! then calls [`conclude`], which does the rest, and also catches the calls that never asked and
//! cannot have changed anything.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hyper::StatusCode;
use parking_lot::Mutex;

use crate::http::status::A_MOMENT;
use crate::http::{App, Door, Failure, Fault, Note, Request, Response, tracking};

pub const MOST_WAITING: usize = 1000;
/// Stands for every operation.
pub const ANY_OPERATION: &str = "*";

/// Of the calls that fit a fault, so many pass first, and so many then meet it.
#[derive(Clone, Copy)]
pub struct Calls {
    pub skip: u64,
    pub count: u64,
}

#[derive(Clone)]
pub struct Waiting {
    pub id: u64,
    pub calls_left: Calls,
    pub fault: Arc<Fault>,
}

#[derive(Default)]
pub struct Faults {
    /// Whether any is waiting. This is all that an undisturbed call looks at.
    armed: AtomicBool,
    queue: Mutex<Queue>,
}

#[derive(Default)]
struct Queue {
    waiting: Vec<Waiting>,
    last_id: u64,
}

impl Faults {
    /// Orders a fault for so many calls, unless too many are waiting already.
    pub fn add(&self, fault: Fault, calls_left: Calls) -> Option<Waiting> {
        self.edit(|queue| {
            (queue.waiting.len() < MOST_WAITING).then(|| {
                queue.last_id += 1;
                let added = Waiting { id: queue.last_id, calls_left, fault: Arc::new(fault) };
                queue.waiting.push(added.clone());
                added
            })
        })
    }

    pub fn waiting(&self) -> Vec<Waiting> {
        self.queue.lock().waiting.clone()
    }

    /// Whether it was still waiting.
    pub fn remove(&self, id: u64) -> bool {
        self.edit(|queue| queue.waiting.extract_if(.., |waiting| waiting.id == id).count() > 0)
    }

    pub fn clear(&self) {
        self.edit(|queue| *queue = Queue::default());
    }

    /// Uses up one call of the oldest fault that fits and has none left to skip. Every fault that
    /// fits and is still skipping counts the call, so that each counts from when it was ordered.
    fn take(&self, fits: impl Fn(&Fault) -> bool) -> Option<Arc<Fault>> {
        self.edit(|queue| {
            let mut taken = None;
            for Waiting { calls_left, fault, .. } in &mut queue.waiting {
                if calls_left.skip > 0 {
                    calls_left.skip -= u64::from(fits(fault));
                } else if taken.is_none() && fits(fault) {
                    calls_left.count -= 1;
                    taken = Some(fault.clone());
                }
            }
            queue.waiting.retain(|waiting| waiting.calls_left.count > 0);
            taken
        })
    }

    fn edit<T>(&self, change: impl FnOnce(&mut Queue) -> T) -> T {
        let mut queue = self.queue.lock();
        let outcome = change(&mut queue);
        self.armed.store(!queue.waiting.is_empty(), Ordering::Release);
        outcome
    }
}

impl Fault {
    fn is_for(
        &self,
        app: &App,
        note: &Note,
        schema: Option<&str>,
        tracking_id: Option<&str>,
    ) -> bool {
        // An alias or a framework code is as good as the schema's own name.
        let own_name = |name: &str| {
            let name = app.catalog.policy().schema_named(name).unwrap_or(name);
            app.catalog.schema(name).map_or(name.into(), |schema| schema.name.to_string())
        };
        (self.operation == ANY_OPERATION || self.operation.eq_ignore_ascii_case(note.operation))
            && self.library.as_deref().is_none_or(|it| note.library.as_deref() == Some(it))
            && self.tracking_id.as_deref().is_none_or(|it| tracking_id == Some(it))
            && self.schema.as_deref().is_none_or(|it| schema.map(own_name) == Some(own_name(it)))
    }
}

/// The faults, if any is waiting.
pub fn armed(app: &App) -> Option<&Faults> {
    let faults = &super::of(app)?.faults;
    faults.armed.load(Ordering::Acquire).then_some(faults)
}

/// Stops the call if a failure is ordered for it. `note` has its operation and library, and
/// `schema` is the one that it names.
pub fn strike(
    app: &App,
    request: &Request,
    note: &Note,
    schema: Option<&str>,
) -> Result<(), Failure> {
    let find = || {
        let (faults, tracking_id) = (armed(app)?, tracking::id(request, note));
        faults.take(|fault| fault.is_for(app, note, schema, tracking_id.as_deref()))
    };
    let fault = request.fault.get_or_init(find);
    fault.as_ref().and_then(|fault| fault.failure.clone()).map_or(Ok(()), Err)
}

/// Gives the answer its final form, if a fault has met the call. What is left to the server is the
/// fault's delay, and dropping the connection.
pub fn conclude(app: &App, door: &Door, request: &Request, mut response: Response) -> Response {
    let door_has_asked = request.fault.get().is_some();
    let fault = request.fault.get_or_init(|| strike_late(app, request, &response.note));
    let Some(failure) = fault.as_ref().and_then(|fault| fault.failure.as_ref()) else {
        return response;
    };
    let status = match failure {
        Failure::HttpStatus(status) => Some(*status),
        Failure::SoapFault(_) => Some(StatusCode::INTERNAL_SERVER_ERROR),
        _ if door_has_asked => None,
        Failure::ExpiredSession => Some(StatusCode::UNAUTHORIZED),
        _ => Some(StatusCode::SERVICE_UNAVAILABLE),
    };
    let mut note = std::mem::take(&mut response.note);
    if let Some(status) = status {
        let refusal =
            Response { status, ..(door.refuse)(app, request, status, &failure.to_string()) };
        response = match status {
            StatusCode::UNAUTHORIZED => refusal.challenge(),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                refusal.retry_after(A_MOMENT)
            }
            _ => refusal,
        };
    }
    note.failure = Some(format!("injected: {failure}"));
    Response { note, ..response }
}

fn strike_late(app: &App, request: &Request, note: &Note) -> Option<Arc<Fault>> {
    let faults = armed(app).filter(|_| note.is_of_a_service())?;
    let changed_nothing = request.only_reads() || note.failure.is_some();
    let tracking_id = tracking::id(request, note);
    faults.take(|fault| {
        let possible = match fault.failure {
            None => true,
            Some(Failure::BuildStatus(_) | Failure::Update(_)) => false,
            Some(_) => changed_nothing,
        };
        possible && fault.is_for(app, note, note.schema.as_deref(), tracking_id.as_deref())
    })
}
