//! No two items have the same barcode.

use std::collections::HashSet;

use crate::catalog::record::items::{Sent, barcode};
use crate::catalog::record::keys;
use crate::catalog::refusal::Refusal;
use crate::store::Read;
use crate::store::records::Stored;

/// Refuses a version that would give two items the same barcode.
pub fn claim(store: &dyn Read, earlier: Option<&Stored>, stored: &Stored) -> Result<(), Refusal> {
    let own = earlier
        .iter()
        .flat_map(|earlier| &earlier.items)
        .filter_map(|item| barcode(&item.subfields))
        .collect();
    all_free(store, &own, stored.items.iter().filter_map(|item| barcode(&item.subfields)))
}

/// The same for the items of a record that is not stored yet.
pub fn check(store: &dyn Read, sent: &[Sent]) -> Result<(), Refusal> {
    all_free(
        store,
        &HashSet::new(),
        sent.iter().filter_map(|item| barcode(item.subfields.as_ref()?)),
    )
}

fn all_free<'a>(
    store: &dyn Read,
    own: &HashSet<&str>,
    barcodes: impl Iterator<Item = &'a str>,
) -> Result<(), Refusal> {
    let mut seen = HashSet::new();
    for barcode in barcodes {
        let twice = !seen.insert(barcode);
        if twice || (!own.contains(barcode) && keys::barcode(barcode).holder(store)?.is_some()) {
            return Err(Refusal::BarcodeTaken(barcode.into()));
        }
    }
    Ok(())
}
