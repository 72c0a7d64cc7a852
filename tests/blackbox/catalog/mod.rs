//! The rules that hold behind every door.

mod batches;
mod ownership;
