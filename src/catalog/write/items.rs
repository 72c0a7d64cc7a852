//! Changes to items, by a save's 952s or one item at a time. Each is a new version of the record.

use std::collections::HashMap;

use super::commit;
use super::precondition::{Expect, to_change};
use crate::catalog::record::items::{ITEMNUMBER, Sent, place_of_item};
use crate::catalog::rights::Actor;
use crate::catalog::{Catalog, Refusal};
use crate::marc::Subfield;
use crate::store::Transaction;
use crate::store::records::{Item, Stored};

impl Catalog {
    /// The new item is the last in the version that is returned.
    pub fn add_item(
        &self,
        actor: Actor<'_>,
        biblionumber: u64,
        expect: &Expect,
        subfields: Vec<Subfield>,
    ) -> Result<Stored, Refusal> {
        self.edit_items(actor, biblionumber, expect, |transaction, stored| {
            stored.items.push(Item { itemnumber: transaction.count("item")?, subfields });
            Ok(())
        })
    }

    /// `change` runs inside the transaction, so two changes to one item cannot undo each other.
    pub fn change_item(
        &self,
        actor: Actor<'_>,
        biblionumber: u64,
        itemnumber: u64,
        expect: &Expect,
        change: impl FnOnce(&mut Vec<Subfield>),
    ) -> Result<Stored, Refusal> {
        self.edit_items(actor, biblionumber, expect, |_, stored| {
            let place = place_of_item(stored, itemnumber)?;
            change(&mut stored.items[place].subfields);
            Ok(())
        })
    }

    pub fn delete_item(
        &self,
        actor: Actor<'_>,
        biblionumber: u64,
        itemnumber: u64,
        expect: &Expect,
    ) -> Result<Stored, Refusal> {
        self.edit_items(actor, biblionumber, expect, |_, stored| {
            stored.items.remove(place_of_item(stored, itemnumber)?);
            Ok(())
        })
    }

    fn edit_items(
        &self,
        actor: Actor<'_>,
        biblionumber: u64,
        expect: &Expect,
        edit: impl FnOnce(&mut Transaction<'_>, &mut Stored) -> Result<(), Refusal>,
    ) -> Result<Stored, Refusal> {
        self.admit_writer(actor)?;
        self.store.transact(|transaction| {
            let earlier = to_change(transaction, actor, biblionumber, expect)?;
            let mut stored = commit::successor(&earlier, actor);
            edit(transaction, &mut stored)?;
            self.commit(transaction, Some(&earlier), &stored)?;
            Ok(stored)
        })
    }
}

/// Updates the item that a 952's $9 names, or else adds one. Items that are not mentioned stay.
pub fn apply(
    transaction: &mut Transaction<'_>,
    items: &mut Vec<Item>,
    sent: Vec<Sent>,
) -> Result<(), Refusal> {
    let places: HashMap<_, _> =
        items.iter().enumerate().map(|(place, item)| (item.itemnumber, place)).collect();
    for mut subfields in sent.into_iter().filter_map(|item| item.subfields) {
        let named = subfields
            .iter()
            .filter(|sub| sub.code == ITEMNUMBER)
            .find_map(|sub| sub.value.trim().parse::<u64>().ok());
        subfields.retain(|subfield| subfield.code != ITEMNUMBER);
        match named.and_then(|number| places.get(&number)) {
            Some(place) => items[*place].subfields = subfields,
            None => items.push(Item { itemnumber: transaction.count("item")?, subfields }),
        }
    }
    Ok(())
}
