//! What the catalogue itself writes into a record when it stores it.

use compact_str::{ToCompactString, format_compact};
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use super::danmarc::RecordId;
use crate::catalog::{Policy, clock};
use crate::marc::{Field, Flavour, Record, Subfield, Text, leader};
use crate::store::records::Stored;

/// Where Koha keeps the biblionumber, in $c and $d.
pub const NUMBER_TAG: &str = "999";

/// A number above this is nobody's biblionumber or item number, and would use up the counter.
const HIGHEST_NUMBER: u64 = 999_999_999_999;

/// A biblionumber or an item number, as Koha writes one.
pub fn own_number(text: &str) -> Option<u64> {
    let number = text.trim().parse().ok().filter(|number| (1..=HIGHEST_NUMBER).contains(number));
    number.filter(|_| !text.trim().starts_with(['0', '+']))
}

/// The biblionumber that a record has from Koha, or from here. In UNIMARC, Koha has kept it in 090 $9
/// and now keeps it in 001, with that of its other table in 090 $a.
pub fn biblionumber_in(record: &Record, flavour: Flavour) -> Option<u64> {
    let in_unimarc = [record.value("090", "9"), record.control("001"), record.value("090", "a")];
    let in_unimarc = in_unimarc.into_iter().flatten().filter(|_| flavour == Flavour::Unimarc);
    let in_999 = record.value(NUMBER_TAG, "c").filter(|_| flavour != Flavour::Danmarc2);
    in_999.into_iter().chain(in_unimarc).find_map(own_number)
}

/// When a record says that it was last changed, as up to 14 digits from the year down.
pub fn time_in(record: &Record, flavour: Flavour) -> Option<&str> {
    let stamp =
        if flavour == Flavour::Danmarc2 { record.value("001", "c") } else { record.control("005") };
    let stamp = stamp?.trim();
    let digits = stamp.bytes().take(14).take_while(u8::is_ascii_digit).count();
    (digits >= 8 && !stamp.starts_with('0')).then(|| &stamp[..digits])
}

/// When somebody last worked on the fields, here or in the catalogue that they were imported from.
pub fn last_edit(stored: &Stored) -> Option<&str> {
    stored.dated.as_deref().or_else(|| time_in(&stored.record, stored.flavour))
}

/// Whether a new version differs from the one before only in being stamped later.
pub fn changes_nothing(stored: &Stored, earlier: &Stored, policy: &Policy) -> bool {
    let has_same_fields = || {
        let mut restamped = Stored { changed: stored.changed, ..earlier.clone() };
        stamp(&mut restamped, Some(earlier), policy);
        restamped.record == stored.record
    };
    (stored.deleted, &stored.library, &stored.schema, &stored.items)
        == (earlier.deleted, &earlier.library, &earlier.schema, &earlier.items)
        && has_same_fields()
}

pub fn stamp(stored: &mut Stored, earlier: Option<&Stored>, policy: &Policy) {
    leader::repair(&mut stored.record, stored.flavour);
    match stored.flavour {
        Flavour::Danmarc2 => stamp_danmarc(stored, earlier, policy),
        Flavour::Marc21 | Flavour::Unimarc => stamp_as_koha(stored),
    }
}

/// Gives the deletion of a record that had no 004 the one of the request that deleted it.
pub fn adopt_status(deletion: &mut Stored, earlier: &Stored, request: &Record) {
    if earlier.record.field("004").is_none() && request.field("004").is_some() {
        deletion.record.replace_tagged("004", request);
        deletion.record.field_mut("004").into_iter().for_each(|field| field.set("r", "d"));
    }
}

fn stamp_danmarc(stored: &mut Stored, earlier: Option<&Stored>, policy: &Policy) {
    if stored.deleted {
        match stored.record.field_mut("004") {
            Some(field) => field.set("r", "d"),
            None => {
                stored.record.insert_by_tag(Field::data("004", "00", vec![Subfield::new("r", "d")]))
            }
        }
    }
    let is_common = RecordId::read(&stored.record).is_ok_and(|id| id.is_common());
    let now = compact(clock::in_copenhagen(stored.changed));
    let Some(field) = stored.record.field_mut("001") else { return };
    // Research and local-history libraries keep their own dates.
    if is_common || !policy.has_template_set(&stored.library, &["ffu", "lokbib"]) {
        field.set("c", now.clone());
    }
    let first_saved = earlier.and_then(|earlier| earlier.record.value("001", "d"));
    let fills = is_common || policy.uses_enrichments(&stored.library);
    match first_saved {
        Some(date) if is_common => field.set("d", date),
        date if fills && field.value("d").is_none_or(str::is_empty) => {
            field.set("d", date.unwrap_or(&now[..8]))
        }
        _ => {}
    }
}

fn stamp_as_koha(stored: &mut Stored) {
    let record = &mut stored.record;
    let time = Field::control(
        "005",
        format_compact!("{}.0", compact(TimeZone::UTC.to_datetime(stored.changed))),
    );
    match record.field_mut("005") {
        Some(field) => *field = time,
        // Not by the last lower tag: some systems put 001 after all the data fields.
        None => record.fields.insert(
            record.fields.iter().take_while(|field| field.tag.as_str() < "005").count(),
            time,
        ),
    }
    set_biblionumber(record, stored.biblionumber);
    if stored.deleted {
        set_leader(record, 5, "d");
    }
    leader::set_lengths(record);
}

/// Other systems keep holdings in 999. Those stay, behind ours, because clients read the first.
fn set_biblionumber(record: &mut Record, biblionumber: u64) {
    let only_numbers =
        |field: &Field| field.subfields().iter().all(|sub| sub.code == "c" || sub.code == "d");
    let is_kohas = |field: &Field| {
        only_numbers(field)
            || field.value("c").is_some_and(|number| field.value("d") == Some(number))
    };
    let place = record.fields.iter().position(|field| field.tag == NUMBER_TAG);
    let mut ours = match place {
        Some(place) if is_kohas(&record.fields[place]) && !only_numbers(&record.fields[place]) => {
            record.fields.remove(place)
        }
        _ => Field::data(NUMBER_TAG, "  ", Vec::new()),
    };
    record.fields.retain(|field| field.tag != NUMBER_TAG || !only_numbers(field));
    ours.set("c", biblionumber.to_compact_string());
    ours.set("d", biblionumber.to_compact_string());
    record.fields.insert(place.unwrap_or(record.fields.len()), ours);
}

fn set_leader(record: &mut Record, position: usize, value: &str) {
    if record.leader.get(position..=position).is_some() {
        record.leader.replace_range(position..=position, value);
    }
}

/// `yyyyMMddHHmmss`
fn compact(time: DateTime) -> Text {
    time.strftime("%Y%m%d%H%M%S").to_compact_string()
}
