//! Every way of changing a record. Each ends in `Catalog::commit`.

mod barcodes;
pub mod commit;
mod delete;
mod effects;
mod items;
mod judge;
mod links;
mod merge;
pub mod numbers;
mod once;
mod precondition;
mod restore;
mod save;
mod template_set;

pub use precondition::Expect;
pub use save::{Save, Saved, Target};
