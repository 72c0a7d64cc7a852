//! Every way of changing a record. Each ends in `Catalog::commit`.

mod barcodes;
pub mod commit;
mod delete;
mod items;
mod links;
mod precondition;
mod restore;
mod save;

pub use precondition::Expect;
pub use save::{Save, Saved, Target};
