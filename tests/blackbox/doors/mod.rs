//! Each door, as its clients use it.

mod danish;
mod record_service;
mod oai;
mod rest;
mod routes;
mod soap;
mod sru;
mod svc;
mod web;
