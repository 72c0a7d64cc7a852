//! Changes to items, by a save's 952s or one item at a time. Each is a new version of the record.

use std::collections::{HashMap, HashSet};

use super::precondition::{Expect, to_change};
use super::{commit, numbers};
use crate::catalog::record::items::{self, ITEMNUMBER, Sent, place_of_item};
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
        mut subfields: Vec<Subfield>,
    ) -> Result<Stored, Refusal> {
        self.edit_items(actor, biblionumber, expect, |transaction, stored| {
            items::choose_field(&mut subfields, stored);
            let item = Item { itemnumber: transaction.count("item")?, subfields };
            self.check_item(stored, None, &item)?;
            stored.items.push(item);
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
            let before = stored.items[place].clone();
            change(&mut stored.items[place].subfields);
            self.check_item(stored, Some(&before), &stored.items[place])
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

    /// Refuses an item that breaks a rule of its record's schema, unless it did so before.
    fn check_item(
        &self,
        stored: &Stored,
        before: Option<&Item>,
        item: &Item,
    ) -> Result<(), Refusal> {
        let Ok(schema) = self.schema(&stored.schema) else { return Ok(()) };
        let mut errors = items::errors(&schema, stored, item);
        if let Some(before) = before.filter(|_| !errors.is_empty()) {
            let known = items::errors(&schema, stored, before);
            errors.retain(|error| !known.contains(error));
        }
        if errors.is_empty() { Ok(()) } else { Err(Refusal::Findings(errors)) }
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
    keep_ids: bool,
) -> Result<(), Refusal> {
    let mut places: HashMap<_, _> =
        items.iter().enumerate().map(|(place, item)| (item.itemnumber, place)).collect();
    for mut subfields in sent.into_iter().filter_map(|item| item.subfields) {
        let named = subfields
            .iter()
            .filter(|sub| sub.code == ITEMNUMBER)
            .find_map(|sub| sub.value.trim().parse::<u64>().ok());
        subfields.retain(|subfield| subfield.code != ITEMNUMBER);
        if let Some(place) = named.and_then(|number| places.get(&number)) {
            let stored = &mut items[*place].subfields;
            // What the item's field could not show, its sender cannot have meant to remove.
            let sent_codes: HashSet<_> = subfields.iter().map(|it| &it.code).collect();
            let is_unsent = |kept: &&Subfield| !sent_codes.contains(&kept.code);
            let kept: Vec<_> = items::beyond_its_field(stored).filter(is_unsent).cloned().collect();
            subfields.extend(kept);
            *stored = subfields;
        } else {
            let itemnumber = numbers::for_item(transaction, named.filter(|_| keep_ids))?;
            places.extend(keep_ids.then_some((itemnumber, items.len())));
            items.push(Item { itemnumber, subfields });
        }
    }
    Ok(())
}
