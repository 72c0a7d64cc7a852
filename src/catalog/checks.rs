//! The checks of DBC's update service that a client can run on their own. They change nothing.

use uuid::Uuid;

use super::dbc::{classification, holdings};
use super::matching::double_records;
use super::record::danmarc::{self, RecordId};
use super::{Catalog, Refusal, Updated, clock};
use crate::marc::Record;
use crate::messages;
use crate::schema::{Finding, Severity};

impl Catalog {
    /// The key that lets this library save this record in spite of its doubles.
    pub fn double_record_key(&self, library: &str, record: &Record) -> Option<Uuid> {
        let id = RecordId::read(record).ok()?;
        Some(double_records::issue_key(self.store.identity(), library, &id, clock::now()))
    }

    /// Looks for doubles of a record that is not stored yet. The key is for `library`, or for a
    /// caller without a login, for the owner that the record names.
    pub fn check_for_doubles(
        &self,
        library: Option<&str>,
        record: &Record,
    ) -> Result<Updated, Refusal> {
        let id = RecordId::read(record)?;
        let doubles = match id.live(&self.store)? {
            Some(_) => Vec::new(),
            None => double_records::find(&self.store, record)?,
        };
        if doubles.is_empty() {
            return Ok(Updated::Accepted(Vec::new()));
        }
        let owner = danmarc::owner(&id, record).unwrap_or_default();
        let library = library.unwrap_or(&owner);
        let key = double_records::issue_key(self.store.identity(), library, &id, clock::now());
        Ok(Updated::Doubles { doubles, key, findings: Vec::new() })
    }

    /// Warnings, if the record would give a publication that libraries hold another place on their
    /// shelves. The first counts those libraries, and each of the others names a change.
    pub fn check_classification(&self, record: &Record) -> Result<Vec<Finding>, Refusal> {
        let id = RecordId::read(record)?;
        let Some(stored) = id.live(&self.store)? else { return Ok(Vec::new()) };
        let changes = classification::changes(&stored.record, record);
        let holders = holdings::holders(&self.store, &id.id)?.len();
        if changes.is_empty() || holders == 0 {
            return Ok(Vec::new());
        }
        let warning = |code, message| Finding::new(Severity::Warning, code, message);
        let mut warnings = vec![warning("holders", messages::holder_count(holders))];
        for place in changes {
            warnings.push(warning("classification", messages::classification_changed(place)));
        }
        Ok(warnings)
    }
}
