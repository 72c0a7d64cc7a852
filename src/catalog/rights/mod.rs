//! Who may read, write and draw.

mod draw_limit;
mod draws;
mod grants;
mod readers;
mod writers;

pub use draw_limit::DrawLimit;
pub use grants::{Right, UpdateRules};
pub use readers::{as_seen_by, audience_of, for_the_public, is_public_in_items};
pub use writers::Actor;
