//! What an operator relies on.

mod monitoring;
mod proxies;
mod signals;
mod tls;
