//! What a library may add to one of DBC's published records: notes, subjects and a class mark.
//! The result is the stored record, with only those fields taken from the request.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::fields::{self, SIGNATURE, are_alike, signed, unsigned, with_tags};
use super::{Breach, Sender};
use crate::catalog::rights::Right;
use crate::marc::{Field, Record};
use crate::messages;

/// A sender needs one of these to save such a record at all.
const RIGHTS: [Right; 4] =
    [Right::CommonNotes, Right::CommonSubjects, Right::ClassifyTheses, Right::RegionalObligations];
/// Fields that are replaced together, and are closed once DBC has written one of them.
const GROUPS: [(&[&str], Right); 3] = [
    (&["504"], Right::CommonNotes),
    (&["530"], Right::CommonNotes),
    (&["600", "610", "630", "666"], Right::CommonSubjects),
];
/// Subjects that stand each for itself, so that a library's may join DBC's.
const FREE_SUBJECTS: &[&str] = &["631", "664", "665"];
const CLASS_MARK: &[&str] = &["652"];
/// Stamps, the codes that have rules of their own, and DBC's notes to itself.
const NOT_COMPARED: [&str; 3] = ["001", "032", "990"];
const REFERENCES: [&str; 4] = ["900", "910", "945", "952"];

/// The record to store, and the rights that changed it. `family` is the record's head and all that
/// is below the head.
pub fn add(
    sender: Sender<'_>,
    stored: &Record,
    sent: &Record,
    family: &[Record],
) -> Result<(Record, Vec<Right>), Breach> {
    if first_right(sender).is_none() {
        return Err(Breach::no_right("no-right-to-add", messages::no_right_to_add(sender.library)));
    }
    refuse_groups_without_right(sender, stored, sent)?;
    refuse_closed_fields(sender, stored, sent)?;
    let (mut record, mut used) = (stored.clone(), Vec::new());
    let mut replace = |tags: &[&str], right, form: &dyn Fn(&Field) -> Field| {
        record.fields.retain(|field| !tags.contains(&field.tag.as_str()));
        record.fields.extend(with_tags(sent, tags).map(form));
        used.push(right);
    };
    let sign = |field: &Field| signed(field, sender.library);
    for (tags, right) in GROUPS {
        if sender.has(right) && !are_alike(stored, sent, tags) {
            if family.iter().chain([stored]).flat_map(|it| with_tags(it, tags)).any(is_dbcs) {
                return Err(match right {
                    Right::CommonNotes => Breach::no_right("dbc-note", messages::dbc_note(tags[0])),
                    _ => Breach::no_right("dbc-subjects", messages::dbc_subjects()),
                });
            }
            replace(tags, right, &sign);
        }
    }
    if sender.has(Right::CommonSubjects) && !are_alike(stored, sent, FREE_SUBJECTS) {
        let known: HashMap<_, _> =
            with_tags(stored, FREE_SUBJECTS).map(|field| (unsigned(field), field)).collect();
        replace(FREE_SUBJECTS, Right::CommonSubjects, &|field| {
            known.get(&unsigned(field)).map_or_else(|| sign(field), |stored| (*stored).clone())
        });
    }
    if !are_alike(stored, sent, CLASS_MARK) {
        admit_class_mark(sender, stored, sent)?;
        replace(CLASS_MARK, Right::ClassifyTheses, &sign);
    }
    Ok((record, used))
}

/// A right that lets the sender save one of these records, even if it changes nothing.
pub fn first_right(sender: Sender<'_>) -> Option<Right> {
    RIGHTS.into_iter().find(|right| sender.has(*right))
}

/// DBC signs some of its own fields, but never with a public library's number.
fn is_dbcs(field: &Field) -> bool {
    !field.values(SIGNATURE).any(|signer| signer.starts_with('7'))
}

fn refuse_groups_without_right(
    sender: Sender<'_>,
    stored: &Record,
    sent: &Record,
) -> Result<(), Breach> {
    let (library, mut messages) = (sender.library, Vec::new());
    for (tags, right) in GROUPS.into_iter().filter(|(_, right)| !sender.has(*right)) {
        for tag in tags {
            let changed = count_missing(sent, stored, tag);
            let is_recounted = sent.tagged(tag).count() != stored.tagged(tag).count();
            let removed = if is_recounted { count_missing(stored, sent, tag) } else { 0 };
            let may_not_write = messages::may_not_write_field(library, tag, right.name());
            let may_not_remove = messages::may_not_remove_field(library, tag, right.name());
            messages.extend(std::iter::repeat_n(may_not_write, changed));
            messages.extend(std::iter::repeat_n(may_not_remove, removed));
        }
    }
    if messages.is_empty() {
        return Ok(());
    }
    Err(Breach { code: "no-right-to-field", lacks_right: true, messages })
}

/// How many of a record's fields with the tag are not exactly so in the other.
fn count_missing(record: &Record, other: &Record, tag: &str) -> usize {
    let others: HashSet<_> = other.tagged(tag).collect();
    record.tagged(tag).filter(|field| !others.contains(field)).count()
}

fn refuse_closed_fields(sender: Sender<'_>, stored: &Record, sent: &Record) -> Result<(), Breach> {
    let is_closed = |field: &&Field| {
        let tag = field.tag.as_str();
        let has_own_rule = GROUPS.iter().any(|(tags, _)| tags.contains(&tag))
            || CLASS_MARK.contains(&tag)
            || (FREE_SUBJECTS.contains(&tag) && sender.has(Right::CommonSubjects));
        // Clients get a link to an authority record (*6) written out, and send it back so.
        !has_own_rule && !NOT_COMPARED.contains(&tag) && field.value("6").is_none()
    };
    let comparable = |field: &Field| match REFERENCES.contains(&field.tag.as_str()) {
        true => fields::without(field, &[SIGNATURE, "w", "x", "z"]),
        false => unsigned(field),
    };
    let kept: HashSet<_> = sent.fields.iter().map(comparable).collect();
    let closed = stored.fields.iter().filter(is_closed);
    let changed = closed.filter(|field| !kept.contains(&comparable(field)));
    let tags: BTreeSet<_> = changed.map(|field| field.tag.as_str()).collect();
    if tags.is_empty() {
        return Ok(());
    }
    Err(Breach::no_right("dbc-field", messages::dbc_field(messages::all_of(tags))))
}

fn admit_class_mark(sender: Sender<'_>, stored: &Record, sent: &Record) -> Result<(), Breach> {
    let is_thesis = stored.values("008", "d").any(|form| form == "m");
    if !is_thesis || sent.field("652").is_none() {
        Err(Breach::no_right("652", messages::class_mark_closed()))
    } else if !sender.has(Right::ClassifyTheses) {
        Err(Breach::no_right("652-no-right", messages::class_mark_no_right(sender.library)))
    } else if !fields::has_class_mark(stored, "uden klassemærke") {
        Err(Breach::no_right("652-set", messages::class_mark_set()))
    } else {
        Ok(())
    }
}
