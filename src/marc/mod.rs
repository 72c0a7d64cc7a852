//! The MARC record and its serialisations.

mod flavour;
pub mod leader;
pub mod numbers;
mod record;
pub mod xml;

pub use flavour::Flavour;
pub use record::{Content, Field, Record, Subfield, Text};
