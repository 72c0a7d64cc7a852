//! marcsmith is a library cataloguing server. Its interfaces are the command line and the HTTP
//! services that the manual in `docs/` describes; the only Rust interface is [`run`].

mod api;
mod auth;
mod catalog;
mod cli;
mod faust;
mod marc;
mod schema;
mod search;
#[cfg(test)]
mod seeded;
mod server;
mod store;
mod xml;

/// Runs the `marcsmith` command line with this process's arguments and environment.
pub fn run() -> std::process::ExitCode {
    cli::run()
}

/// What this repository's benchmarks and fuzz targets reach for. It may change in any release.
#[doc(hidden)]
pub mod unstable {
    pub use crate::marc::{
        Charset, Content, Entry, Field, Flavour, Format, Loaded, ReadError, ReadOptions, Reader,
        Record, Subfield, Unwritable, Writer, padded_line, read_one, to_bytes,
    };
    pub use crate::schema::{NothingStored, Schemas, UnknownSchema};
    pub use crate::store::backup::verify as verify_backup;
}
