//! What the tests share.

mod http;
pub mod postgres;
mod program;
pub mod records;
mod server;
pub mod soap;

pub use http::{Call, Reply, encode};
pub use program::{Outcome, command, gpo_records, output_of, run, run_with_input, shared};
pub use server::Server;

/// The built-in logins, as a name and a password.
pub type Login = (&'static str, &'static str);
pub const OWNER: Login = ("710100/netpunkt", "test");
pub const STRANGER: Login = ("761500/netpunkt", "test");
pub const READER: Login = ("710100/reader", "test");
pub const ADMIN: Login = ("010100/admin", "admin");

/// Waits for something that happens by itself, such as a line reaching the log.
#[track_caller]
pub fn eventually(what: &str, mut happened: impl FnMut() -> bool) {
    let started = std::time::Instant::now();
    while !happened() {
        assert!(started.elapsed().as_secs() < 60, "still waiting for {what}");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in {text:.3000}");
}
