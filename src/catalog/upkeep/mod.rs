//! Work on the catalogue as a whole: checking it, upgrading it, and resetting a disposable one.

mod audit;
mod baseline;
mod reset;
mod upgrade;

pub use audit::Audit;
pub use reset::ResetError;
pub use upgrade::upgrade;
