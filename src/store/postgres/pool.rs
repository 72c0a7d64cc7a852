//! A server's few connections, and what it does while the database is away.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::Address;
use super::connection::{ANSWER, Answer, Connection, Failure, Session};
use crate::store::{Error, Result};

/// Ten servers stay below PostgreSQL's default of 100 connections.
const CONNECTIONS: usize = 8;
/// While the database is silent one caller at a time tries it, and the others wait this long for news.
const WAIT_IN_SILENCE: Duration = Duration::from_millis(500);

pub struct Pool {
    address: Address,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    idle: Vec<Connection>,
    leased: usize,
    /// How the latest exchange failed, if it did.
    trouble: Option<Failure>,
}

/// The right to one connection. After a failure it holds that instead, for every later use.
pub struct Lease {
    pool: Arc<Pool>,
    connection: RefCell<Result<Connection, Failure>>,
}

impl Pool {
    pub fn new(address: Address, first: Connection) -> Arc<Self> {
        let state = Mutex::new(State { idle: vec![first], leased: 0, trouble: None });
        Arc::new(Self { address, state, changed: Condvar::new() })
    }

    /// A connection on which `opening` has succeeded. It must be harmless to repeat, because a
    /// connection that died while it was idle is replaced and it is run again.
    pub fn lease<T>(
        self: &Arc<Self>,
        opening: impl AsyncFn(&Session) -> Answer<T>,
    ) -> Result<(Lease, T)> {
        let idle = self.wait_for_room()?;
        let mut lease = Lease { pool: self.clone(), connection: Err(Failure::Silent).into() };
        let open = |connection: Connection| {
            connection.run(ANSWER, &opening).map(|answer| (connection, answer))
        };
        let opened = match idle.map(open) {
            None | Some(Err(Failure::Refused(_))) => Connection::open(&self.address).and_then(open),
            Some(opened) => opened,
        };
        let (connection, answer) = self.note(opened)?;
        *lease.connection.get_mut() = Ok(connection);
        Ok((lease, answer))
    }

    fn wait_for_room(&self) -> Result<Option<Connection>> {
        let (arrived, mut state) = (Instant::now(), self.state.lock());
        loop {
            let (room, patience) = match state.trouble {
                Some(Failure::Silent) => (1, WAIT_IN_SILENCE),
                _ => (CONNECTIONS, ANSWER),
            };
            if state.leased < room {
                state.leased += 1;
                return Ok(state.idle.pop());
            }
            if arrived.elapsed() >= patience {
                return Err(Failure::Silent.into());
            }
            self.changed.wait_until(&mut state, arrived + patience);
        }
    }

    /// Keeps track of whether the database is there. The log gets a line when that changes.
    fn note<T>(&self, outcome: Result<T, Failure>) -> Result<T> {
        let mut state = self.state.lock();
        match (&state.trouble, &outcome) {
            (None, Ok(_)) => return Ok(outcome?),
            (None, Err(failure)) => tracing::error!("{} has failed: {failure}", self.address),
            (Some(_), Ok(_)) => tracing::info!("{} is back", self.address),
            (Some(_), Err(_)) => {}
        }
        state.trouble = outcome.as_ref().err().cloned();
        if outcome.is_err() {
            state.idle.clear();
        }
        self.changed.notify_all();
        Ok(outcome?)
    }
}

impl Lease {
    /// Fails if an earlier exchange has.
    pub fn check(&self) -> Result<()> {
        Ok(self.connection.borrow().as_ref().map(drop).map_err(Failure::clone)?)
    }

    pub fn run<T>(
        &self,
        patience: Duration,
        talk: impl AsyncFnOnce(&Session) -> Answer<T>,
    ) -> Result<T> {
        let mut connection = self.connection.borrow_mut();
        let outcome = connection.as_ref().map_err(Failure::clone)?.run(patience, talk);
        if let Err(failure) = &outcome {
            *connection = Err(failure.clone());
        }
        self.pool.note(outcome)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        // Closing a connection is the surest way to end its transaction.
        let connection = self.connection.replace(Err(Failure::Silent)).ok();
        let reusable = connection.filter(|connection| !connection.is_in_transaction());
        let mut state = self.pool.state.lock();
        state.idle.extend(reusable);
        state.leased -= 1;
        self.pool.changed.notify_one();
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self::Unavailable(failure.to_string())
    }
}
