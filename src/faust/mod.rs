//! The roll that FAUST numbers are drawn from. No number leaves it twice.

mod background;
mod ledger;
mod range;
mod reserved;
mod restored;
mod roll;
mod stem;
mod stems;

pub use ledger::faults;
pub use range::NumberRange;
pub use restored::{make_a_copy, recover, resume, suspend};
pub use roll::{DrawError, Roll, Status};
pub use stem::Number;
