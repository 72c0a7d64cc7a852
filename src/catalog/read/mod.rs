//! Fetching, listing and searching, and a record's history and family.

mod changes;
mod family;
mod fetch;
mod harvest;
mod history;
mod listing;
mod presentation;
mod relations;
mod search;
mod view;
mod volumes;

pub use changes::ChangeFilter;
pub(super) use changes::Restart;
pub use harvest::Harvest;
pub use relations::Relation;
pub use search::Hits;
pub use view::View;
pub use volumes::is_head;
