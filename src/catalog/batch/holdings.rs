//! Sorts a record's item fields into those that become items and those that do not, so that one bad
//! item costs neither the record nor its other items.

use std::collections::{HashMap, HashSet};

use compact_str::ToCompactString;

use super::{Entry, ItemAction};
use crate::catalog::record::items::{self, ITEMNUMBER};
use crate::catalog::record::{keys, stamps};
use crate::marc::{Field, Flavour, Record, Subfield};
use crate::messages::{self, Message};
use crate::store::records::{Item, Stored};
use crate::store::{Read, Result};

/// Takes out the record's items. `replaced` may hold fields that only look like them.
pub fn extract(
    record: &mut Record,
    flavour: Flavour,
    action: ItemAction,
    replaced: Option<&Stored>,
) -> Vec<Field> {
    let is_item = items::recogniser(flavour, action != ItemAction::Ignore, replaced);
    record.fields.extract_if(.., |field| is_item(field)).collect()
}

/// Drops the items if the action does not want them, and counts them in `entry`.
pub fn leave_out_unwanted(fields: &mut Vec<Field>, action: ItemAction, entry: &mut Entry) {
    let is_wanted = match action {
        ItemAction::AlwaysAdd => true,
        ItemAction::AddOnlyForMatches | ItemAction::Replace => entry.matched.is_some(),
        ItemAction::AddOnlyForNew => entry.matched.is_none(),
        ItemAction::Ignore => false,
    };
    if !is_wanted {
        entry.items_left_out = std::mem::take(fields).len() as u64;
    }
}

/// The number of each of a record's items, if it has one.
pub fn numbers_in(record: &Record, flavour: Flavour) -> impl Iterator<Item = Option<u64>> {
    let is_item = items::recogniser(flavour, true, None);
    record.fields.iter().filter(move |field| is_item(field)).map(number_of)
}

fn number_of(field: &Field) -> Option<u64> {
    field.value(ITEMNUMBER).and_then(stamps::own_number)
}

/// The item fields that can be saved.
#[derive(Default)]
pub struct Admitted {
    /// Each has the $9 of the item that it updates, or with `keep_ids` its own.
    pub fields: Vec<Field>,
    /// For each new item in turn, the number that it came with and is not keeping.
    dropped_numbers: Vec<Option<u64>>,
}

impl Admitted {
    /// Whether one of these items, which the save added, has another number than it came with.
    pub fn renumbers(&self, added: &[Item]) -> bool {
        let mut pairs = self.dropped_numbers.iter().zip(added);
        pairs.any(|(own, item)| own.is_some_and(|own| own != item.itemnumber))
    }
}

/// Picks the fields that can be saved on a record which has these items. The others are reported
/// in `entry`.
pub fn admit(
    store: &dyn Read,
    fields: Vec<Field>,
    present: &[Item],
    (action, keep_ids): (ItemAction, bool),
    entry: &mut Entry,
) -> Result<Admitted> {
    let replaceable = if action == ItemAction::Replace || keep_ids { present } else { &[] };
    let mut unclaimed: HashSet<_> = replaceable.iter().map(|item| item.itemnumber).collect();
    let by_barcode: HashMap<_, _> = replaceable
        .iter()
        .filter_map(|item| Some((items::barcode(&item.subfields)?, item.itemnumber)))
        .collect();
    let (mut admitted, mut barcodes, mut numbers) =
        (Admitted::default(), HashSet::new(), HashSet::new());
    for (place, mut field) in (1_usize..).zip(fields) {
        let mut refuse =
            |cause: Message| entry.item_faults.push(messages::item_refused(place, cause).into());
        if let Some((_, cause)) = items::subfield_faults(&field).next() {
            refuse(cause);
            continue;
        }
        let subfields = items::to_stored(&field);
        let barcode = items::barcode(&subfields);
        let holder = barcode.and_then(|barcode| by_barcode.get(barcode)).copied();
        let named = number_of(&field);
        let updates = named.into_iter().chain(holder).find(|number| unclaimed.contains(number));
        let kept = named.filter(|_| keep_ids && updates.is_none());
        if let Some(number) = kept {
            let cause = match keys::itemnumber(number).holder(store)? {
                Some(holder) => Some(messages::item_number_taken(number, holder)),
                None => numbers.contains(&number).then(|| messages::item_number_repeated(number)),
            };
            if let Some(cause) = cause {
                refuse(cause);
                continue;
            }
        }
        if let Some(barcode) = barcode {
            let is_own = holder.is_some() && holder == updates;
            let is_taken = !is_own && keys::barcode(barcode).holder(store)?.is_some();
            if is_taken || !barcodes.insert(barcode.to_owned()) {
                refuse(messages::barcode_taken(barcode));
                continue;
            }
        }
        if let Some(subfields) = field.subfields_mut() {
            subfields.retain(|subfield| subfield.code != ITEMNUMBER);
            if let Some(number) = updates.or(kept) {
                unclaimed.remove(&number);
                numbers.insert(number);
                subfields.push(Subfield::new(ITEMNUMBER, number.to_compact_string()));
            }
        }
        if updates.is_none() && !keep_ids {
            admitted.dropped_numbers.push(named);
        }
        admitted.fields.push(field);
    }
    // So that no new number is one that a later item is to keep.
    admitted.fields.sort_by_key(|field| keep_ids && field.value(ITEMNUMBER).is_none());
    entry.items = admitted.fields.len() as u64;
    Ok(admitted)
}
