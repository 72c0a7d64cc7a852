//! DBC's update rules, which decide danMARC2 saves under `--update-rules dbc`. `docs/dbc-rules.md`
//! describes them for users.
//!
//! Nothing here writes. `owners`, `additions`, `catalogue_codes`, `trimming`, `classification`,
//! `shelving` and `week_codes` work on records alone. [`Rules`] reads the related records from the
//! store, applies those, and tells `write` what to store.

mod additions;
mod breach;
mod catalogue_codes;
pub mod classification;
mod deletes;
mod effects;
mod family;
mod fields;
mod heirs;
pub mod holdings;
mod owners;
mod saves;
mod sender;
mod shelving;
#[cfg(test)]
mod tests;
mod trimming;
mod week_codes;

use jiff::civil::Date;

use crate::store::Read;
pub use breach::Breach;
pub use effects::Effect;
pub use saves::{Kind, Ruling};
pub use sender::Sender;

/// The rules as they stand for one sender, on one day.
pub struct Rules<'a> {
    pub store: &'a dyn Read,
    pub sender: Sender<'a>,
    pub today: Date,
}
