//! What `import` and `batch` say of a batch and its entries.

use std::io::{self, Write};

use super::input::Place;
use crate::catalog::batch::{Action, Batch, Counts, Entry, ItemAction, State};
use crate::messages::Language;

/// Records are other people's text, and must not steer the operator's terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn place(entry: &Entry) -> Place<'_> {
    Place { file: &entry.file, number: entry.number, offset: entry.offset }
}

/// Work goes on even if nobody is reading the messages any more.
pub fn say(err: &mut dyn Write, entry: &Entry, kind: &str, text: &str) {
    let line = printable(&format!("{}: {kind}: {text}", place(entry)));
    _ = err.write_all((line + "\n").as_bytes());
}

pub fn cause(entry: &Entry) -> String {
    entry.cause.as_ref().map(|cause| cause.word(Language::English)).unwrap_or_default()
}

/// What there is to say of an entry besides its cause, each with a word for its kind.
pub fn remarks(entry: &Entry) -> impl Iterator<Item = (&'static str, String)> {
    // A skipped entry's cause has its doubts in it.
    let doubts = if entry.action == Action::Skip { &[] } else { &entry.doubts[..] };
    let kinds = [
        ("warning", &entry.warnings[..]),
        ("refused", &entry.item_faults),
        ("doubtful overlay", doubts),
    ];
    kinds.into_iter().flat_map(|(kind, remarks)| {
        remarks.iter().map(move |remark| (kind, remark.word(Language::English)))
    })
}

/// Tells of whatever did not go plainly with an entry.
pub fn tell_of(err: &mut dyn Write, entry: &Entry) {
    remarks(entry).for_each(|(kind, text)| say(err, entry, kind, &text));
    if entry.action == Action::Skip {
        say(err, entry, "skipped", &cause(entry));
    }
}

/// Warns of the items and numbers that the batch drops because no option asked for them.
pub fn warn_of_losses(err: &mut dyn Write, batch: &Batch, is_forecast: bool) -> io::Result<()> {
    let Counts { items_left_out, renumbered, .. } = batch.counts;
    if items_left_out > 0 && batch.plan.rules.item_action == ItemAction::Ignore {
        writeln!(
            err,
            "warning: {items_left_out} field(s) 952 left out; --items imports them as items, and 995 in UNIMARC"
        )?;
    }
    if renumbered > 0 {
        let get = if is_forecast { "would get" } else { "got" };
        writeln!(
            err,
            "warning: {renumbered} record(s) had a biblionumber or item numbers and {get} others; --keep-ids keeps them"
        )?;
    }
    Ok(())
}

pub fn write_findings(out: &mut dyn Write, batch: &Batch) -> io::Result<()> {
    let mut tallies: Vec<_> = batch.findings.iter().collect();
    tallies.sort_by_key(|(_, tally)| std::cmp::Reverse((tally.severity, tally.count)));
    if !tallies.is_empty() {
        writeln!(out, "Findings in the accepted records, each with its first:")?;
    }
    tallies.into_iter().try_for_each(|(code, tally)| {
        let example = printable(&tally.example.word(Language::English));
        writeln!(out, "{:>8}  {:<7}  {code}: {example}", tally.count, tally.severity)
    })
}

/// Such as `3 records: 2 added, 1 skipped`.
pub fn outcome(counts: &Counts, is_forecast: bool) -> String {
    let will = if is_forecast { "would be " } else { "" };
    let parts = [
        (counts.added, "", "added"),
        (counts.replaced, "", "replaced"),
        (counts.items_only, "", "used for items only"),
        (counts.deleted, "", "deleted"),
        (counts.unchanged, "", "unchanged"),
        (counts.ignored, "", "ignored"),
        (counts.skipped, "", "skipped"),
        (counts.reverted, "", "since undone"),
        (counts.left_alone, "", "left alone by the revert"),
        (counts.items, "item(s) ", "saved"),
        (counts.items_refused, "item(s) ", "refused"),
        (counts.items_left_out, "item(s) ", "left out"),
    ];
    let told =
        parts.iter().filter(|(count, _, done)| *count > 0 || matches!(*done, "added" | "skipped"));
    let told: Vec<_> =
        told.map(|(count, what, done)| format!("{count} {what}{will}{done}")).collect();
    let noun = if counts.records == 1 { "record" } else { "records" };
    let doubts = match counts.doubtful {
        0 => String::new(),
        count => format!("; {count} doubtful overlay(s)"),
    };
    format!("{} {noun}: {}{doubts}", counts.records, told.join(", "))
}

pub fn write_outcome(out: &mut dyn Write, batch: &Batch) -> io::Result<()> {
    let Batch { id, state, counts, .. } = batch;
    writeln!(out, "batch {id} {state}, {}", outcome(counts, *state == State::Staged))
}

pub fn exit_code(batch: &Batch) -> u8 {
    u8::from(batch.counts.skipped + batch.counts.items_refused > 0)
}
