//! Fetching, listing and searching, and a record's history and family.

mod family;
mod fetch;
mod history;
mod listing;
mod relations;
mod search;
mod view;

pub use relations::Relation;
pub use search::Hits;
pub use view::View;
