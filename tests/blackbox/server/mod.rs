//! Running the server.

mod bodies;
mod cors;
mod deploy;
mod limits;
mod monitoring;
mod proxies;
mod request_line;
mod signals;
mod start;
mod tls;
