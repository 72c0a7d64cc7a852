//! `marcsmith import`: files into a batch.

use std::process::ExitCode;

use anyhow::{Result, anyhow, bail};
use serde::{Deserialize, Serialize};

use super::batch_report as report;
use super::choices::choices;
use super::config::Config;
use super::input::{self, Input, Progress};
use super::job::{self, Console, Local};
use super::schema::SchemaFolders;
use super::site::StoreFlags;
use crate::auth::Caller;
use crate::catalog::batch::{
    Batch, Entry, ItemAction, Mode, NoMatchAction, OverlayAction, Plan, Rules, State,
};
use crate::catalog::{Actor, Catalog};
use crate::http::App;
use crate::store::Environment;
use crate::store::records::Door;

/// How far back an unfinished import of the same files is looked for.
const RECENT_BATCHES: usize = 1000;
pub const TEST_LIBRARY: &str = "710100";
const EXAMPLES: &str = "\
Examples:
  marcsmith import --library 710100 --items export.mrc
  marcsmith import --match ISBN --overlay-action replace --dry-run vendor.xml
  marcsmith import --keep-ids koha.mrc
  marcsmith import --resume 7 export.mrc

The exit code is 1 if any record was skipped or any item refused.";

/// Load files of records as a batch, which can be reverted
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The owner of the batch and its records. A danMARC2 record keeps the owner that it names
    /// [default in test: 710100]
    #[arg(long, value_name = "NUMBER")]
    library: Option<String>,
    /// The schema to check and store the records under [default: their flavour's general one]
    #[arg(long, value_name = "NAME")]
    schema: Option<String>,
    /// Skip records with cataloguing errors too, not only those with fatal findings, and doubtful overlays
    #[arg(long)]
    strict: bool,
    /// Keep the biblionumbers and item numbers that the records have from Koha. Implies --items
    #[arg(long)]
    keep_ids: bool,
    /// Look for a stored copy of each record: by ISBN, ISSN, KohaBiblio, ControlNumber, OCLC, or a
    /// rule in the configuration
    #[arg(long = "match", value_name = "RULE")]
    match_rule: Option<String>,
    /// What to do with a record that has a match [default: create_new]
    #[arg(long, value_name = "ACTION", requires = "match_rule", value_parser = choices(OverlayAction::ALL, OverlayAction::name))]
    overlay_action: Option<OverlayAction>,
    /// What to do with a record that has none [default: create_new]
    #[arg(long, value_name = "ACTION", requires = "match_rule", value_parser = choices(NoMatchAction::ALL, NoMatchAction::name))]
    nomatch_action: Option<NoMatchAction>,
    /// Add each field 952 as an item, and in UNIMARC each 995
    #[arg(long)]
    items: bool,
    /// What to do with the items [default: always_add with --items, else ignore]
    #[arg(long, value_name = "ACTION", value_parser = choices(ItemAction::ALL, ItemAction::name))]
    item_action: Option<ItemAction>,
    /// A note to keep with the batch
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
    /// Keep the records outside the catalogue until `marcsmith batch commit`
    #[arg(long)]
    stage: bool,
    /// Say what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Go on with an interrupted import, under the options that it began with
    #[arg(long, value_name = "BATCH", conflicts_with = "dry_run")]
    resume: Option<u64>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    folders: SchemaFolders,
    #[command(flatten)]
    store: StoreFlags,
}

#[derive(Serialize, Deserialize)]
pub struct Job {
    /// Its library is empty if none was named.
    plan: Plan,
    /// A running server looks it up in its own configuration.
    match_rule: Option<String>,
    files: Vec<String>,
    stage: bool,
    pub dry_run: bool,
    pub resume: Option<u64>,
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    let paths = args.input.paths()?;
    let files: Vec<_> = paths.iter().map(|path| input::name(path)).collect();
    let rules = Rules {
        keep_ids: args.keep_ids,
        overlay_action: args.overlay_action.unwrap_or_default(),
        nomatch_action: args.nomatch_action.unwrap_or_default(),
        item_action: args
            .item_action
            .unwrap_or(ItemAction::by_default(args.items || args.keep_ids)),
        overlay_schema: args.schema.clone(),
        schema: args.schema,
        strict: args.strict,
        ..Rules::default()
    };
    let plan = Plan {
        library: args.library.unwrap_or_default(),
        rules,
        read: args.input.options(),
        file_name: match files.len() {
            0..=3 => files.join(", "),
            count => format!("{} and {} more", files[0], count - 1),
        },
        comments: args.comment.unwrap_or_default(),
    };
    let job = Job {
        plan,
        match_rule: args.match_rule,
        files,
        stage: args.stage,
        dry_run: args.dry_run,
        resume: args.resume,
    };
    let terminal = Local { files: &paths, progress: Progress::new(true) };
    job::Job::Import(job).perform_at(&terminal, &args.store, &args.folders.schemas, config)
}

