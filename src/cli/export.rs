//! `marcsmith export`: the catalogue's records to standard output.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

use anyhow::{Context, Result};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::config::Config;
use super::input::{self, Progress};
use super::job::{self, Console, Local};
use super::site::StoreFlags;
use crate::auth::LibraryNumber;
use crate::catalog::{beyond_its_field, with_items};
use crate::http::App;
use crate::marc::{Flavour, Format, WriteError, Writer};
use crate::search::Query;
use crate::store::records::{self, Item, Stored};

const COUNT_EVERY: u64 = 1000;
const EXAMPLES: &str = "\
Examples:
  marcsmith export --to marcxml --items > catalogue.xml
  marcsmith export --to iso2709 --library 710100 --flavour marc21 > 710100.mrc
  marcsmith export --to marcxml --query 'author=andersen and date>2000' > andersen.xml
  marcsmith export --to json --since 2026-01-31 --deleted > changes.json

The exit code is 1 if the format could not hold some record.";

/// Write the catalogue's records to standard output
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    job: Job,
    #[command(flatten)]
    store: StoreFlags,
}

#[derive(clap::Args, Serialize, Deserialize)]
pub struct Job {
    /// The format to write, always in UTF-8
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = input::format_parser())]
    to: Format,
    /// Only the records that this library owns
    #[arg(long, value_name = "NUMBER")]
    library: Option<LibraryNumber>,
    /// Only the records of this flavour: danmarc2, marc21 or unimarc
    #[arg(long)]
    flavour: Option<Flavour>,
    /// Only those last changed at or after this date or time, in UTC unless it has an offset
    #[arg(long, value_name = "TIME", value_parser = crate::catalog::clock::parse)]
    since: Option<Timestamp>,
    /// Only those last changed before this date or time
    #[arg(long, value_name = "TIME", value_parser = crate::catalog::clock::parse)]
    before: Option<Timestamp>,
    /// Only those that this search finds, in its order
    #[arg(long, value_name = "CQL", conflicts_with = "deleted")]
    #[serde(default)]
    query: Option<String>,
    /// Write each item as a field 952, or 995 in UNIMARC
    #[arg(long)]
    items: bool,
    /// Write deleted records too, marked in leader/05 or in danMARC2's 004 *r
    #[arg(long)]
    deleted: bool,
}

pub fn run(args: Args, config: &Config) -> Result<ExitCode> {
    let terminal = Local { files: &[], progress: Progress::new(!io::stdout().is_terminal()) };
    job::Job::Export(args.job).perform_at(&terminal, &args.store, &[], config)
}

/// Unlike a search over HTTP, it waits until the index has every change.
fn hits(app: &App, cql: &str) -> Result<Vec<u64>> {
    let query = Query::parse(cql).context("cannot use the --query")?;
    app.catalog.index().catch_up()?;
    Ok(app.catalog.all_hits(&query)?)
}

impl Job {
    fn selects(&self, stored: &Stored) -> bool {
        (self.deleted || !stored.deleted)
            && self.library.as_ref().is_none_or(|library| *library == stored.library)
            && self.flavour.is_none_or(|flavour| flavour == stored.flavour)
            && self.since.is_none_or(|since| stored.changed >= since)
            && self.before.is_none_or(|before| stored.changed < before)
    }

    pub fn run(self, app: &App, Console { out, err, terminal }: &mut Console<'_>) -> Result<u8> {
        let store = app.catalog.store();
        let hits = self.query.as_deref().map(|cql| hits(app, cql)).transpose()?;
        let total = hits.as_ref().map_or(app.catalog.register()?.count(), |it| it.len() as u64);
        let all: Box<dyn Iterator<Item = _>> = match hits {
            Some(hits) => Box::new(app.catalog.records(hits)),
            None => Box::new(records::all_from(store, 0).map(|stored| Ok(stored?))),
        };
        let mut writer = Writer::new(out, self.to);
        let mut written = BTreeMap::<Flavour, u64>::new();
        let (mut met, mut skipped, mut items_left_out, mut items_cut) = (0, 0, 0, 0);
        for stored in all {
            let stored = stored?;
            met += u64::from(!stored.deleted);
            if met % COUNT_EVERY == 0 {
                terminal.count(met, total);
            }
            if !self.selects(&stored) {
                continue;
            }
            let whole = (self.items && !stored.items.is_empty()).then(|| with_items(&stored));
            if self.items {
                let is_cut = |item: &&Item| beyond_its_field(&item.subfields).next().is_some();
                items_cut += stored.items.iter().filter(is_cut).count();
            } else {
                items_left_out += stored.items.len();
            }
            match writer.write(whole.as_ref().unwrap_or(&stored.record), stored.flavour) {
                Ok(()) => *written.entry(stored.flavour).or_default() += 1,
                Err(WriteError::Unwritable(cause)) => {
                    skipped += 1;
                    writeln!(err, "record {}: skipped: {cause}", stored.biblionumber)?;
                }
                Err(WriteError::Io(error)) => return Err(error.into()),
            }
        }
        writer.finish()?;
        let mut closing = String::new();
        if written.len() > 1 {
            let parts: Vec<_> =
                written.iter().map(|(flavour, count)| format!("{count} {flavour}")).collect();
            let parts = parts.join(", ");
            closing += &format!("warning: the flavours are mixed ({parts}); --flavour picks one\n");
        }
        if items_left_out > 0 {
            closing +=
                &format!("warning: {items_left_out} item(s) left out; --items writes them\n");
        }
        if items_cut > 0 {
            closing += &format!(
                "warning: {items_cut} item(s) have properties that MARC has no subfield for; \
                 only the REST API and a backup have those\n"
            );
        }
        let count: u64 = written.values().sum();
        let noun = if count == 1 { "record" } else { "records" };
        err.write_all(format!("{closing}{count} {noun} exported, {skipped} skipped\n").as_bytes())?;
        Ok(u8::from(skipped > 0))
    }
}
