//! DBC's update rules.

mod update;

pub use update::{Update, Updated};
