//! Koha's MARC frameworks, as far as they are more than a schema.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Schema;
use crate::marc::{Flavour, Text};

/// The codes that Koha's installer offers, each with the schema that stands in for it in MARC 21.
const USUAL: [(&str, &str); 11] = [
    ("ACQ", "marc21-book"),
    ("AR", "marc21"),
    ("BK", "marc21-book"),
    ("BKS", "marc21-book"),
    ("CF", "marc21"),
    ("FA", "marc21-book"),
    ("IR", "marc21-serial"),
    ("KT", "marc21"),
    ("SER", "marc21-serial"),
    ("SR", "marc21-music"),
    ("VR", "marc21-film"),
];

/// A schema has one flavour, so the one for UNIMARC has a name of its own: this, and the code.
const FOR_UNIMARC: &str = "unimarc-";

/// What `bib_profile` tells of a framework. It lists more as mandatory than a save enforces, since
/// Koha itself fills in some of it.
#[derive(Debug, Default)]
pub struct Framework {
    pub mandatory_tags: Vec<Text>,
    /// A tag and a code.
    pub mandatory_subfields: Vec<(Text, Text)>,
    /// The tag and code that it maps the record's item type to, if it maps any.
    pub item_type: Option<(Text, Text)>,
}

/// A copy of a schema for each usual code, by its name, so that a record remembers its code.
pub(super) fn usual_frameworks(
    loaded: &BTreeMap<String, Arc<Schema>>,
) -> BTreeMap<String, Arc<Schema>> {
    let names = USUAL.iter().flat_map(|&(code, model)| {
        let for_unimarc = (format!("{FOR_UNIMARC}{code}"), Flavour::Unimarc.name());
        [(code.to_owned(), model), for_unimarc]
    });
    let copy = |(name, model): (String, &str)| {
        Some((name.clone(), Arc::new(Schema { name, ..Schema::clone(loaded.get(model)?) })))
    };
    names.filter_map(copy).collect()
}

pub(super) fn is_usual(code: &str) -> bool {
    USUAL.iter().any(|(usual, _)| *usual == code)
}

pub(super) fn usual_name(code: &str, flavour: Flavour) -> String {
    if flavour == Flavour::Unimarc { format!("{FOR_UNIMARC}{code}") } else { code.into() }
}

/// The code that a schema's name stands for, which for most is the name itself.
pub fn framework_code(name: &str) -> &str {
    name.strip_prefix(FOR_UNIMARC).filter(|code| is_usual(code)).unwrap_or(name)
}
