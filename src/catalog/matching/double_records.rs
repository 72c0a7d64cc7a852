//! Looks for common records that describe the same publication as a new one.

use std::collections::BTreeSet;

use jiff::Timestamp;
use subtle::ConstantTimeEq;
use uuid::Uuid;

use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::likeness::{Likeness, by_description, by_standard_number};
use crate::marc::Record;
use crate::messages::{self, Message};
use crate::store::{self, Identity, Read, records};

const MOST_REPORTED: usize = 20;
const KEY_SECONDS: i64 = 24 * 3600;

#[derive(Debug)]
pub struct Double {
    /// `ID:870970`
    pub pid: String,
    pub message: Message,
}

pub fn find(store: &dyn Read, record: &Record) -> store::Result<Vec<Double>> {
    // A standard number of its own shows a record to be new, however alike its description is.
    let mut likenesses = by_standard_number(record);
    if likenesses.is_empty() {
        likenesses.extend(by_description(record));
    }
    let (mut seen, mut doubles) = (BTreeSet::new(), Vec::new());
    for Likeness { places, key } in likenesses {
        for biblionumber in key.holders(store, MOST_REPORTED)? {
            if seen.len() < MOST_REPORTED
                && seen.insert(biblionumber)
                && let Some(stored) = records::live(store, biblionumber)?
                && let Ok(RecordId { library, id }) = RecordId::read(&stored.record)
            {
                let message = messages::double_record(&id, places.clone());
                doubles.push(Double { pid: format!("{id}:{library}"), message });
            }
        }
    }
    Ok(doubles)
}

/// The key that lets one library save one record in spite of its doubles. It holds its own expiry
/// and a signature, so nothing is stored and every server accepts it.
pub fn issue_key(identity: &Identity, library: &str, id: &RecordId, now: Timestamp) -> Uuid {
    signed_key(identity, library, id, ((now.as_second() + KEY_SECONDS) as u32).to_be_bytes())
}

pub fn accepts_key(
    identity: &Identity,
    library: &str,
    id: &RecordId,
    key: &str,
    now: Timestamp,
) -> bool {
    Uuid::try_parse(key).is_ok_and(|key| {
        let expiry = key.as_fields().0;
        let ours = signed_key(identity, library, id, expiry.to_be_bytes());
        now.as_second() < i64::from(expiry) && bool::from(ours.as_bytes().ct_eq(key.as_bytes()))
    })
}

fn signed_key(identity: &Identity, library: &str, id: &RecordId, expiry: [u8; 4]) -> Uuid {
    let signature = identity.sign(&[
        b"double record",
        library.as_bytes(),
        id.id.as_bytes(),
        id.library.as_bytes(),
        &expiry,
    ]);
    let bytes = std::array::from_fn(|at| *expiry.get(at).unwrap_or(&signature[at]));
    uuid::Builder::from_random_bytes(bytes).into_uuid()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_lasts_a_day() {
        let store = store::Store::ephemeral().unwrap();
        let id = RecordId { library: "870970".into(), id: "20171065".into() };
        let hour = |hours: i64| Timestamp::from_second(1_800_000_000 + hours * 3600).unwrap();
        let key = issue_key(store.identity(), "710100", &id, hour(0)).to_string();
        assert!(accepts_key(store.identity(), "710100", &id, &key, hour(23)));
        assert!(!accepts_key(store.identity(), "710100", &id, &key, hour(24)));
        let prolonged = format!("7{}", &key[1..]);
        assert!(!accepts_key(store.identity(), "710100", &id, &prolonged, hour(24)));
    }
}
