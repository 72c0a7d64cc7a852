//! Each door, as its clients use it.

mod danish;
mod oai;
mod record_service;
mod rest;
mod routes;
mod soap;
mod sru;
mod svc;
pub mod web;
