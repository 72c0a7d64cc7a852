//! An item as Koha's JSON object, both ways.

use std::sync::LazyLock;

use jiff::civil::DateTime;
use serde_json::{Map, Value};

use super::property::{self, Kind, Property};
use crate::catalog::is_public_in_items;
use crate::catalog::reserved::ITEM_TYPE_TAG;
use crate::marc::Subfield;
use crate::store::records::{Item, Stored};
use crate::xml;

#[derive(Clone, Copy)]
pub enum Source {
    /// A client may send it back, but cannot change it.
    Derived(fn(&Stored, &Item) -> Value),
    Subfield(&'static str),
    /// A subfield whose absence means 0.
    Status(&'static str),
}

const fn derived(
    name: &'static str,
    kind: Kind,
    value: fn(&Stored, &Item) -> Value,
) -> Property<Source> {
    Property { name, kind, source: Source::Derived(value) }
}

const fn subfield(name: &'static str, kind: Kind, code: &'static str) -> Property<Source> {
    Property { name, kind, source: Source::Subfield(code) }
}

const fn status(name: &'static str, code: &'static str) -> Property<Source> {
    Property { name, kind: Kind::Integer, source: Source::Status(code) }
}

pub static PROPERTIES: &[Property<Source>] = &[
    derived("item_id", Kind::Integer, |_, item| item.itemnumber.into()),
    derived("biblio_id", Kind::Integer, |stored, _| stored.biblionumber.into()),
    subfield("external_id", Kind::Text, "p"),
    subfield("item_type_id", Kind::Text, "y"),
    subfield("copy_number", Kind::Text, "t"),
    subfield("materials_notes", Kind::Text, "3"),
    subfield("uri", Kind::Text, "u"),
    subfield("serial_issue_number", Kind::Text, "h"),
    subfield("inventory_number", Kind::Text, "i"),
    subfield("home_library_id", Kind::Text, "a"),
    subfield("holding_library_id", Kind::Text, "b"),
    subfield("location", Kind::Text, "c"),
    subfield("collection_code", Kind::Text, "8"),
    subfield("callnumber", Kind::Text, "o"),
    subfield("call_number_source", Kind::Text, "2"),
    subfield("call_number_sort", Kind::Text, "6"),
    subfield("coded_location_qualifier", Kind::Text, "f"),
    status("withdrawn", "0"),
    status("lost_status", "1"),
    status("damaged_status", "4"),
    status("not_for_loan_status", "7"),
    subfield("restricted_status", Kind::Integer, "5"),
    subfield("acquisition_date", Kind::Date, "d"),
    subfield("acquisition_source", Kind::Text, "e"),
    subfield("purchase_price", Kind::Number, "g"),
    subfield("replacement_price", Kind::Number, "v"),
    subfield("replacement_price_date", Kind::Date, "w"),
    subfield("checkouts_count", Kind::Integer, "l"),
    subfield("renewals_count", Kind::Integer, "m"),
    subfield("holds_count", Kind::Integer, "n"),
    subfield("checked_out_date", Kind::Date, "q"),
    subfield("last_seen_date", Kind::Date, "r"),
    subfield("last_checkout_date", Kind::Date, "s"),
    subfield("public_notes", Kind::Text, "z"),
    subfield("internal_notes", Kind::Text, "x"),
    subfield("shelving_control_number", Kind::Integer, "j"),
    // Koha has no subfields for these, so they are stored under names that no MARC field shows.
    subfield("permanent_location", Kind::Text, "#permanent_location"),
    subfield("damaged_date", Kind::Date, "#damaged_date"),
    subfield("lost_date", Kind::Date, "#lost_date"),
    subfield("withdrawn_date", Kind::Date, "#withdrawn_date"),
    subfield("new_status", Kind::Text, "#new_status"),
    subfield("localuse", Kind::Integer, "#localuse"),
    subfield("bookable", Kind::Boolean, "#bookable"),
    subfield(
        "exclude_from_local_holds_priority",
        Kind::Boolean,
        "#exclude_from_local_holds_priority",
    ),
    subfield("extended_subfields", Kind::Text, "#extended_subfields"),
    derived("effective_item_type_id", Kind::Text, |stored, item| {
        own(item, "y").or_else(|| stored.record.value(ITEM_TYPE_TAG, "c")).into()
    }),
    derived("effective_not_for_loan_status", Kind::Integer, |_, item| {
        own(item, "7").and_then(|status| status.trim().parse().ok()).unwrap_or(0_i64).into()
    }),
    derived("effective_bookable", Kind::Boolean, |_, item| {
        (own(item, "#bookable") == Some("1")).into()
    }),
    derived("timestamp", Kind::Time, |stored, _| property::time(stored.changed).into()),
];

/// What Koha embeds in an item on request. They are other things' data, so sending them back is
/// allowed and changes nothing.
const EMBEDDED: &str = "_status _strings analytics_count biblio bundle_host bundle_items_lost_count \
    bundle_items_not_lost_count checkout course_item cover_image_ids first_hold holding_library \
    home_library in_bundle item_group item_group_item item_type recall return_claim return_claims \
    serial_item serialitem transfer";

pub fn is_embedded(name: &str) -> bool {
    EMBEDDED.split(' ').any(|embedded| embedded == name)
}

fn own<'a>(item: &'a Item, code: &str) -> Option<&'a str> {
    let found = item.subfields.iter().find(|it| it.code == code && !it.value.trim().is_empty());
    found.map(|subfield| subfield.value.as_str())
}

