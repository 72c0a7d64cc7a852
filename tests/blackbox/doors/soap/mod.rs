//! DBC's build and update services.

mod build;
mod clients;
mod logins;
mod update;
