//! Where batches are kept: the batch, its entries a slice at a time, and the reservoir.

use sha2::{Digest, Sha256};

use super::{Batch, Entry, Plan, Summary};
use crate::catalog::{Refusal, clock};
use crate::marc::Record;
use crate::store::{self, Error, Read, Result, Span, Table, Transaction, codec};

/// Inverted, so that the newest comes first.
fn batch_key(id: u64) -> [u8; 8] {
    (!id).to_be_bytes()
}

fn key(id: u64, position: u64) -> Vec<u8> {
    [id.to_be_bytes(), position.to_be_bytes()].concat()
}

pub fn batch(store: &dyn Read, id: u64) -> Result<Batch, Refusal> {
    store::get_json(store, Table::Batches, &batch_key(id))?.ok_or(Refusal::NoSuchBatch(id))
}

pub fn batches(store: &dyn Read) -> impl Iterator<Item = Result<Batch>> {
    store::entries(store, Table::Batches, Span::default())
        .map(|found| store::from_json(Table::Batches, &found?.1))
}

/// Gives a new batch its id.
pub fn number(transaction: &mut Transaction<'_>, batch: &mut Batch) -> Result<()> {
    if batch.id == 0 {
        batch.id = transaction.count("batch")?;
    }
    Ok(())
}

pub fn put_batch(transaction: &mut Transaction<'_>, batch: &mut Batch) {
    batch.step += 1;
    batch.changed = clock::now();
    transaction.put_json(Table::Batches, batch_key(batch.id), batch);
}

/// The slice that holds this position. It is stored under its last.
pub fn slice(store: &dyn Read, id: u64, position: u64) -> Result<Option<Vec<Entry>>> {
    let span = Span { from: key(id, position), ..Span::prefix(&id.to_be_bytes()) };
    let Some((_, value)) = store.scan(Table::BatchEntries, &span, 1)?.pop() else {
        return Ok(None);
    };
    let json = codec::decompress(&value).ok_or_else(|| damaged(id, position))?;
    store::from_json(Table::BatchEntries, &json).map(Some)
}

pub fn put_slice(transaction: &mut Transaction<'_>, id: u64, entries: &[Entry]) {
    if let Some(last) = entries.last() {
        let json = serde_json::to_vec(entries).expect("an entry has only string keys");
        transaction.put(Table::BatchEntries, key(id, last.position), codec::compress(&json));
        transaction.put_json(Table::BatchSummaries, key(id, last.position), &Summary::of(entries));
    }
}

/// Gives a stored slice the summary that formats before 3 did not have.
pub fn summarise(transaction: &mut Transaction<'_>, (key, value): store::KeyValue) -> Result<()> {
    let entries = codec::decompress(&value).and_then(|json| serde_json::from_slice(&json).ok());
    let entries: Vec<Entry> = entries.unwrap_or_default();
    transaction.put_json(Table::BatchSummaries, key, &Summary::of(&entries));
    Ok(())
}

/// Each slice's last position and its summary.
pub fn summaries(store: &dyn Read, id: u64) -> impl Iterator<Item = Result<(u64, Summary)>> {
    store::entries(store, Table::BatchSummaries, Span::prefix(&id.to_be_bytes())).map(|entry| {
        let (key, value) = entry?;
        Ok((store::trailing_number(&key)?, store::from_json(Table::BatchSummaries, &value)?))
    })
}

/// The slices from the one that holds this position on.
pub fn slices(
    store: &dyn Read,
    id: u64,
    position: u64,
) -> impl Iterator<Item = Result<Vec<Entry>>> {
    walk(store, id, position, |slice| Some(slice.last()?.position + 1))
}

pub fn slices_backwards(
    store: &dyn Read,
    id: u64,
    position: u64,
) -> impl Iterator<Item = Result<Vec<Entry>>> {
    walk(store, id, position, |slice| Some(slice.first()?.position - 1).filter(|at| *at > 0))
}

fn walk(
    store: &dyn Read,
    id: u64,
    start: u64,
    onward: fn(&[Entry]) -> Option<u64>,
) -> impl Iterator<Item = Result<Vec<Entry>>> {
    let mut next = Some(start);
    std::iter::from_fn(move || {
        let found = slice(store, id, next.take()?).transpose()?;
        next = found.as_deref().ok().and_then(onward);
        Some(found)
    })
}

pub fn entries(store: &dyn Read, id: u64, position: u64) -> impl Iterator<Item = Result<Entry>> {
    slices(store, id, position).flat_map(move |slice| match slice {
        Ok(slice) => slice.into_iter().filter(|entry| entry.position >= position).map(Ok).collect(),
        Err(cause) => vec![Err(cause)],
    })
}

pub fn hold(transaction: &mut Transaction<'_>, id: u64, position: u64, record: &Record) {
    transaction.put(Table::Reservoir, key(id, position), codec::encode_record(record));
}

pub fn held(store: &dyn Read, id: u64, position: u64) -> Result<Record> {
    let value = store.get(Table::Reservoir, &key(id, position))?;
    value.and_then(|value| codec::decode_record(&value)).ok_or_else(|| damaged(id, position))
}

pub fn release(transaction: &mut Transaction<'_>, id: u64, position: u64) {
    transaction.remove(Table::Reservoir, key(id, position));
}

fn open_batch_key(plan: &Plan) -> Vec<u8> {
    let terms = serde_json::to_vec(&(&plan.library, &plan.rules)).expect("rules are plain values");
    [&b"gathering/"[..], &Sha256::digest(terms)].concat()
}

/// The batch that a record last was staged in, on its own, for this library and these rules.
pub fn open_batch(store: &dyn Read, plan: &Plan) -> Result<Option<Batch>> {
    let key = open_batch_key(plan);
    let Some(id) = store::get_json(store, Table::Meta, &key)? else { return Ok(None) };
    // After a reset of the store the id may be nobody's, or another batch's.
    let found = store::get_json::<Batch>(store, Table::Batches, &batch_key(id))?;
    Ok(found.filter(|batch| open_batch_key(&batch.plan) == key))
}

pub fn put_open_batch(transaction: &mut Transaction<'_>, batch: &Batch) {
    transaction.put_json(Table::Meta, open_batch_key(&batch.plan), &batch.id);
}

fn damaged(id: u64, position: u64) -> Error {
    Error::Damaged(format!("entry {position} of batch {id} cannot be read"))
}
