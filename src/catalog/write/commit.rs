//! Writes a new version together with its keys and its number. Every change ends here.

use jiff::Timestamp;

use super::barcodes;
use crate::catalog::record::{keys, size};
use crate::catalog::rights::Actor;
use crate::catalog::{Catalog, Refusal, clock, register};
use crate::marc::{Flavour, Record};
use crate::store::records::Stored;
use crate::store::{Table, Transaction};

pub fn first_version(
    biblionumber: u64,
    flavour: Flavour,
    actor: Actor<'_>,
    now: Timestamp,
) -> Stored {
    Stored {
        biblionumber,
        version: 1,
        flavour,
        library: actor.caller.library.to_string(),
        schema: flavour.name().to_owned(),
        created: now,
        changed: now,
        by: actor.caller.to_string(),
        door: actor.door,
        tracking_id: actor.tracking_id.map(Into::into),
        deleted: false,
        overridden: false,
        batch: None,
        dated: None,
        restores: None,
        rights: Vec::new(),
        record: Record::default(),
        items: Vec::new(),
    }
}

/// The next version, so far with the same content.
pub fn successor(earlier: &Stored, actor: Actor<'_>) -> Stored {
    Stored {
        record: earlier.record.clone(),
        dated: earlier.dated.clone(),
        ..without_fields(earlier, actor)
    }
}

/// The next version, with the same items, for a record that is to replace the earlier one.
pub fn without_fields(earlier: &Stored, actor: Actor<'_>) -> Stored {
    Stored {
        version: earlier.version + 1,
        library: earlier.library.clone(),
        schema: earlier.schema.clone(),
        created: earlier.created,
        items: earlier.items.clone(),
        ..first_version(earlier.biblionumber, earlier.flavour, actor, clock::now())
    }
}

impl Catalog {
    pub(in crate::catalog) fn commit(
        &self,
        transaction: &mut Transaction<'_>,
        earlier: Option<&Stored>,
        stored: &Stored,
    ) -> Result<(), Refusal> {
        if let Some(fault) = size::fault_of_items(&stored.items) {
            return Err(fault.into());
        }
        barcodes::claim(transaction, earlier, stored)?;
        let (old, new) = (earlier.map(keys::of).unwrap_or_default(), keys::of(stored));
        for key in old.difference(&new) {
            transaction.remove(Table::Keys, key.entry(stored.biblionumber));
        }
        for key in new.difference(&old) {
            transaction.put(Table::Keys, key.entry(stored.biblionumber), Vec::new());
        }
        if let Some(number) = keys::faust_number(&stored.record)
            && earlier.is_none_or(|earlier| keys::faust_number(&earlier.record) != Some(number))
        {
            self.roll.withhold(transaction, number);
        }
        crate::catalog::saves::note(stored);
        register::update(transaction, earlier, stored)?;
        Ok(transaction.put_record(stored)?)
    }
}
