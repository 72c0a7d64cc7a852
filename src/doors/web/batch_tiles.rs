//! The counts at the top of a batch's page. Each is also a filter of its records.

use serde_json::{Value, json};

use crate::catalog::batch::Action::{
    Add, Delete, Ignore, ItemsOnly, Replace, Skip, Unchanged, Wait,
};
use crate::catalog::batch::{Batch, Label, State, Status, Summary};

/// These are shown even when they are empty.
const ALWAYS_SHOWN: usize = 3;

pub struct Tile {
    /// In the address.
    pub name: &'static str,
    words: &'static str,
    pub labels: Vec<Label<'static>>,
}

pub fn is_preview(batch: &Batch) -> bool {
    matches!(batch.state, State::Staging | State::Staged)
}

/// A preview counts what would be done. Afterwards a tile counts only what is done and still stands.
pub fn of(batch: &Batch) -> Vec<Tile> {
    let is_preview = is_preview(batch);
    let actions = [
        (Add, "added", "to add", "added"),
        (Replace, "replaced", "to replace", "replaced"),
        (Skip, "skipped", "to skip", "skipped"),
        (Unchanged, "unchanged", "unchanged", "unchanged"),
        (Ignore, "ignored", "to leave out", "left out"),
        (ItemsOnly, "items_only", "to get items", "got items"),
        (Delete, "deleted", "to delete", "deleted"),
    ];
    let by_action = actions.map(|(action, name, before, after)| match is_preview {
        true => {
            Tile { name, words: before, labels: vec![Label::Pending(action), Label::Done(action)] }
        }
        false => Tile { name, words: after, labels: vec![Label::Done(action)] },
    });
    let undecided = actions.iter().filter(|_| !is_preview).map(|it| it.0).chain([Wait]);
    let words = if is_preview { "waiting" } else { "not done yet" };
    let pending = Tile { name: "pending", words, labels: undecided.map(Label::Pending).collect() };
    let others = [
        ("reverted", "undone", Label::Undone(Status::Reverted)),
        ("left_alone", "left alone", Label::Undone(Status::LeftAlone)),
        ("discarded", "discarded", Label::Undone(Status::Discarded)),
        ("doubtful", "doubtful overlays", Label::Doubtful),
        ("findings", "with findings", Label::AnyFinding),
    ];
    let others = others.map(|(name, words, label)| Tile { name, words, labels: vec![label] });
    by_action.into_iter().chain([pending]).chain(others).collect()
}

pub fn shown(tiles: &[Tile], summary: &Summary) -> Vec<Value> {
    let counted = tiles.iter().map(|tile| (tile, summary.count(&tile.labels))).enumerate();
    let shown = counted.filter(|(at, (_, count))| *at < ALWAYS_SHOWN || *count > 0);
    shown
        .map(|(_, (tile, count))| json!({ "name": tile.name, "count": count, "words": tile.words }))
        .collect()
}
