//! The checks of DBC's update service that a client can run on their own. They change nothing.

use uuid::Uuid;

use super::matching::double_records;
use super::record::danmarc::RecordId;
use super::{Catalog, clock};
use crate::marc::Record;

impl Catalog {
    /// The key that lets this library save this record in spite of its doubles.
    pub fn double_record_key(&self, library: &str, record: &Record) -> Option<Uuid> {
        let id = RecordId::read(record).ok()?;
        Some(double_records::issue_key(self.store.identity(), library, &id, clock::now()))
    }
}
