//! Ways of comparing and signing fields that several rules share.

use std::collections::HashMap;
use std::hash::Hash;

use crate::marc::{Field, Record, Subfield};

/// The subfield that names the library which wrote a field.
pub const SIGNATURE: &str = "&";

pub fn with_tags<'a>(record: &'a Record, tags: &'a [&str]) -> impl Iterator<Item = &'a Field> {
    record.fields.iter().filter(|field| tags.contains(&field.tag.as_str()))
}

pub fn without(field: &Field, codes: &[&str]) -> Field {
    let mut field = field.clone();
    if let Some(subfields) = field.subfields_mut() {
        subfields.retain(|subfield| !codes.contains(&subfield.code.as_str()));
    }
    field
}

pub fn unsigned(field: &Field) -> Field {
    without(field, &[SIGNATURE])
}

pub fn signed(field: &Field, library: &str) -> Field {
    let mut field = unsigned(field);
    if let Some(subfields) = field.subfields_mut() {
        subfields.insert(0, Subfield::new(SIGNATURE, library));
    }
    field
}

/// Whether two records have the same fields with these tags, apart from signatures and order.
pub fn are_alike(one: &Record, other: &Record, tags: &[&str]) -> bool {
    same_in_any_order(with_tags(one, tags).map(unsigned), with_tags(other, tags).map(unsigned))
}

/// Repeats count.
pub fn same_in_any_order<T: Eq + Hash>(
    one: impl IntoIterator<Item = T>,
    other: impl IntoIterator<Item = T>,
) -> bool {
    let mut balance: HashMap<T, isize> = HashMap::new();
    one.into_iter().for_each(|it| *balance.entry(it).or_default() += 1);
    other.into_iter().for_each(|it| *balance.entry(it).or_default() -= 1);
    balance.values().all(|count| *count == 0)
}

/// 996 *a, unless it is missing or empty.
pub fn owner(record: &Record) -> Option<&str> {
    record.value("996", "a").map(str::trim).filter(|owner| !owner.is_empty())
}

/// Whether the first 652 *m is this text, which is given in lower case.
pub fn has_class_mark(record: &Record, text: &str) -> bool {
    record.value("652", "m").is_some_and(|mark| mark.to_lowercase() == text)
}
