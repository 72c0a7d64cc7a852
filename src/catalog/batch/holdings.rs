//! Sorts a record's 952s into those that become items and those that do not, so that one bad item
//! costs neither the record nor its other items.

use std::collections::{HashMap, HashSet};

use compact_str::ToCompactString;

use super::{Entry, ItemAction};
use crate::messages::{self, Message};

use crate::catalog::record::items::{self, ITEM_TAG, ITEMNUMBER};
use crate::catalog::record::keys;
use crate::marc::{Field, Flavour, Record, Subfield};
use crate::store::records::Item;
use crate::store::{Read, Result};

/// Takes out the record's 952s, unless they are fields like any other.
pub fn extract(record: &mut Record, entry: &Entry, action: ItemAction) -> Vec<Field> {
    let is_own_field = entry.flavour == Some(Flavour::Danmarc2) && action == ItemAction::Ignore;
    record.fields.extract_if(.., |field| field.tag == ITEM_TAG && !is_own_field).collect()
}

/// Takes the record's items out of it. Those that the action does not want are counted in `entry`.
pub fn take(record: &mut Record, action: ItemAction, entry: &mut Entry) -> Vec<Field> {
    let fields = extract(record, entry, action);
    let is_wanted = match action {
        ItemAction::AlwaysAdd => true,
        ItemAction::AddOnlyForMatches | ItemAction::Replace => entry.matched.is_some(),
        ItemAction::AddOnlyForNew => entry.matched.is_none(),
        ItemAction::Ignore => false,
    };
    if is_wanted {
        return fields;
    }
    entry.items_left_out = fields.len() as u64;
    Vec::new()
}

/// The 952s that can be saved on a record which has these items, each with the $9 of the item that
/// it updates. The others are reported in `entry`.
pub fn admit(
    store: &dyn Read,
    fields: Vec<Field>,
    present: &[Item],
    action: ItemAction,
    entry: &mut Entry,
) -> Result<Vec<Field>> {
    let replaceable = if action == ItemAction::Replace { present } else { &[] };
    let mut unclaimed: HashSet<_> = replaceable.iter().map(|item| item.itemnumber).collect();
    let by_barcode: HashMap<_, _> = replaceable
        .iter()
        .filter_map(|item| Some((items::barcode(&item.subfields)?, item.itemnumber)))
        .collect();
    let (mut admitted, mut barcodes) = (Vec::new(), HashSet::new());
    for (place, mut field) in (1_usize..).zip(fields) {
        let mut refuse =
            |cause: Message| entry.item_faults.push(messages::item_refused(place, cause).into());
        if let Some((_, cause)) = items::subfield_faults(&field).next() {
            refuse(cause);
            continue;
        }
        let barcode = items::barcode(field.subfields());
        let holder = barcode.and_then(|barcode| by_barcode.get(barcode)).copied();
        let named = field.value(ITEMNUMBER).and_then(|number| number.trim().parse().ok());
        let updates = named.into_iter().chain(holder).find(|number| unclaimed.contains(number));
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
            if let Some(number) = updates {
                unclaimed.remove(&number);
                subfields.push(Subfield::new(ITEMNUMBER, number.to_compact_string()));
            }
        }
        admitted.push(field);
    }
    entry.items = admitted.len() as u64;
    Ok(admitted)
}
