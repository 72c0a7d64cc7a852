//! Brings somebody else's changes into the record that is being edited.

use std::collections::{BTreeMap, BTreeSet};

use crate::marc::{Field, Record, Text};

pub struct Merged {
    pub record: Record,
    /// The tags that both have changed, and differently. There the cataloguer's own work stands.
    pub clashes: Vec<Text>,
}

/// All the fields with one tag go together, since their order and number are part of the work.
pub fn merge(base: &Record, mine: &Record, theirs: &Record) -> Merged {
    let [in_base, in_mine, in_theirs] = [base, mine, theirs].map(by_tag);
    let (mut record, mut clashes) = (mine.clone(), Vec::new());
    for &tag in in_base.keys().chain(in_theirs.keys()).collect::<BTreeSet<_>>() {
        let [before, own, other] = [&in_base, &in_mine, &in_theirs].map(|fields| fields.get(tag));
        if other == before || other == own {
            continue;
        }
        if own == before {
            record.replace_tagged(tag, theirs);
        } else {
            clashes.push(tag.into());
        }
    }
    if mine.leader == base.leader {
        record.leader.clone_from(&theirs.leader);
    }
    Merged { record, clashes }
}

fn by_tag(record: &Record) -> BTreeMap<&str, Vec<&Field>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for field in &record.fields {
        groups.entry(field.tag.as_str()).or_default().push(field);
    }
    groups
}
