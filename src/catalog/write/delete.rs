//! A delete is one more version. The content stays, marked.

use super::precondition::Expect;
use super::{commit, effects};
use crate::catalog::record::danmarc::{self, RecordId};
use crate::catalog::record::stamps;
use crate::catalog::rights::{Actor, UpdateRules};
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

    /// The section and head that would be deleted with this record, if this caller deleted it.
    pub fn heads_deleted_by(
        &self,
        actor: Actor<'_>,
        stored: &Stored,
    ) -> Result<Vec<Stored>, Refusal> {
        self.emptied_heads(&self.store, actor, stored)
    }

    /// A library's own head or section goes with its last child, unless it has items.
    fn emptied_heads(
        &self,
        store: &dyn Read,
        actor: Actor<'_>,
        stored: &Stored,
    ) -> Result<Vec<Stored>, Refusal> {
        let mut heads: Vec<Stored> = Vec::new();
        // To DBC an enrichment is nobody's child, whatever its 014 says.
        if self.stores_as_sent(actor)
            || (self.policy.update_rules == UpdateRules::Dbc
                && self.policy.is_enrichment(store, stored)?)
        {
            return Ok(heads);
        }
        while let Some(id) = local_parent(heads.last().unwrap_or(stored))
            && let Some(head) = id.live(store)?
            && danmarc::is_head_or_section(&head.record)
            && head.items.is_empty()
            && id.children_key().holders(store, 2)?.len() == 1
            // A save refuses links that run in a circle, but a damaged store must not hang the server.
            && heads.iter().chain([stored]).all(|seen| seen.biblionumber != head.biblionumber)
        {
            heads.push(head);
        }
        Ok(heads)
    }

    /// Deletes a record, and the heads that it leaves empty.
    pub(in crate::catalog) fn delete_in(
        &self,
        transaction: &mut Transaction<'_>,
        actor: Actor<'_>,
        earlier: &Stored,
        annotate: impl FnOnce(&mut Stored),
    ) -> Result<Stored, Refusal> {
        let heads = self.emptied_heads(transaction, actor, earlier)?;
        let deleted = self.delete_one(transaction, actor, earlier, annotate)?;
        for head in heads {
            self.delete_one(transaction, actor, &head, |stored| stored.batch = deleted.batch)?;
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
