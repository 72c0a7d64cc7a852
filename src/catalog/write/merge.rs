//! Makes one record of two that describe the same publication.

use super::commit;
use super::precondition::{Expect, to_change};
use super::save::{Save, Target};
use crate::catalog::rights::Actor;
use crate::catalog::{Catalog, Refusal};
use crate::messages::{self, Message};
use crate::store::records::{self, Stored};

impl Catalog {
    /// Moves the items of the record `from` to the record `into`, and deletes `from`. With `fields`,
    /// those replace the fields of `into`. All of it happens, or none.
    pub fn merge(
        &self,
        actor: Actor<'_>,
        (into, expect): (u64, &Expect),
        from: u64,
        fields: Option<Save>,
    ) -> Result<Stored, Refusal> {
        self.admit_writer(actor)?;
        self.store.transact(|transaction| {
            let kept = to_change(transaction, actor, into, expect)?;
            let mut given_up = to_change(transaction, actor, from, &Expect::AnyVersion)?;
            if let Some(cause) = obstacle(&kept, &given_up) {
                return Err(Refusal::BadMerge(cause));
            }
            let mut items = Vec::new();
            if !given_up.items.is_empty() {
                let mut emptied = commit::successor(&given_up, actor);
                items = std::mem::take(&mut emptied.items);
                self.commit(transaction, Some(&given_up), &emptied)?;
                given_up = emptied;
            }
            self.delete_in(transaction, actor, &given_up, |_| ())?;
            // A library's own head goes with its last volume, and may be the record to keep.
            let kept = records::live(transaction, into)?
                .ok_or_else(|| Refusal::BadMerge(messages::merge_deletes_both(into, from)))?;
            let take_items = |stored: &mut Stored| stored.items.extend(items);
            let Some(save) = fields else {
                let mut merged = commit::successor(&kept, actor);
                take_items(&mut merged);
                self.commit(transaction, Some(&kept), &merged)?;
                return Ok(merged);
            };
            let save = Save { target: Target::Record(into), ..save };
            let merged = self.save_in(transaction, actor, save, take_items)?.stored;
            if merged.deleted {
                return Err(Refusal::BadMerge(messages::merge_marked_deleted()));
            }
            Ok(merged)
        })
    }
}

fn obstacle(kept: &Stored, given_up: &Stored) -> Option<Message> {
    let (one, other) = (kept.biblionumber, given_up.biblionumber);
    if one == other {
        Some(messages::merge_with_itself(one))
    } else if kept.library != given_up.library {
        Some(messages::merge_across_libraries(one, other))
    } else {
        (kept.flavour != given_up.flavour)
            .then(|| messages::merge_across_flavours(one, kept.flavour, other, given_up.flavour))
    }
}
