//! Black-box tests: they run the real binary. One test program, so that it is linked once.

mod backup;
mod batches;
mod build;
mod durability;
mod formats;
mod layers;
mod logins;
mod manual;
mod ownership;
mod pages;
mod postgres;
mod production;
mod rest;
mod roll;
mod routes;
mod schemas;
mod search;
mod serve;
mod soap_clients;
mod stand_in;
mod stored_format;
mod support;
mod svc;
mod svc_clients;
mod update;
