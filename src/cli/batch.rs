//! `marcsmith batch`.

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::batch_report::{
    cause, exit_code, outcome, place, printable, remarks, say, tell_of, warn_of_losses,
    write_findings, write_outcome,
};
use super::config::Config;
use super::input::Progress;
use super::job::{self, Console, Local};
use super::schema::SchemaFolders;
use super::site::StoreFlags;
use crate::auth::Caller;
use crate::catalog::batch::{Batch, Counts, Entry, Match, Plan, State, Status};
use crate::catalog::{Actor, Catalog};
use crate::http::App;
use crate::store::records::Door;

const EXAMPLES: &str = "\
Examples:
  marcsmith batch list
  marcsmith batch show 7
  marcsmith batch revert 7

The exit code is 1 if a commit skipped a record or refused an item, or a revert left a record alone.";

/// List, show, commit and revert import batches
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    job: Job,
    #[command(flatten)]
    store: StoreFlags,
}

#[derive(clap::Subcommand, Serialize, Deserialize)]
pub enum Job {
    /// List the batches, the newest first
    List,
    /// Show a batch, and what it did or would do with each record
    Show {
        #[arg(value_name = "BATCH")]
        id: u64,
    },
    /// Put a staged batch's records into the catalogue
    Commit(Change),
    /// Remove what a batch created and restore what it replaced, or discard a staged batch
    Revert(Change),
}

#[derive(clap::Args, Serialize, Deserialize)]
pub struct Change {
    #[arg(value_name = "BATCH")]
    id: u64,
    #[command(flatten)]
    #[serde(skip)]
    folders: SchemaFolders,
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    let (schemas, takes_long) = match &args.job {
        Job::Commit(change) | Job::Revert(change) => (change.folders.schemas.clone(), true),
        Job::List | Job::Show { .. } => (Vec::new(), false),
    };
    let terminal = Local { files: &[], progress: Progress::new(takes_long) };
    job::Job::Batch(args.job).perform_at(&terminal, &args.store, &schemas, config)
}

impl Job {
    pub fn run(self, app: &App, Console { out, err, terminal }: &mut Console<'_>) -> Result<u8> {
        let (catalog, caller) = (&app.catalog, Caller::operator());
        let actor = Actor::new(&caller, Door::CommandLine);
        let count = |batch: &Batch| {
            let (done, total) = batch.progress();
            terminal.count(done, total);
        };
        match self {
            Self::List => list(out, catalog, actor).map(|()| 0),
            Self::Show { id } => show(out, catalog, actor, id).map(|()| 0),
            Self::Commit(Change { id, .. }) => {
                let batch = catalog.commit_batch(actor, id, None, &mut |batch, entries| {
                    entries.iter().for_each(|entry| tell_of(err, entry));
                    count(batch);
                })?;
                write_findings(out, &batch)?;
                write_outcome(out, &batch)?;
                warn_of_losses(err, &batch, false)?;
                Ok(exit_code(&batch))
            }
            Self::Revert(Change { id, .. }) => {
                let batch = catalog.revert_batch(actor, id, None, &mut |batch, _| count(batch))?;
                let Counts { reverted, left_alone, .. } = batch.counts;
                let entries = catalog.batch_entries(actor, id, 0)?;
                let is_left = |entry: &Entry| entry.status == Status::LeftAlone;
                let left = entries.filter(|entry| entry.as_ref().map_or(true, is_left));
                for entry in left.take(left_alone as usize) {
                    let entry = entry?;
                    say(err, &entry, "left alone", &cause(&entry));
                }
                writeln!(out, "batch {id} reverted: {reverted} undone, {left_alone} left alone")?;
                Ok(u8::from(left_alone > 0))
            }
        }
    }
}

fn standing(catalog: &Catalog, batch: &Batch) -> String {
    let is_idle = batch.state.is_under_way() && !catalog.is_at_work_on(batch.id);
    format!("{}{}", batch.state, if is_idle { " (unfinished)" } else { "" })
}

fn list(out: &mut dyn Write, catalog: &Catalog, actor: Actor<'_>) -> Result<()> {
    let mut row = |[id, state, library, made, records, file]: [&str; 6]| {
        writeln!(out, "{id:>6}  {state:<23}  {library:<7}  {made:<20}  {records:>8}  {file}")
    };
    row(["BATCH", "STATE", "LIBRARY", "MADE", "RECORDS", "INPUT"])?;
    for batch in catalog.batches(actor) {
        let batch = batch?;
        row([
            &batch.id.to_string(),
            &standing(catalog, &batch),
            &batch.plan.library,
            &format!("{:.0}", batch.created),
            &batch.counts.records.to_string(),
            &printable(&batch.plan.file_name),
        ])?;
    }
    Ok(())
}

fn show(out: &mut dyn Write, catalog: &Catalog, actor: Actor<'_>, id: u64) -> Result<()> {
    let batch = catalog.batch(actor, id)?;
    let Plan { library, rules, file_name, comments, .. } = &batch.plan;
    let matching = rules.match_rule.as_ref().map_or(String::new(), |rule| {
        format!(
            "{}; on a match {}, else {}",
            rule.name(),
            rules.overlay_action,
            rules.nomatch_action
        )
    });
    let is_forecast = matches!(batch.state, State::Staging | State::Staged);
    for (label, text) in [
        ("batch", &id.to_string()),
        ("state", &standing(catalog, &batch)),
        ("library", library),
        ("made", &format!("{:.0} by {}", batch.created, batch.by)),
        ("input", file_name),
        ("comment", comments),
        ("schema", &rules.schema.clone().unwrap_or_default()),
        ("match", &matching),
        ("items", &rules.item_action.to_string()),
        ("records", &outcome(&batch.counts, is_forecast)),
    ] {
        if !text.is_empty() {
            writeln!(out, "{label:<8} {}", printable(text))?;
        }
    }
    write_findings(out, &batch)?;
    writeln!(out, "\n{:>7}  {:<10}  {:<10}  {:>7}  TITLE", "ENTRY", "ACTION", "STATUS", "RECORD")?;
    for entry in catalog.batch_entries(actor, id, 0)? {
        let entry = entry?;
        let Entry { position, action, status, title, .. } = &entry;
        let record = entry.biblionumber.map(|number| number.to_string()).unwrap_or_default();
        writeln!(
            out,
            "{position:>7}  {action:<10}  {status:<10}  {record:>7}  {}",
            printable(title)
        )?;
        let matched = entry.matched.filter(|it| Some(*it) != entry.biblionumber.map(Match::Record));
        let matched = matched.map(|matched| match matched {
            Match::Record(number) => format!("matches record {number}"),
            Match::InBatch => "matches a record of this batch".into(),
        });
        let cause = entry.cause.as_ref().map(|_| format!("{}: {}", place(&entry), cause(&entry)));
        let remarks = remarks(&entry).map(|(kind, text)| format!("{kind}: {text}"));
        for note in matched.into_iter().chain(cause).chain(remarks) {
            writeln!(out, "{:9}{}", "", printable(&note))?;
        }
    }
    Ok(())
}
