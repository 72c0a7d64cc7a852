//! Running the server.

mod deploy;
mod monitoring;
mod proxies;
mod signals;
mod start;
mod tls;
