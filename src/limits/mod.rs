//! Bounds the time, memory and threads of the requests that a server is working on.
//!
//! The server gives each request an [`Allowance`], which is in force on the thread that runs its
//! handler. Code at any depth asks it through the functions here, so that no signature has to carry
//! it. Outside a request, as on the command line, they allow everything.

mod allowance;
mod capacity;
mod cost;

pub use allowance::{
    Allowance, check, hold, hold_collected, note_write, readings, reserve, without_slot,
};
pub use capacity::{Capacity, Lane, Slot};
pub use cost::{of_input, of_record};

/// Why the server gave up on a request, in words for the log. The request has changed nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Exceeded {
    #[error("the search did not end within --search-timeout")]
    Deadline(std::time::Duration),
    #[error("the client closed the connection before its answer was ready")]
    ClientGone,
    #[error("other large requests hold all of --request-memory")]
    Memory,
    #[error("the request alone needs more than its share of --request-memory")]
    TooLarge,
    #[error("all threads for builds and saves are at work")]
    Threads,
}
