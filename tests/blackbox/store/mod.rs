//! What is stored stays stored, and no number comes twice.

mod backup;
mod damage;
mod durability;
mod postgres;
mod released_formats;
mod roll;