impl Job {
    pub fn changes_records(&self) -> bool {
        !self.stage && !self.dry_run
    }

    pub fn run(self, app: &App, Console { out, err, terminal }: &mut Console<'_>) -> Result<u8> {
        let Self { mut plan, match_rule, files, stage, dry_run, resume } = self;
        if let Some(word) = match_rule {
            let rule = app.catalog.policy().match_rule(&word);
            plan.rules.match_rule = Some(rule.map_err(|cause| anyhow!("--match: {cause}"))?);
        }
        if plan.library.is_empty() && resume.is_none() {
            let environment = app.catalog.store().identity().environment;
            if environment != Environment::Test {
                bail!(
                    "in {environment}, name the library that will own the records with --library"
                );
            }
            plan.library = TEST_LIBRARY.into();
        }
        let rehearsal = dry_run.then(|| app.catalog.rehearsal()).transpose()?;
        let catalog = rehearsal.as_ref().unwrap_or(&app.catalog);
        let caller = Caller::operator();
        let actor = Actor::new(&caller, Door::CommandLine);
        if let Some(warning) = warning(catalog, actor, &plan, resume)? {
            writeln!(err, "warning: {warning}")?;
        }
        let is_read = std::cell::Cell::new(false);
        let mut watch = |batch: &Batch, entries: &[Entry]| {
            for entry in entries {
                if dry_run {
                    report::tell_of(err, &entry.clone().into_forecast());
                } else {
                    report::tell_of(err, entry);
                }
            }
            if is_read.get() {
                let (done, total) = batch.progress();
                terminal.count(done, total);
            }
        };
        let mode = if stage && !dry_run { Mode::Stage } else { Mode::Direct };
        let mut loading = match resume {
            Some(id) => catalog.resume_import(actor, id, &mut watch)?,
            None => catalog.begin_import(actor, plan, mode, &mut watch)?,
        };
        let mut empty = Vec::new();
        let read = files.iter().enumerate().try_for_each(|(index, name)| {
            if loading.read(name, terminal.open(index)?)? == 0 {
                empty.push(name);
            }
            anyhow::Ok(())
        });
        is_read.set(true);
        let id = loading.batch().id;
        let batch = read.and_then(|()| Ok(loading.finish()?)).map_err(|error| match id {
            1.. if !dry_run => anyhow!(
                "{error:#}\nbatch {id} is unfinished: go on with `marcsmith import --resume {id} \
                 FILE…`, or take it back with `marcsmith batch revert {id}`"
            ),
            _ => error,
        })?;
        for name in empty {
            writeln!(err, "{}", input::holds_nothing(name))?;
        }
        report::write_findings(out, &batch)?;
        if dry_run {
            writeln!(out, "dry run: {}", report::outcome(&batch.counts, true))?;
        } else {
            report::write_outcome(out, &batch)?;
        }
        report::warn_of_losses(err, &batch, dry_run || stage)?;
        Ok(report::exit_code(&batch))
    }
}

/// The slips that follow an interruption: starting afresh, or resuming with other options.
fn warning(
    catalog: &Catalog,
    actor: Actor<'_>,
    plan: &Plan,
    resume: Option<u64>,
) -> Result<Option<String>> {
    if let Some(id) = resume {
        let own = catalog.batch(actor, id)?.plan;
        let differs = ![&own.rules, &Rules::default()].contains(&&plan.rules)
            || ![own.library.as_str(), ""].contains(&plan.library.as_str());
        return Ok(differs.then(|| format!("batch {id} keeps the options that it began with")));
    }
    let mut recent = catalog.batches(actor).take(RECENT_BATCHES).flatten();
    let unfinished = recent.find(|batch| {
        batch.plan.file_name == plan.file_name
            && matches!(batch.state, State::Loading | State::Staging | State::Committing)
    });
    Ok(unfinished.map(|Batch { id, .. }| {
        format!(
            "batch {id} of {} is unfinished; this is a new one, not --resume {id}",
            plan.file_name
        )
    }))
}
