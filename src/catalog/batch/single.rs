//! Records that arrive one at a time, as from Koha's `import_bib`.

use super::{Batch, Entry, Mode, Plan, State, ledger};
use crate::catalog::{Actor, Catalog, Refusal};
use crate::marc::{Loaded, ReadOptions, Reader, Record};
use crate::messages;
use crate::schema::Finding;
use crate::store::Transaction;

impl Catalog {
    /// Imports input that holds exactly one record, and returns its batch's id. A direct record has
    /// a batch of its own. A staged one joins the others that its library has staged in this way
    /// under the same rules. A refused record leaves nothing behind.
    pub fn import_one(
        &self,
        actor: Actor<'_>,
        plan: Plan,
        mode: Mode,
        input: &[u8],
    ) -> Result<(u64, Entry), Refusal> {
        let plan = self.admit_plan(actor, plan)?;
        self.prepare_to_match(&plan)?;
        let Loaded { record, flavour, warnings } = only_record(input, plan.read)
            .map_err(|cause| Refusal::BadImport(messages::unreadable_record(cause)))?;
        let file = plan.file_name.clone();
        let entry = Entry { file, number: 1, ..Entry::describing(&record, flavour, warnings) };
        let batch = Batch::new(actor, plan, State::Committed);
        if mode == Mode::Direct {
            let (id, entry, _) = self.commit_alone(actor, batch, entry, record)?;
            return Ok((id, entry));
        }
        let (_, entry, findings) =
            self.rehearsal()?.commit_alone(actor, batch.clone(), entry, record.clone())?;
        self.store.transact(|transaction| {
            let mut batch = match ledger::open_batch(transaction, &batch.plan)? {
                Some(open) if open.state == State::Staged => open,
                _ => Batch { state: State::Staged, ..batch },
            };
            ledger::number(transaction, &mut batch)?;
            ledger::put_open_batch(transaction, &batch);
            let entry = append(transaction, &mut batch, entry.into_forecast(), &findings);
            ledger::hold(transaction, batch.id, entry.position, &record);
            Ok((batch.id, entry))
        })
    }

    fn commit_alone(
        &self,
        actor: Actor<'_>,
        mut batch: Batch,
        mut entry: Entry,
        record: Record,
    ) -> Result<(u64, Entry, Vec<Finding>), Refusal> {
        let record = self.prepare(actor, &batch, record, &entry)?;
        self.store.transact(|transaction| {
            ledger::number(transaction, &mut batch)?;
            let findings = self.apply(transaction, actor, &batch, &mut entry, record)?;
            let entry = append(transaction, &mut batch, entry, &findings);
            Ok((batch.id, entry, findings))
        })
    }
}

fn append(
    transaction: &mut Transaction<'_>,
    batch: &mut Batch,
    mut entry: Entry,
    findings: &[Finding],
) -> Entry {
    batch.counts.add(&entry);
    batch.tally(findings);
    entry.position = batch.counts.records;
    ledger::put_slice(transaction, batch.id, std::slice::from_ref(&entry));
    ledger::put_batch(transaction, batch);
    entry
}

fn only_record(input: &[u8], options: ReadOptions) -> Result<Loaded, String> {
    Reader::new(input, options).map_err(|cause| cause.to_string())?.only_record()
}
