//! Items. They travel as Koha's field 952, and are stored beside the record's fields.

use std::collections::HashSet;

use compact_str::ToCompactString;

use crate::catalog::refusal::{Refusal, fatal};
use crate::marc::{Field, Flavour, Record, Subfield};
use crate::messages::{self, Message};
use crate::schema::Finding;
use crate::store::records::Stored;

pub const ITEM_TAG: &str = "952";
pub const ITEMNUMBER: &str = "9";

/// A 952 that was taken out of a record.
#[derive(Debug)]
pub struct Sent {
    /// Its place among the fields as sent.
    position: usize,
    /// `None` if the save leaves items alone.
    pub subfields: Option<Vec<Subfield>>,
}

/// The record with a 952 for each item.
pub fn with_items(stored: &Stored) -> Record {
    let mut record = stored.record.clone();
    let indicators = if stored.flavour == Flavour::Danmarc2 { "00" } else { "  " };
    let fields = stored.items.iter().map(|item| {
        let number = Subfield::new(ITEMNUMBER, item.itemnumber.to_compact_string());
        Field::data(ITEM_TAG, indicators, [&item.subfields[..], &[number]].concat())
    });
    let place = record
        .fields
        .iter()
        .rposition(|field| field.tag.as_str() <= ITEM_TAG)
        .map_or(0, |at| at + 1);
    record.fields.splice(place..place, fields);
    record
}

/// Takes the 952s out. danMARC2 has a 952 of its own, so there they are items only when the save
/// says so, and never one that the stored record holds as a field.
pub fn split(
    mut record: Record,
    flavour: Flavour,
    as_items: bool,
    earlier: Option<&Stored>,
) -> (Record, Vec<Sent>) {
    let mut sent = Vec::new();
    if (flavour == Flavour::Danmarc2 && !as_items) || record.field(ITEM_TAG).is_none() {
        return (record, sent);
    }
    let content = |field: &Field| {
        field
            .subfields()
            .iter()
            .map(|sub| (sub.code.clone(), sub.value.clone()))
            .collect::<Vec<_>>()
    };
    let own: HashSet<_> =
        earlier.iter().flat_map(|earlier| earlier.record.tagged(ITEM_TAG)).map(content).collect();
    for (position, mut field) in std::mem::take(&mut record.fields).into_iter().enumerate() {
        if field.tag != ITEM_TAG || (!own.is_empty() && own.contains(&content(&field))) {
            record.fields.push(field);
        } else {
            let subfields = field.subfields_mut().map(std::mem::take).unwrap_or_default();
            sent.push(Sent { position, subfields: as_items.then_some(subfields) });
        }
    }
    (record, sent)
}

/// Makes the findings' positions count the fields that `split` took out.
pub fn restore_positions(findings: &mut [Finding], sent: &[Sent]) {
    let kept_before: Vec<_> =
        sent.iter().enumerate().map(|(taken, item)| item.position - taken).collect();
    for position in findings.iter_mut().filter_map(|finding| finding.field.as_mut()) {
        *position += kept_before.partition_point(|kept| kept <= position);
    }
}

pub fn faults(sent: &[Sent], earlier: Option<&Stored>) -> Vec<Finding> {
    let live = earlier.filter(|earlier| !earlier.deleted);
    let mut unclaimed: HashSet<_> =
        live.iter().flat_map(|earlier| &earlier.items).map(|item| item.itemnumber).collect();
    let mut faults = Vec::new();
    for (item, subfields) in sent.iter().filter_map(|item| Some((item, item.subfields.as_ref()?))) {
        let mut fault =
            |code, at, message| faults.push(fatal(code, Some(item.position), Some(at), message));
        for (at, message) in subfield_faults(subfields) {
            fault("item-subfield", at, message);
        }
        for (at, Subfield { code, value }) in subfields.iter().enumerate() {
            // A new record may be a copy from another system, whose item numbers mean nothing here.
            if let Some(earlier) = live.filter(|_| code == ITEMNUMBER && !value.trim().is_empty())
                && !value.trim().parse().is_ok_and(|number: u64| unclaimed.remove(&number))
            {
                let message = messages::unknown_item(earlier.biblionumber, value);
                fault("unknown-item", at, message);
            }
        }
    }
    faults
}

/// What no item may have, with the subfield's position.
pub fn subfield_faults(subfields: &[Subfield]) -> impl Iterator<Item = (usize, Message)> {
    let codes = || subfields.iter().map(|subfield| &subfield.code).enumerate();
    let broken = codes()
        .filter(|(_, code)| code.chars().count() != 1 || code.contains(char::is_control))
        .map(|(at, code)| (at, messages::bad_item_subfield_code(code)));
    let second_barcode = codes().filter(|(_, code)| *code == "p").nth(1);
    let repeated = |(at, _)| (at, messages::barcode_repeated());
    broken.chain(second_barcode.map(repeated))
}

pub fn barcode(subfields: &[Subfield]) -> Option<&str> {
    subfields
        .iter()
        .find(|sub| sub.code == "p")
        .map(|sub| sub.value.trim())
        .filter(|barcode| !barcode.is_empty())
}

/// Where an item stands among its record's.
pub fn place_of_item(stored: &Stored, itemnumber: u64) -> Result<usize, Refusal> {
    let place = stored.items.iter().position(|item| item.itemnumber == itemnumber);
    place.ok_or(Refusal::NoSuchItem(itemnumber))
}
