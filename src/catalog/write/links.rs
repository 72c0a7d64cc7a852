//! Holds a danMARC2 record's link to its parent against the store.

use crate::catalog::record::danmarc::{
    RecordId, is_head_or_section, is_part, locate, parent, parent_links,
};
use crate::marc::Record;
use crate::messages::{self, Message};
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
    let mut links = parent_links(id, record);
    if let Some((link, parent)) = links.next().filter(|(_, parent)| !parent.id.is_empty()) {
        let cause = chain_fault(store, id, link.value, parent)?;
        faults.extend(cause.map(|cause| link.fault("parent-link", cause)));
    }
    faults.extend(
        links.next().map(|(second, _)| second.fault("parent-link", messages::parent_repeated())),
    );
    let was_parent = earlier.is_some_and(|earlier| is_head_or_section(&earlier.record));
    if let Some(level) = locate(record, "004", "a")
        .next()
        .filter(|level| level.value == "e" && was_parent && id.is_common())
        && let Some(child) = id.children(store)?.iter().find(|child| is_part(child))
    {
        faults.push(level.fault("has-children", messages::parent_made_single(child.biblionumber)));
    }
    Ok(faults)
}

/// `link` is the parent's id as the record writes it.
fn chain_fault(
    store: &dyn Read,
    id: &RecordId,
    link: &str,
    mut ancestor: RecordId,
) -> store::Result<Option<Message>> {
    for step in 0..LONGEST_CHAIN {
        if ancestor == *id {
            return Ok(Some(match step {
                0 => messages::parent_is_self(link),
                _ => messages::parent_is_descendant(link),
            }));
        }
        let Some(stored) = ancestor.live(store)? else {
            return Ok((step == 0).then(|| messages::parent_missing(link, &ancestor.library)));
        };
        let Some(next) = parent(&ancestor, &stored.record) else { return Ok(None) };
        ancestor = next;
    }
    Ok(Some(messages::too_many_ancestors(link, LONGEST_CHAIN)))
}
