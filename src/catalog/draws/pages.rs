//! The table `Draws`. Each entry is a page: the draws among a thousand numbers, of which about 82
//! can be issued. A number is thus found with one read, and a busy second is written as a few
//! hundred entries, however the clients' numbers are interleaved.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Draw;
use crate::faust::Number;
use crate::store::{self, Read, Span, Table, Transaction};

pub const PAGE_SIZE: u64 = 1000;

/// The numbers on one page that were drawn alike.
#[derive(Serialize, Deserialize)]
pub struct Run {
    pub draw: Draw,
    /// Each number less the page's first.
    pub offsets: Vec<u64>,
}

pub fn find(store: &dyn Read, number: Number) -> store::Result<Option<Draw>> {
    let offset = number.0 % PAGE_SIZE;
    let mut runs = read(store, number.0 - offset)?.into_iter();
    Ok(runs.find(|run| run.offsets.contains(&offset)).map(|run| run.draw))
}

/// Adding the same draws again changes nothing, so a write of unknown outcome can be repeated.
pub fn add(
    transaction: &mut Transaction<'_>,
    draws: &BTreeMap<Number, Arc<Draw>>,
) -> store::Result<()> {
    let draws: Vec<_> = draws.iter().collect();
    for page in draws.chunk_by(|one, next| one.0.0 / PAGE_SIZE == next.0.0 / PAGE_SIZE) {
        let first = page[0].0.0 / PAGE_SIZE * PAGE_SIZE;
        let stored = read(transaction, first)?;
        let mut by_offset = BTreeMap::new();
        for run in &stored {
            by_offset.extend(run.offsets.iter().map(|&offset| (offset, &run.draw)));
        }
        by_offset.extend(page.iter().map(|&(number, draw)| (number.0 - first, &**draw)));
        let mut runs: BTreeMap<&Draw, Vec<u64>> = BTreeMap::new();
        for (offset, draw) in by_offset {
            runs.entry(draw).or_default().push(offset);
        }
        let runs = runs.into_iter().map(|(draw, offsets)| Run { draw: draw.clone(), offsets });
        transaction.put_json(Table::Draws, first.to_be_bytes(), &Vec::from_iter(runs));
    }
    Ok(())
}

/// Each page's first number and its runs.
pub fn all(store: &dyn Read) -> impl Iterator<Item = store::Result<(u64, Vec<Run>)>> {
    store::entries(store, Table::Draws, Span::default()).map(|entry| {
        let (key, value) = entry?;
        Ok((store::trailing_number(&key)?, store::from_json(Table::Draws, &value)?))
    })
}

fn read(store: &dyn Read, first: u64) -> store::Result<Vec<Run>> {
    Ok(store::get_json(store, Table::Draws, &first.to_be_bytes())?.unwrap_or_default())
}