pub static PUBLIC_PROPERTIES: LazyLock<Vec<Property<Source>>> = LazyLock::new(|| {
    let public = PROPERTIES.iter().filter(|it| it.source.code().is_none_or(is_public_in_items));
    public.map(|property| Property { ..*property }).collect()
});

impl Source {
    fn code(self) -> Option<&'static str> {
        match self {
            Self::Derived(_) => None,
            Self::Subfield(code) | Self::Status(code) => Some(code),
        }
    }
}

pub fn of(stored: &Stored, item: &Item, properties: &[Property<Source>]) -> Value {
    properties.iter().map(|property| (property.name, value(stored, item, property))).collect()
}

pub fn value(stored: &Stored, item: &Item, property: &Property<Source>) -> Value {
    match property.source {
        Source::Derived(value) => value(stored, item),
        _ => shown(&item.subfields, property),
    }
}

/// Text that is no number is left out of a numeric property. It stays in the subfield.
fn shown(subfields: &[Subfield], property: &Property<Source>) -> Value {
    let found = subfields.iter().filter(|it| Some(it.code.as_str()) == property.source.code());
    let value = property::joined(found.map(|it| &it.value)).and_then(|text| match property.kind {
        Kind::Integer => text.trim().parse::<i64>().ok().map(Value::from),
        Kind::Number => text.trim().parse::<f64>().ok().map(Value::from),
        Kind::Boolean => Some((text != "0").into()),
        _ => Some(text.into()),
    });
    value.unwrap_or(if matches!(property.source, Source::Status(_)) {
        0.into()
    } else {
        Value::Null
    })
}

/// The properties that a client sent, each with the text of its subfield. `None` removes it.
pub struct Edit(Vec<(&'static Property<Source>, Value, Option<String>)>);

impl Edit {
    /// `before` holds the item's subfields, if it is not new. The error has the property at fault.
    pub fn read(sent: Map<String, Value>, before: &[Subfield]) -> Result<Self, (String, String)> {
        let mut changes = Vec::new();
        for (name, value) in sent.into_iter().filter(|(name, _)| !is_embedded(name)) {
            let Some(property) = PROPERTIES.iter().find(|property| property.name == name) else {
                return Err((String::new(), format!("Properties not allowed: {name:.40}.")));
            };
            // An odd value that came in with a 952 must not block every later change of the item.
            let text = match text_of(property.kind, &value) {
                _ if property.source.code().is_none() => continue,
                Err(_) if shown(before, property) == value => continue,
                text => text.map_err(|cause| (name, cause))?,
            };
            changes.push((property, value, text));
        }
        Ok(Self(changes))
    }

    /// A value that is sent back as it was shown changes nothing, so `199.00` stays so, and so do
    /// repeated subfields and those that have no property.
    pub fn apply(self, subfields: &mut Vec<Subfield>) {
        for (property, value, text) in self.0 {
            let Some(code) = property.source.code() else { continue };
            let now = shown(subfields, property);
            if now == value || (now.is_number() && now.as_f64() == value.as_f64()) {
                continue;
            }
            let place = subfields.iter().position(|subfield| subfield.code == code);
            subfields.retain(|subfield| subfield.code != code);
            if let Some(text) = text {
                subfields.insert(place.unwrap_or(subfields.len()), Subfield::new(code, text));
            }
        }
    }
}

fn text_of(kind: Kind, value: &Value) -> Result<Option<String>, String> {
    let text = match value {
        Value::Null => return Ok(None),
        Value::String(text) if text.is_empty() => return Ok(None),
        Value::String(text) => text.clone(),
        Value::Number(number) => number.to_string(),
        Value::Bool(flag) if kind == Kind::Boolean => u8::from(*flag).to_string(),
        _ => return Err(format!("Expected {}.", kind.json_type())),
    };
    let is_date = || {
        text.get(4..5) == Some("-")
            && (text.parse::<DateTime>().is_ok() || text.parse::<jiff::Timestamp>().is_ok())
    };
    match (kind, xml::first_illegal(&text)) {
        (_, Some((_, sign))) => Err(format!("U+{:04X} cannot be stored in MARC.", u32::from(sign))),
        (Kind::Integer, _) if text.parse::<i64>().is_err() => Err("Expected integer.".into()),
        (Kind::Number, _) if !text.parse().is_ok_and(f64::is_finite) => {
            Err("Expected number.".into())
        }
        (Kind::Boolean, _) if !["0", "1"].contains(&&*text) => Err("Expected boolean.".into()),
        (Kind::Date, _) if !is_date() => Err("Expected a date such as 2026-12-31.".into()),
        _ => Ok(Some(text)),
    }
}
