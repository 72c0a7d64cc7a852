//! Work on the catalogue as a whole: checking it, and resetting a disposable one.

mod audit;
mod reset;

pub use audit::Audit;
pub use reset::ResetError;
