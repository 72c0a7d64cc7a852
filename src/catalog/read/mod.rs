//! Fetching, listing and searching, and a record's history and family.

mod family;
mod fetch;
mod history;
mod listing;
mod search;

pub use search::Hits;
