//! marcsmith is a library cataloguing server. Its interfaces are the command line and the HTTP
//! services that the manual in `docs/` describes; the only Rust interface is [`run`].

mod auth;
mod catalog;
mod cli;
mod doors;
mod faust;
mod http;
mod limits;
mod marc;
mod messages;
mod schema;
mod search;
#[cfg(test)]
mod seeded;
mod server;
mod stand_in;
mod store;
#[doc(hidden)]
pub mod unstable;
mod xml;

/// Runs the `marcsmith` command line with this process's arguments and environment.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
