//! The rules that hold behind every door.

mod batches;
mod dbc;
mod ownership;
mod template_sets;
