//! A delete is one more version. The content stays, marked.

use super::commit;
use super::precondition::{Expect, to_change};
use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::record::stamps;
use crate::catalog::rights::Actor;
use crate::catalog::{Catalog, Refusal};
use crate::messages;
use crate::store::Transaction;
use crate::store::records::Stored;

impl Catalog {
    pub fn delete(
        &self,
        actor: Actor<'_>,
        biblionumber: u64,
        expect: &Expect,
    ) -> Result<Stored, Refusal> {
        self.admit_writer(actor)?;
        self.store.transact(|transaction| {
            let earlier = to_change(transaction, actor, biblionumber, expect)?;
            self.delete_in(transaction, actor, &earlier, |_| ())
        })
    }

    /// Deletes a record. A library's own head or section goes with its last child, unless it has items.
    pub(in crate::catalog) fn delete_in(
        &self,
        transaction: &mut Transaction<'_>,
        actor: Actor<'_>,
        earlier: &Stored,
        annotate: impl FnOnce(&mut Stored),
    ) -> Result<Stored, Refusal> {
        let deleted = self.delete_one(transaction, actor, earlier, annotate)?;
        let mut orphaned = local_parent(earlier);
        while let Some(id) = orphaned.take() {
            if let Some(parent) = id.live(transaction)?
                && matches!(parent.record.value("004", "a"), Some("h" | "s"))
                && parent.items.is_empty()
                && id.children_key().holder(transaction)?.is_none()
            {
                self.delete_one(transaction, actor, &parent, |stored| {
                    stored.batch = deleted.batch
                })?;
                orphaned = local_parent(&parent);
            }
        }
        Ok(deleted)
    }

    pub(in crate::catalog) fn delete_one(
        &self,
        transaction: &mut Transaction<'_>,
        actor: Actor<'_>,
        earlier: &Stored,
        annotate: impl FnOnce(&mut Stored),
    ) -> Result<Stored, Refusal> {
        let biblionumber = earlier.biblionumber;
        actor.must_own(&earlier.library, messages::the_record(biblionumber))?;
        if !earlier.items.is_empty() {
            return Err(Refusal::HasItems { biblionumber, count: earlier.items.len() });
        }
        if let Some(id) = RecordId::of(earlier)
            && let Some(child) = id.children_key().holder(transaction)?
        {
            return Err(Refusal::HasChildren { biblionumber, child });
        }
        let mut stored = Stored { deleted: true, ..commit::successor(earlier, actor) };
        stamps::stamp(&mut stored, Some(earlier), &self.policy);
        annotate(&mut stored);
        self.commit(transaction, Some(earlier), &stored)?;
        Ok(stored)
    }
}

fn local_parent(stored: &Stored) -> Option<RecordId> {
    danmarc::parent(&RecordId::of(stored).filter(|id| !id.is_common())?, &stored.record)
}
