//! Items. They travel as Koha's field 952, or 995 in UNIMARC, and are stored beside the record's
//! fields under 952's codes. What neither field has a code for is stored under a longer name.

use std::collections::HashSet;

use compact_str::ToCompactString;

use super::unimarc_items;
use crate::catalog::refusal::{Refusal, fatal};
use crate::marc::{Field, Flavour, Record, Subfield};
use crate::messages::{self, Message};
use crate::schema::{Finding, NothingStored, Schema, Severity};
use crate::store::records::{Item, Stored};

pub const ITEM_TAG: &str = "952";
pub const ITEMNUMBER: &str = "9";

/// An item's field, taken out of a record.
#[derive(Debug)]
pub struct Sent {
    /// Its place among the fields as sent.
    position: usize,
    field: Field,
    /// As they are stored. `None` if the save leaves items alone.
    pub subfields: Option<Vec<Subfield>>,
}

/// The code under which an item's field shows one of its stored subfields, if it does.
fn shown_code<'a>(tag: &str, code: &'a str) -> Option<&'a str> {
    match tag {
        unimarc_items::TAG => unimarc_items::code_of(code),
        _ => code.chars().nth(1).is_none().then_some(code),
    }
}

fn tag_of(subfields: &[Subfield]) -> &'static str {
    if unimarc_items::is_marked(subfields) { unimarc_items::TAG } else { ITEM_TAG }
}

/// An item goes out in the field that it came in.
fn field_of(item: &Item, flavour: Flavour) -> Field {
    let tag = tag_of(&item.subfields);
    let shown = item.subfields.iter().filter_map(|Subfield { code, value }| {
        Some(Subfield::new(shown_code(tag, code)?, value.clone()))
    });
    let number = Subfield::new(ITEMNUMBER, item.itemnumber.to_compact_string());
    let indicators = if flavour == Flavour::Danmarc2 { "00" } else { "  " };
    Field::data(tag, indicators, shown.chain([number]).collect())
}

/// The part of an item that its field has no subfield for. Only the REST API can set that.
pub fn beyond_its_field(subfields: &[Subfield]) -> impl Iterator<Item = &Subfield> {
    let tag = tag_of(subfields);
    subfields.iter().filter(move |it| it.code != tag && shown_code(tag, &it.code).is_none())
}

/// The record with a field for each item.
pub fn with_items(stored: &Stored) -> Record {
    let mut record = stored.record.clone();
    let mut fields: Vec<_> = stored.items.iter().map(|it| field_of(it, stored.flavour)).collect();
    for tag in [ITEM_TAG, unimarc_items::TAG] {
        let before = record.fields.iter().rposition(|field| field.tag.as_str() <= tag);
        let place = before.map_or(0, |at| at + 1);
        record.fields.splice(place..place, fields.extract_if(.., |field| field.tag == tag));
    }
    record
}

/// The subfields of an item's field, as they are stored.
pub fn to_stored(field: &Field) -> Vec<Subfield> {
    match &*field.tag {
        unimarc_items::TAG => unimarc_items::to_stored(field.subfields()),
        _ => field.subfields().to_vec(),
    }
}

/// Makes an item that came in no field a 995, in a UNIMARC record whose other items are no 952s.
pub fn choose_field(subfields: &mut Vec<Subfield>, stored: &Stored) {
    let is_995 = |item: &Item| unimarc_items::is_marked(&item.subfields);
    if stored.flavour == Flavour::Unimarc && stored.items.iter().all(is_995) {
        subfields.push(unimarc_items::mark());
    }
}

/// Tells which of a record's fields are items, whether the save takes them in or drops them.
///
/// danMARC2 has a 952 of its own, and a UNIMARC record may have been stored with 995s as fields.
/// There they are items only when the save says so, and never one that is stored as a field.
pub fn recogniser(
    flavour: Flavour,
    as_items: bool,
    earlier: Option<&Stored>,
) -> impl Fn(&Field) -> bool {
    let has_tag = move |field: &Field| {
        field.tag == ITEM_TAG || (flavour == Flavour::Unimarc && field.tag == unimarc_items::TAG)
    };
    let stored = earlier.iter().flat_map(|earlier| &earlier.record.fields);
    let own: HashSet<_> = stored.filter(|it| has_tag(it)).map(Field::subfields).collect();
    move |field| {
        let may_be_own = match flavour {
            Flavour::Danmarc2 => true,
            _ => field.tag != ITEM_TAG && !own.is_empty(),
        };
        has_tag(field) && !(may_be_own && (!as_items || own.contains(field.subfields())))
    }
}

/// Takes out the fields that `is_item` picks.
pub fn split(
    mut record: Record,
    is_item: impl Fn(&Field) -> bool,
    as_items: bool,
) -> (Record, Vec<Sent>) {
    let mut sent = Vec::new();
    if record.fields.iter().any(&is_item) {
        for (position, field) in std::mem::take(&mut record.fields).into_iter().enumerate() {
            if is_item(&field) {
                sent.push(Sent { position, subfields: as_items.then(|| to_stored(&field)), field });
            } else {
                record.fields.push(field);
            }
        }
    }
    (record, sent)
}

