//! Carries out what DBC's rules do to other records, in the transaction of the save that causes it.

use super::{commit, numbers};
use crate::catalog::dbc::Effect;
use crate::catalog::record::danmarc::RecordId;
use crate::catalog::record::stamps;
use crate::catalog::rights::{Actor, Right};
use crate::catalog::{Catalog, Refusal, clock};
use crate::marc::Flavour;
use crate::store::records::Stored;
use crate::store::{Read, Transaction};

/// What a version's history says of the right by which it was made. A library needs none for its own.
pub fn history_of(actor: Actor<'_>, stored: &Stored, right: Option<Right>) -> Vec<String> {
    let right = right.filter(|_| stored.library != actor.caller.library);
    Vec::from_iter(right.map(|right| right.name().to_owned()))
}

impl Catalog {
    /// What lets the libraries keep a common record's old classification, if `stored` has a new one.
    pub(super) fn effects_of_replace(
        &self,
        store: &dyn Read,
        actor: Actor<'_>,
        earlier: Option<&Stored>,
        stored: &Stored,
    ) -> Result<Vec<Effect>, Refusal> {
        if let Some(earlier) = earlier.filter(|earlier| !earlier.deleted)
            && let Some(rules) = self.dbc_rules(store, actor, stored.flavour)
            && let Some(id) = RecordId::of(stored).filter(RecordId::is_common)
        {
            return rules.reclassify(&id, &earlier.record, &stored.record);
        }
        Ok(Vec::new())
    }

    pub(super) fn carry_out(
        &self,
        transaction: &mut Transaction<'_>,
        actor: Actor<'_>,
        effects: Vec<Effect>,
        right: Option<Right>,
    ) -> Result<(), Refusal> {
        for effect in effects {
            let (Effect::Enrich { id, .. }
            | Effect::Delete { id, .. }
            | Effect::Inherit { id, .. }) = &effect;
            let earlier = id.latest(transaction)?;
            let mut stored = match &earlier {
                Some(earlier) => commit::successor(earlier, actor),
                None => {
                    let number = numbers::for_record(transaction, None)?;
                    commit::first_version(number, Flavour::Danmarc2, actor, clock::now())
                }
            };
            match effect {
                Effect::Enrich { id, record, items } => {
                    if earlier.is_none() {
                        stored.schema = self
                            .enrichment_schema(&id.library, &record)
                            .map_or(stored.schema, |schema| schema.name.clone());
                    }
                    (stored.library, stored.record) = (id.library, record);
                    stored.items.extend(items);
                    stamps::stamp(&mut stored, earlier.as_ref(), &self.policy);
                }
                Effect::Delete { keeps_items, .. } => {
                    stored.deleted = true;
                    stored.items.retain(|_| keeps_items);
                    stamps::stamp(&mut stored, earlier.as_ref(), &self.policy);
                }
                Effect::Inherit { items, .. } => stored.items.extend(items),
            }
            stored.rights = history_of(actor, &stored, right);
            self.commit(transaction, earlier.as_ref(), &stored)?;
        }
        Ok(())
    }
}
