//! What an operator relies on.

mod deploy;
mod monitoring;
mod proxies;
mod signals;
mod tls;
