//! The rules that hold behind every door.

mod batches;
mod dbc;
mod draws;
mod frameworks;
mod ownership;
mod presentation;
mod template_sets;
mod unimarc_items;
mod visibility;
mod who_did_what;
