//! What can be worked out from one record alone. Nothing here reads the store.

pub mod danmarc;
pub mod datestamp;
pub mod enrichment;
pub mod items;
pub mod key;
pub mod keys;
pub mod likeness;
pub mod reserved;
pub mod size;
pub mod stamps;
pub mod unimarc_items;
pub mod volume;
