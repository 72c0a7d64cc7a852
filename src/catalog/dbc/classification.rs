//! Whether two records put a publication in different places on the shelves.

use std::collections::{BTreeSet, HashSet};

use unicode_normalization::UnicodeNormalization;

use crate::catalog::record::enrichment::CLASSIFICATION_TAGS;
use crate::marc::{Field, Record};

pub fn is_classification(field: &Field) -> bool {
    CLASSIFICATION_TAGS.contains(&field.tag.as_str())
}

pub fn is_in(record: &Record) -> bool {
    record.fields.iter().any(is_classification)
}

/// Where the classification differs, such as `245 *a`. Empty if it is the same.
pub fn changes(old: &Record, new: &Record) -> Vec<&'static str> {
    let differ = |tag, codes| joined(old, tag, codes) != joined(new, tag, codes);
    let is_periodical_change = matches!(
        (first(old, "008", "t"), first(new, "008", "t")),
        ("m" | "s", "p") | ("p", "m" | "s")
    );
    let genres = |record: &Record| {
        HashSet::<_>::from_iter(record.field("039").map_or(&[][..], Field::subfields).to_vec())
    };
    let checks = [
        ("008 *t", is_periodical_change),
        ("009", material_types(old) != material_types(new)),
        ("038 *a", first(old, "038", "a") != first(new, "038", "a")),
        ("039", genres(old) != genres(new)),
        ("100", differ("100", "ahkef")),
        ("110", differ("110", "saceikj")),
        ("239", uniform_title_differs(old, new)),
        ("245 *a", title_differs(old, new)),
        ("245 *g", differ("245", "g")),
        ("245 *m", differ("245", "m")),
        ("245 *n", differ("245", "n")),
        ("245 *o", differ("245", "o")),
        ("245 *y", differ("245", "y")),
        ("245 *æ", differ("245", "æ")),
        ("245 *ø", differ("245", "ø")),
        ("652", class_mark_differs(old, new)),
    ];
    checks.into_iter().filter_map(|(place, differs)| differs.then_some(place)).collect()
}

/// A title without DBC's instruction to move the holdings, which it puts there in brackets.
pub fn clean_title(title: &str) -> String {
    let note = title.find('[').zip(title.rfind(']')).filter(|&(start, end)| {
        title.get(start..end).is_some_and(|note| note.contains("FLYT BEHOLDNING"))
    });
    let rest =
        note.map_or(title.into(), |(start, end)| [&title[..start], &title[end + 1..]].concat());
    rest.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Only letters and digits file. Decomposing makes å an a, and leaves æ and ø.
fn stripped(text: &str) -> String {
    let lower = text.nfd().flat_map(char::to_lowercase);
    lower.filter(|sign| matches!(sign, 'a'..='z' | '0'..='9' | 'æ' | 'ø')).collect()
}

fn first<'a>(record: &'a Record, tag: &str, code: &str) -> &'a str {
    record.field(tag).and_then(|field| field.value(code)).unwrap_or_default()
}

/// The subfields of the tag's first field that have one of these one-letter codes, stripped.
fn joined(record: &Record, tag: &str, codes: &str) -> String {
    let subfields = record.field(tag).into_iter().flat_map(Field::subfields);
    let named = subfields.filter(|it| it.code.chars().count() == 1 && codes.contains(&*it.code));
    named.map(|subfield| stripped(&subfield.value)).collect()
}

/// Each general type (*a) with the specific one (*g) that follows it. Either may stand alone.
fn material_types(record: &Record) -> BTreeSet<(Option<&str>, Option<&str>)> {
    let mut pairs = Vec::new();
    for subfield in record.field("009").into_iter().flat_map(Field::subfields) {
        let value = Some(subfield.value.as_str());
        match (subfield.code.as_str(), pairs.last_mut()) {
            ("a", _) => pairs.push((value, None)),
            ("g", Some((_, specific @ None))) => *specific = value,
            ("g", _) => pairs.push((None, value)),
            _ => {}
        }
    }
    pairs.into_iter().collect()
}

fn title(record: &Record) -> String {
    let titles = record.field("245").into_iter().flat_map(|field| field.values("a"));
    titles.map(|title| stripped(&clean_title(title))).collect()
}

/// If just one of the two has a 239: that record, and the other.
fn lone_uniform_title<'a>(old: &'a Record, new: &'a Record) -> Option<(&'a Record, &'a Record)> {
    match (old.field("239"), new.field("239")) {
        (Some(_), None) => Some((old, new)),
        (None, Some(_)) => Some((new, old)),
        _ => None,
    }
}

fn uniform_title_differs(old: &Record, new: &Record) -> bool {
    let heading = |record| joined(record, "239", "ahkeftø");
    match lone_uniform_title(old, new) {
        Some((one, other)) => joined(one, "239", "t") != title(other) && !heading(one).is_empty(),
        None => heading(old) != heading(new),
    }
}

/// 245 *a counts only where it is what the record files under.
fn title_differs(old: &Record, new: &Record) -> bool {
    let files_under_239 = match lone_uniform_title(old, new) {
        Some((one, other)) => joined(one, "239", "t") == title(other),
        None => !joined(new, "239", "t").is_empty(),
    };
    let files_under_head = matches!(new.value("004", "a"), Some("s" | "b"));
    !files_under_239 && !files_under_head && title(old) != title(new)
}

/// The first field with this tag that gives a place on the shelves.
pub fn shelf_field<'a>(record: &'a Record, tag: &'a str) -> Option<&'a Field> {
    record.tagged(tag).find(|field| field.value("m").or(field.value("o")).is_some())
}

fn class_mark_differs(old: &Record, new: &Record) -> bool {
    let mark = |field: Option<&Field>| -> String {
        let parts =
            ["m", "o", "a", "b", "e", "f", "h"].map(|code| field?.value(code).map(stripped));
        parts.iter().flatten().flat_map(|part| part.chars().take(10)).collect()
    };
    // 654 holds a class mark that has gone out of use.
    mark(shelf_field(old, "652").or(shelf_field(old, "654"))) != mark(shelf_field(new, "652"))
}