/// Gives `validate` the record with the items that the save takes in, where the schema has rules for
/// their field. The findings' positions are those of the record as sent.
pub fn validated(
    schema: &Schema,
    record: &Record,
    sent: &[Sent],
    validate: impl FnOnce(&Record) -> Vec<Finding>,
) -> Vec<Finding> {
    let is_checked = |item: &Sent| item.subfields.is_some() && has_rules(schema, &item.field);
    let mut findings = if sent.iter().any(is_checked) {
        let (mut own, mut fields) = (record.fields.iter().cloned(), Vec::new());
        let mut next_position = 0;
        for item in sent {
            fields.extend(own.by_ref().take(item.position - next_position));
            fields.extend(is_checked(item).then(|| item.field.clone()));
            next_position = item.position + 1;
        }
        fields.extend(own);
        validate(&Record { leader: record.leader.clone(), fields })
    } else {
        validate(record)
    };
    // A broken code in an item is reported by `faults`.
    shift_positions(&mut findings, sent.iter().filter(|item| !is_checked(item)));
    let is_item = |at| sent.binary_search_by_key(&at, |item| item.position).is_ok();
    findings.retain(|it| it.severity != Severity::Fatal || !it.field.is_some_and(is_item));
    findings
}

/// What a danMARC2 schema says of 952 is about that format's own field.
fn has_rules(schema: &Schema, field: &Field) -> bool {
    schema.flavour != Flavour::Danmarc2 && schema.field(&field.tag).is_some()
}

/// The schema's errors in one item of a stored record.
pub fn errors(schema: &Schema, stored: &Stored, item: &Item) -> Vec<Finding> {
    let field = field_of(item, stored.flavour);
    if !has_rules(schema, &field) {
        return Vec::new();
    }
    let mut record = stored.record.clone();
    let position = Some(record.fields.len());
    record.fields.push(field);
    let found = schema.validate(&record, &NothingStored).into_iter();
    let errors = found.filter(|it| it.field == position && it.severity > Severity::Warning);
    errors.map(|error| Finding { field: None, subfield: None, ..error }).collect()
}

/// Makes the findings' positions count the fields that `split` took out.
pub fn restore_positions(findings: &mut [Finding], sent: &[Sent]) {
    shift_positions(findings, sent.iter());
}

fn shift_positions<'a>(findings: &mut [Finding], taken: impl Iterator<Item = &'a Sent>) {
    let kept_before: Vec<_> =
        taken.enumerate().map(|(count, item)| item.position - count).collect();
    for position in findings.iter_mut().filter_map(|finding| finding.field.as_mut()) {
        *position += kept_before.partition_point(|kept| kept <= position);
    }
}

/// With `keep_ids`, a $9 that names no item of the record is the number of a new one.
pub fn faults(sent: &[Sent], earlier: Option<&Stored>, keep_ids: bool) -> Vec<Finding> {
    let live = earlier.filter(|earlier| !earlier.deleted && !keep_ids);
    let mut unclaimed: HashSet<_> =
        live.iter().flat_map(|earlier| &earlier.items).map(|item| item.itemnumber).collect();
    let mut faults = Vec::new();
    for (item, subfields) in sent.iter().filter_map(|item| Some((item, item.subfields.as_ref()?))) {
        let mut fault =
            |code, at, message| faults.push(fatal(code, Some(item.position), Some(at), message));
        for (at, message) in subfield_faults(&item.field) {
            fault("item-subfield", at, message);
        }
        for (at, Subfield { code, value }) in subfields.iter().enumerate() {
            // A new record may be a copy from another system, whose item numbers mean nothing here.
            if let Some(earlier) = live.filter(|_| code == ITEMNUMBER && !value.trim().is_empty())
                && !value.trim().parse().is_ok_and(|number: u64| unclaimed.remove(&number))
            {
                let message = messages::unknown_item(&item.field.tag, earlier.biblionumber, value);
                fault("unknown-item", at, message);
            }
        }
    }
    faults
}

/// What no item may have, with the subfield's position.
pub fn subfield_faults(field: &Field) -> impl Iterator<Item = (usize, Message)> {
    let (tag, barcode) = (&field.tag, shown_code(&field.tag, "p").unwrap_or_default());
    let codes = || field.subfields().iter().map(|subfield| &subfield.code).enumerate();
    let broken = codes()
        .filter(|(_, code)| code.chars().count() != 1 || code.contains(char::is_control))
        .map(move |(at, code)| (at, messages::bad_item_subfield_code(tag, code)));
    let second_barcode = codes().filter(|(_, code)| *code == barcode).nth(1);
    let repeated = |(at, _)| (at, messages::barcode_repeated(tag, barcode));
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

#[cfg(test)]
mod tests {
    use super::*;

    /// No door stores such a record any more, so no black-box test can make one.
    #[test]
    fn a_995_that_an_earlier_release_stored_as_a_field_stays_one() {
        let field = |barcode| Field::data("995", "  ", vec![Subfield::new("f", barcode)]);
        let heading = r#"{"biblionumber": 1, "version": 1, "flavour": "unimarc", "library": "710100",
            "schema": "unimarc", "created": 0, "changed": 0, "by": "710100/api", "door": "rest"}"#;
        let mut stored: Stored = serde_json::from_str(heading).unwrap();
        stored.record.fields.push(field("old"));
        let are_items = |as_items, earlier| {
            let is_item = recogniser(Flavour::Unimarc, as_items, earlier);
            [is_item(&field("old")), is_item(&field("new"))]
        };
        assert_eq!(are_items(false, Some(&stored)), [false, false]);
        assert_eq!(are_items(true, Some(&stored)), [false, true]);
        assert_eq!(are_items(false, None), [true, true]);
    }
}
