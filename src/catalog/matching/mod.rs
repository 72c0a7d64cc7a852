//! Whether a record is in the catalogue already. DBC asks for *double records*, Koha's REST API for
//! *duplicates*, and an import by its *match rules*; each has its own test.

pub mod double_records;
pub mod doubts;
mod duplicates;
pub mod match_rules;
pub mod overlay_rules;
mod selected;
pub mod selector_index;
mod volumes;
