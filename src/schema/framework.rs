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

/// What a framework calls mandatory, as `bib_profile` lists it. That is more than a save enforces:
/// Koha itself fills in some of it.
#[derive(Debug, Default)]
pub struct Framework {
    pub mandatory_tags: Vec<Text>,
    /// A tag and a code.
    pub mandatory_subfields: Vec<(Text, Text)>,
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

pub(super) fn usual_name(code: &str, flavour: Flavour) -> String {
    if flavour == Flavour::Unimarc { format!("{FOR_UNIMARC}{code}") } else { code.into() }
}

/// The code that a schema's name stands for, which for most is the name itself.
pub fn framework_code(name: &str) -> &str {
    let is_usual = |code: &&str| USUAL.iter().any(|(usual, _)| usual == code);
    name.strip_prefix(FOR_UNIMARC).filter(is_usual).unwrap_or(name)
}
