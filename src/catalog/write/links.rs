//! Holds a danMARC2 record's link to its parent against the store.

use crate::catalog::record::danmarc::{RecordId, locate, parent};
use crate::marc::{Record, quoted};
use crate::schema::Finding;
use crate::store::records::Stored;
use crate::store::{self, Read};

const LONGEST_CHAIN: usize = 32;

pub fn faults(
    store: &dyn Read,
    id: &RecordId,
    record: &Record,
    earlier: Option<&Stored>,
) -> store::Result<Vec<Finding>> {
    let mut faults = Vec::new();
    let mut links = locate(record, "014", "a");
    if let Some((link, parent)) = links.next().zip(parent(id, record)) {
        let cause = chain_fault(store, id, parent)?;
        faults.extend(cause.map(|cause| {
            link.fault("parent-link", format!("014 *a: {} {cause}", quoted(link.value)))
        }));
    }
    faults.extend(links.next().map(|second| {
        second.fault("parent-link", "014 *a is repeated, but a record has one parent".into())
    }));
    let was_parent =
        earlier.is_some_and(|earlier| matches!(earlier.record.value("004", "a"), Some("h" | "s")));
    if let Some(level) = locate(record, "004", "a")
        .next()
        .filter(|level| level.value == "e" && was_parent && id.is_common())
        && let Some(child) = id.children_key().holder(store)?
    {
        faults.push(level.fault("has-children", format!("004 *a: the record is the parent of record {child}, so it cannot become a single record")));
    }
    Ok(faults)
}

fn chain_fault(
    store: &dyn Read,
    id: &RecordId,
    mut ancestor: RecordId,
) -> store::Result<Option<String>> {
    for step in 0..LONGEST_CHAIN {
        if ancestor == *id {
            return Ok(Some(
                if step == 0 {
                    "is the record's own id"
                } else {
                    "descends from this record, so it cannot be its parent"
                }
                .into(),
            ));
        }
        let Some(stored) = ancestor.live(store)? else {
            return Ok((step == 0).then(|| {
                format!("is not a record of library {}; save the parent first", id.library)
            }));
        };
        let Some(next) = parent(&ancestor, &stored.record) else { return Ok(None) };
        ancestor = next;
    }
    Ok(Some(format!("has more than the limit of {LONGEST_CHAIN} ancestors")))
}
