//! New records, from a schema's template or from a copy.

mod build;
mod drafts;
mod related;

pub use drafts::draft;
pub use related::{enrichment_draft, volume_draft};
