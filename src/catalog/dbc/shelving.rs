//! When a common record's classification changes, the books stay on their shelves. So each library
//! keeps the old classification in its enrichment, with a note in y08 that its system acts on.
//!
//! What is written into the records is Danish, like the rest of them.

use jiff::civil::Date;

use super::classification::{self, is_classification};
use super::fields::{self, has_class_mark, same_in_any_order};
use super::owners::DBC;
use super::week_codes;
use crate::catalog::record::danmarc::RecordId;
use crate::marc::{Field, Record, Subfield};

const NOTE_TAG: &str = "y08";
const RECATEGORISED: &str = "UPDATE posttypeskift";
const RECLASSIFIED: &str = "UPDATE opstillingsændring";
const ROYAL_LIBRARY: &str = "800010";

/// Whether a library that holds the record and has no enrichment gets one. It needs none if it
/// cannot have shelved the book by the old record yet.
pub fn makes_enrichment(old: &Record, new: &Record, today: Date) -> bool {
    let was_unclassified =
        ["ny titel", "uden klassemærke"].iter().any(|it| has_class_mark(old, it));
    let owner = fields::owner(new);
    if was_unclassified || week_codes::awaits_a_week(new) {
        false
    } else if owner != fields::owner(old) && matches!(owner, Some(DBC | ROYAL_LIBRARY)) {
        true
    } else if week_codes::is_in_production(new, today) {
        let is_reprint = new.value("008", "u") == Some("r");
        is_reprint && week_codes::production_differs(old, new)
    } else {
        true
    }
}

/// An enrichment that adds nothing yet. Its dates are stamped when it is stored.
pub fn blank(id: &RecordId) -> Record {
    let parts = [("a", id.id.as_str()), ("b", &id.library), ("c", ""), ("d", ""), ("f", "a")];
    let subfields = parts.map(|(code, value)| Subfield::new(code, value)).into();
    Record { fields: vec![Field::data("001", "00", subfields)], ..Record::default() }
}

/// Whether the record has become another kind of thing, which the old classification cannot
/// describe. `materials` are the 009 of each version, or else of its nearest parent.
pub fn is_recategorised(old: &Record, new: &Record, materials: [Option<&Field>; 2]) -> bool {
    let levels = (old.value("004", "a"), new.value("004", "a"));
    let is_periodical = |record: &Record| record.value("008", "t") == Some("p");
    let [old_types, new_types] = materials.map(|field| {
        field.into_iter().flat_map(Field::subfields).filter(|it| it.code == "a" || it.code == "g")
    });
    matches!(levels, (Some("e"), Some("b")) | (Some("b"), Some("e")))
        || is_periodical(old) != is_periodical(new)
        || !same_in_any_order(old_types, new_types)
}

/// One change of a common record, as its enrichments must follow it.
pub struct Shelving<'a> {
    pub old: &'a Record,
    pub new: &'a Record,
    /// Where the classification differs.
    pub changes: &'a [&'static str],
    pub is_recategorised: bool,
}

impl Shelving<'_> {
    pub fn shelve(&self, mut enrichment: Record) -> Record {
        if !classification::is_in(&enrichment) {
            let old = self.old.fields.iter().filter(|field| is_classification(field));
            enrichment.fields.extend(old.cloned().map(with_clean_title));
        }
        enrichment.replace_tagged("004", self.new);
        if self.is_recategorised {
            let place = former_place(&enrichment);
            enrichment.fields.retain(|field| !is_classification(field));
            enrichment.fields.extend([note("512", &place), note(NOTE_TAG, RECATEGORISED)]);
        } else if !enrichment.values(NOTE_TAG, "a").any(|text| text == RECATEGORISED) {
            let text = format!("{RECLASSIFIED} i {}", self.changes.join(", ").replace(" *", ""));
            match enrichment.field_mut(NOTE_TAG).and_then(Field::subfields_mut) {
                Some(subfields) => subfields.push(Subfield::new("a", text)),
                None => enrichment.fields.push(note(NOTE_TAG, &text)),
            }
        }
        enrichment.fields.sort_by(|one, other| one.tag.cmp(&other.tag));
        enrichment
    }
}

/// Tells a library which deleted record its holdings came from.
pub fn note_origin(enrichment: &mut Record, deleted_id: &str) {
    let text = format!("Beholdningen er flyttet hertil fra den slettede post {deleted_id}");
    enrichment.insert_by_tag(note(NOTE_TAG, &text));
}

fn note(tag: &str, text: &str) -> Field {
    Field::data(tag, "00", vec![Subfield::new("a", text)])
}

fn with_clean_title(mut field: Field) -> Field {
    if field.tag == "245" {
        for title in field.subfields_mut().into_iter().flatten().filter(|it| it.code == "a") {
            title.value = classification::clean_title(&title.value).into();
        }
    }
    field
}

fn former_place(record: &Record) -> String {
    let text = |field: Option<&Field>, codes: &[&str]| {
        let subfields = field.into_iter().flat_map(Field::subfields);
        let named = subfields.filter(|it| codes.contains(&it.code.as_str()));
        named.map(|it| it.value.replace('¤', "")).collect::<Vec<_>>().join(", ")
    };
    let parts = [
        text(classification::shelf_field(record, "652"), &["m", "o", "a", "b", "h"]),
        text(record.field("100").or(record.field("110")), &["s", "a", "c", "h"]),
        text(record.field("239"), &["a", "h", "t"]),
        text(record.field("245"), &["g", "n", "a", "o"]),
    ];
    let known: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    match known.is_empty() {
        true => "Posten har skiftet type. Materialet står, hvor det stod før skiftet".into(),
        false => format!("Posten har skiftet type. Materialet står under: {}", known.join(" / ")),
    }
}
