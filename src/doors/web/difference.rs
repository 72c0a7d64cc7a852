//! What changed between two versions of a record, field by field.

use std::time::{Duration, Instant};

use serde::Serialize;
use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use super::labelled::{self, LabelledField};
use crate::marc::{Field, Record};
use crate::schema::Schema;

/// After this long the comparison settles for a coarser answer, which is still a true one.
const PATIENCE: Duration = Duration::from_millis(300);

/// A field in both versions, or in only one.
#[derive(Serialize)]
pub struct Row<'a> {
    change: Change,
    before: Option<LabelledField<'a>>,
    after: Option<LabelledField<'a>>,
}

#[derive(Serialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Change {
    Same,
    Changed,
    Removed,
    Added,
}

impl Row<'_> {
    pub fn differs(&self) -> bool {
        self.change != Change::Same
    }
}

/// The fields to compare, with the leader as the first. Its lengths change with every edit and say
/// nothing, so they are masked.
pub fn comparable(record: Record) -> Vec<Field> {
    let mask = |(at, sign)| if matches!(at, 0..5 | 12..17) { '·' } else { sign };
    let leader: String = record.leader.chars().enumerate().map(mask).collect();
    std::iter::once(Field::control("LDR", leader)).chain(record.fields).collect()
}

pub fn between<'a>(schema: &'a Schema, before: &'a [Field], after: &'a [Field]) -> Vec<Row<'a>> {
    let deadline = Some(Instant::now() + PATIENCE);
    let row = |change, before: Option<&'a Field>, after: Option<&'a Field>| Row {
        change,
        before: before.map(|field| labelled::field(schema, field)),
        after: after.map(|field| labelled::field(schema, field)),
    };
    let tags = |fields: &'a [Field]| fields.iter().map(|field| &field.tag).collect::<Vec<_>>();
    let mut rows = Vec::new();
    for step in capture_diff_slices_deadline(Algorithm::Myers, before, after, deadline) {
        let (old, new) = (&before[step.old_range()], &after[step.new_range()]);
        if step.tag() == DiffTag::Equal {
            rows.extend(new.iter().map(|field| row(Change::Same, None, Some(field))));
            continue;
        }
        // Among the fields that differ, two with the same tag are taken to be one that was edited.
        for step in capture_diff_slices_deadline(Algorithm::Myers, &tags(old), &tags(new), deadline)
        {
            let (old, new) = (&old[step.old_range()], &new[step.new_range()]);
            if step.tag() == DiffTag::Equal {
                rows.extend(
                    old.iter().zip(new).map(|(old, new)| edited(schema, old, new, deadline)),
                );
            } else {
                rows.extend(old.iter().map(|field| row(Change::Removed, Some(field), None)));
                rows.extend(new.iter().map(|field| row(Change::Added, None, Some(field))));
            }
        }
    }
    rows
}

fn edited<'a>(
    schema: &'a Schema,
    old: &'a Field,
    new: &'a Field,
    deadline: Option<Instant>,
) -> Row<'a> {
    let (mut before, mut after) = (labelled::field(schema, old), labelled::field(schema, new));
    let steps =
        capture_diff_slices_deadline(Algorithm::Myers, old.subfields(), new.subfields(), deadline);
    for step in steps.iter().filter(|step| step.tag() != DiffTag::Equal) {
        let both = before.subfields[step.old_range()].iter_mut();
        both.chain(&mut after.subfields[step.new_range()]).for_each(|it| it.changed = true);
    }
    Row { change: Change::Changed, before: Some(before), after: Some(after) }
}
