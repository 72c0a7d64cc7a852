//! New records, from a schema's template or from a copy.

mod build;
mod drafts;

pub use drafts::draft;
