//! The roll that FAUST numbers are drawn from. No number leaves it twice.

mod ledger;
mod range;
mod roll;
mod stem;

pub use range::NumberRange;
pub use roll::{DrawError, Roll, Status};
pub use stem::Number;
