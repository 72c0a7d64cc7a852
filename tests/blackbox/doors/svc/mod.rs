//! Koha's `/svc/`.

mod clients;
mod records;
