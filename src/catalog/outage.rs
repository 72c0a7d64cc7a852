//! Why the server cannot do something that the caller was right to ask for.

use std::time::Duration;

use crate::faust::DrawError;
use crate::limits::Exceeded;
use crate::messages::{self, Message};
use crate::store;

/// No fault of the caller's. Nothing has changed, except perhaps after `OutcomeUnknown`.
#[derive(Debug)]
pub enum Outage {
    /// The store is unavailable or damaged.
    Store(store::Error),
    /// A commit was sent and not confirmed, for this cause. No door may say that nothing changed,
    /// or invite a blind retry: a new record would be stored twice.
    OutcomeUnknown(String),
    /// No FAUST number can be drawn.
    Roll(DrawError),
    Maintenance,
    /// The server has no room for the work just now.
    Busy,
    /// It would have none even if it were idle.
    TooLarge,
    /// The work was stopped after this long.
    Deadline(Duration),
}

impl Outage {
    pub fn message(&self) -> Message {
        match self {
            Self::Store(cause) | Self::Roll(DrawError::Store(cause)) => of_store(cause),
            Self::OutcomeUnknown(cause) => messages::outcome_unknown(cause),
            Self::Roll(cause) => cause.message(),
            Self::Maintenance => messages::maintenance(),
            Self::Busy => messages::server_busy(),
            Self::TooLarge => messages::too_much_memory(),
            Self::Deadline(limit) => messages::deadline_passed(limit.as_secs_f64().to_string()),
        }
    }
}

fn of_store(error: &store::Error) -> Message {
    match error {
        // Here the unknown outcome is that of reserving numbers or starting a session, which the
        // caller can safely ask for again.
        store::Error::Unavailable(cause) | store::Error::OutcomeUnknown(cause) => {
            messages::store_unavailable(cause)
        }
        store::Error::Damaged(cause) => messages::store_damaged(cause),
        // These arise when a store is opened, and only the operator sees them.
        other => other.to_string().into(),
    }
}

impl From<store::Error> for Outage {
    fn from(error: store::Error) -> Self {
        match error {
            store::Error::OutcomeUnknown(cause) => Self::OutcomeUnknown(cause),
            other => Self::Store(other),
        }
    }
}

impl From<Exceeded> for Outage {
    fn from(cause: Exceeded) -> Self {
        match cause {
            Exceeded::Deadline(limit) => Self::Deadline(limit),
            Exceeded::TooLarge => Self::TooLarge,
            Exceeded::ClientGone | Exceeded::Memory | Exceeded::Threads => Self::Busy,
        }
    }
}
