//! A delete is one more version. The content stays, marked.

use super::precondition::Expect;
use super::{commit, effects};
use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::record::stamps;
use crate::catalog::rights::Actor;
use crate::catalog::{Catalog, Refusal};
use crate::messages;
use crate::store::records::{self, Stored};
use crate::store::{Read, Transaction};

impl Catalog {
    pub fn delete(
        &self,
        actor: Actor<'_>,
        biblionumber: u64,
        expect: &Expect,
    ) -> Result<Stored, Refusal> {
        self.admit_writer(actor)?;
        self.store.transact(|transaction| {
            let earlier = records::live(transaction, biblionumber)?;
            let earlier = earlier.ok_or(Refusal::NotFound(biblionumber))?;
            // Who may delete is settled first. A stale version then drops the transaction.
            let deleted = self.delete_in(transaction, actor, &earlier, |_| ());
            match deleted {
                Err(refusal) if refusal.is_forbidden() => Err(refusal),
                deleted => expect.check(&earlier).and(deleted),
            }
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
        let mut stored = Stored { deleted: true, ..commit::successor(earlier, actor) };
        let rules = self.dbc_rules(transaction, actor, earlier.flavour);
        let deletion = match rules.zip(RecordId::of(earlier)) {
            Some((rules, id)) => Some(rules.delete(&id, earlier)?),
            None => refuse_unless_free(transaction, actor, earlier).map(|()| None)?,
        };
        if let Some(deletion) = &deletion {
            stored.rights = effects::history_of(actor, &stored, deletion.right);
            stored.items.retain(|_| deletion.keeps_items);
        }
        stamps::stamp(&mut stored, Some(earlier), &self.policy);
        annotate(&mut stored);
        self.commit(transaction, Some(earlier), &stored)?;
        if let Some(deletion) = deletion {
            self.carry_out(transaction, actor, deletion.effects, deletion.right)?;
        }
        Ok(stored)
    }
}

/// Only its owner deletes a record, and only when nothing depends on it.
fn refuse_unless_free(store: &dyn Read, actor: Actor<'_>, stored: &Stored) -> Result<(), Refusal> {
    let biblionumber = stored.biblionumber;
    actor.must_own(&stored.library, messages::the_record(biblionumber))?;
    if !stored.items.is_empty() {
        return Err(Refusal::HasItems { biblionumber, count: stored.items.len() });
    }
    if let Some(id) = RecordId::of(stored)
        && let Some(child) = id.children_key().holder(store)?
    {
        return Err(Refusal::HasChildren { biblionumber, child });
    }
    Ok(())
}

fn local_parent(stored: &Stored) -> Option<RecordId> {
    danmarc::whole(&RecordId::of(stored).filter(|id| !id.is_common())?, &stored.record)
}
