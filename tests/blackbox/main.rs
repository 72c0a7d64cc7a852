//! Black-box tests: they run the real binary. One test program, so that it is linked once.

mod catalog;
mod doors;
mod formats;
mod layers;
mod manual;
mod messages;
mod schemas;
mod server;
mod stand_in;
mod store;
mod support;
