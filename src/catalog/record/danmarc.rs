//! What danMARC2 adds to a save: an id within a library, a named owner, and links to a parent.

use super::key::{Key, KeyKind};
use crate::auth::LibraryNumber;
use crate::catalog::refusal::fatal;
use crate::marc::numbers::plain_id;
use crate::marc::{Flavour, Record, Subfield};
use crate::messages::{self, Message};
use crate::schema::Finding;
use crate::store::records::Stored;

/// The agency of the records that all libraries share. Their owner is in 996 *a.
const COMMON: &str = "870970";
/// Passes every check of an id, and is never issued, because its check digit is 0.
const STAND_IN_ID: &str = "00000000";

/// 001 *b and 001 *a.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RecordId {
    pub library: String,
    /// Without spaces.
    pub id: String,
}

impl RecordId {
    pub fn new(library: &str, id: &str) -> Self {
        Self { library: library.to_owned(), id: plain_id(id) }
    }

    /// The common record with this id.
    pub fn common(id: &str) -> Self {
        Self::new(COMMON, id)
    }

    pub fn read(record: &Record) -> Result<Self, Finding> {
        if let Some((field, _)) =
            record.fields.iter().enumerate().filter(|(_, field)| field.tag == "001").nth(1)
        {
            return Err(fatal("record-id", Some(field), None, messages::repeated_001()));
        }
        let library = sole(record, "001", "b", "record-id", messages::the_library_number)?;
        if !LibraryNumber::is_valid(library.value) {
            return Err(library.fault(
                "record-id",
                messages::at_place("001 *b", messages::not_a_library_number(library.value)),
            ));
        }
        Ok(Self::new(
            library.value,
            sole(record, "001", "a", "record-id", messages::the_record_id)?.value,
        ))
    }

    /// `None` for the other flavours.
    pub fn of(stored: &Stored) -> Option<Self> {
        Self::read(&stored.record).ok().filter(|_| stored.flavour == Flavour::Danmarc2)
    }

    pub fn is_common(&self) -> bool {
        self.library == COMMON
    }

    pub fn key(&self) -> Key {
        Key::new(KeyKind::Id, &[&self.library, &self.id])
    }

    /// The key that the records with this id have in every library. The common record lacks it.
    pub fn bare_key(&self) -> Key {
        Key::new(KeyKind::BareId, &[&self.id])
    }

    /// The key that this record's children have.
    pub fn children_key(&self) -> Key {
        Key::new(KeyKind::Parent, &[&self.library, &self.id])
    }
}

/// A subfield's value, and where it stands.
pub struct Located<'a> {
    pub value: &'a str,
    field: usize,
    subfield: usize,
}

impl Located<'_> {
    pub fn is_at(&self, finding: &Finding) -> bool {
        (finding.field, finding.subfield) == (Some(self.field), Some(self.subfield))
    }

    pub fn fault(&self, code: &'static str, message: Message) -> Finding {
        fatal(code, Some(self.field), Some(self.subfield), message)
    }
}

pub fn locate<'a>(
    record: &'a Record,
    tag: &'a str,
    code: &'a str,
) -> impl Iterator<Item = Located<'a>> {
    let fields = record.fields.iter().enumerate().filter(move |(_, field)| field.tag == tag);
    fields.flat_map(move |(field, content)| {
        let subfields =
            content.subfields().iter().enumerate().filter(move |(_, sub)| sub.code == code);
        subfields.map(move |(subfield, sub)| Located { value: &sub.value, field, subfield })
    })
}

fn sole<'a>(
    record: &'a Record,
    tag: &'a str,
    code: &'a str,
    fault: &'static str,
    meaning: fn() -> Message,
) -> Result<Located<'a>, Finding> {
    let mut found = locate(record, tag, code);
    match (found.next(), found.next()) {
        (_, Some(second)) => {
            Err(second.fault(fault, messages::sole_repeated(tag, code, meaning())))
        }
        (Some(only), _) if only.value.trim().is_empty() => {
            Err(only.fault(fault, messages::sole_empty(tag, code, meaning())))
        }
        (Some(only), _) => Ok(only),
        (None, _) => {
            let field = record.fields.iter().position(|field| field.tag == tag);
            Err(fatal(fault, field, None, messages::sole_missing(tag, code, meaning())))
        }
    }
}

