//! What the tests share.

mod program;

pub use program::{Outcome, command, run, run_with_input, shared};
