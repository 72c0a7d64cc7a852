//! Schemas: what a kind of record may hold, the template it starts from, and the checks on it.

mod avram;
mod codes;
mod entitlement;
mod export;
mod finding;
mod framework;
mod load;
mod model;
mod registry;
mod rules;
mod sort;
pub mod standard;
mod template;
#[cfg(test)]
mod tests;
mod validate;
mod wording;

pub use codes::CodeList;
pub use entitlement::Entitlement;
pub use finding::{Finding, Severity};
pub use framework::{Framework, framework_code};
pub use load::{LoadError, compile_alone, lint};
pub use model::{FieldDef, Schema, SubfieldDef};
pub use registry::{Schemas, UnknownSchema};
pub use rules::Rule;
pub use validate::{NOT_BIBLIOGRAPHIC, NothingStored, StoredRecords};
pub use wording::counted;