/// What shows that a record is not of this flavour. Only danMARC2 has subfields in 001.
pub fn evidence_against(flavour: Flavour, record: &Record) -> Option<Message> {
    flavour.is_ruled_out_by(record).then(|| match flavour {
        Flavour::Danmarc2 => messages::not_danmarc_by_001(),
        _ => messages::danmarc_by_001(),
    })
}

pub fn owner(id: &RecordId, record: &Record) -> Result<String, Finding> {
    if !id.is_common() {
        return Ok(id.library.clone());
    }
    Ok(sole(record, "996", "a", "record-owner", messages::the_common_owner)?
        .value
        .trim()
        .to_owned())
}

pub fn id_change(id: &RecordId, record: &Record, earlier: &Stored) -> Option<Finding> {
    let stored = RecordId::read(&earlier.record).ok().filter(|stored| stored != id)?;
    let (code, value) =
        if stored.library == id.library { ("a", stored.id) } else { ("b", stored.library) };
    let message = messages::record_id_changed(code, value, earlier.biblionumber);
    Some(locate(record, "001", code).next()?.fault("record-id-changed", message))
}

/// Lets a record without an id be checked before a number is spent on it. No subfield moves.
pub fn set_stand_in_id(record: &mut Record) {
    if let Some(field) = record.field_mut("001") {
        field.set("a", STAND_IN_ID);
    }
}

pub fn set_id(record: &mut Record, id: &str) {
    if let Some(subfields) = record.field_mut("001").and_then(|field| field.subfields_mut()) {
        subfields.retain(|subfield| subfield.code != "a");
        subfields.insert(0, Subfield::new("a", id));
    }
}

pub fn nothing_to_delete(id: &RecordId, record: &Record) -> Finding {
    let message = messages::nothing_to_delete(&id.library, &id.id);
    let place = locate(record, "004", "r").next();
    fatal(
        "nothing-to-delete",
        place.as_ref().map(|at| at.field),
        place.map(|at| at.subfield),
        message,
    )
}

/// Each 014 *a that names a parent, with that parent's id. 014 *x decides: a review (`ANM`) is of a
/// common record, whoever wrote it, and `FOR` and `SMS` link to a record that is no parent.
pub fn parent_links<'a>(
    id: &'a RecordId,
    record: &'a Record,
) -> impl Iterator<Item = (Located<'a>, RecordId)> {
    locate(record, "014", "a").filter_map(|link| {
        let library = match record.fields[link.field].value("x") {
            Some("FOR" | "SMS") => return None,
            Some("ANM") => COMMON,
            _ => id.library.as_str(),
        };
        let parent = RecordId::new(library, link.value);
        Some((link, parent))
    })
}

pub fn parent(id: &RecordId, record: &Record) -> Option<RecordId> {
    parent_links(id, record).next().map(|(_, parent)| parent).filter(|parent| !parent.id.is_empty())
}

/// The parent, if the record is a section or a volume of it and not a review.
pub fn whole(id: &RecordId, record: &Record) -> Option<RecordId> {
    let (link, _) = parent_links(id, record).next()?;
    parent(id, record).filter(|_| record.fields[link.field].value("x") != Some("ANM"))
}

/// Whether its level lets it have volumes.
pub fn is_head_or_section(record: &Record) -> bool {
    matches!(record.value("004", "a"), Some("h" | "s"))
}

pub fn is_part(stored: &Stored) -> bool {
    RecordId::of(stored).is_some_and(|id| whole(&id, &stored.record).is_some())
}

/// What a common record's 002 says that it replaces: a common id in *a, or a library and its id in *x.
pub fn replaced(record: &Record) -> impl Iterator<Item = (&'static str, String)> {
    let named = |code| record.values("002", code).map(move |value| (code, plain_id(value)));
    named("a").chain(named("x")).filter(|(_, id)| !id.is_empty())
}

/// The key of the common record that has this id in 002, under this code.
pub fn heir_key(code: &str, id: &str) -> Key {
    Key::new(KeyKind::Replaces, &[code, id])
}
