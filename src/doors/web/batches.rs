//! Import batches: upload a file, see what it would do, commit it, and revert it.

use hyper::StatusCode;
use serde_json::{Value, json};

use super::paging::Paging;
use super::render;
use super::trouble::{Trouble, is_from_script};
use super::visit::{Outcome, Visit};
use crate::catalog::Refusal;
use crate::catalog::batch::{Action, Batch, Entry, Mode, Plan, Rules, Status};
use crate::http::Response;
use crate::marc::ReadOptions;

const PAGE: usize = 50;

pub fn list_or_upload(visit: &Visit<'_>) -> Outcome {
    if !visit.request.only_reads() {
        return upload(visit);
    }
    let (catalog, paging) = (&visit.app.catalog, Paging::of(visit, PAGE)?);
    let (mut batches, mut total) = (Vec::new(), 0);
    for batch in catalog.batches(visit.actor()?) {
        let batch = batch?;
        total += 1;
        if total > paging.offset() && batches.len() < PAGE {
            batches.push(batch.in_language(visit.language()));
        }
    }
    let schemas = catalog.schemas();
    let offered = catalog.offered(&schemas, &visit.actor()?.caller.library);
    visit.page(
        "batches.html",
        json!({
            "batches": batches,
            "paging": paging.links(visit, total),
            "schemas": offered.iter().map(|(name, _)| [name; 2]).collect::<Vec<_>>(),
        }),
    )
}

fn upload(visit: &Visit<'_>) -> Outcome {
    let actor = visit.writer()?;
    let file = visit.params.bytes("file").filter(|file| !file.is_empty());
    let file = file.ok_or_else(|| Trouble::bad_request("no file was chosen, or it is empty"))?;
    let rules = Rules {
        match_rule: visit.optional("match")?,
        overlay_action: visit.optional("matched")?.unwrap_or_default(),
        nomatch_action: visit.optional("unmatched")?.unwrap_or_default(),
        item_action: visit.optional("items")?.unwrap_or_default(),
        schema: visit.optional("schema")?,
        strict: visit.params.is_on("strict"),
        ..Rules::default()
    };
    let plan = Plan {
        library: visit.optional("library")?.unwrap_or_else(|| actor.caller.library.to_string()),
        rules,
        read: ReadOptions::default(),
        file_name: visit.optional("file.filename")?.unwrap_or_else(|| "upload".into()),
        comments: String::new(),
    };
    Ok(to_page(&visit.app.catalog.import(actor, plan, Mode::Stage, file)?))
}

pub fn show(visit: &Visit<'_>) -> Outcome {
    let (catalog, actor, paging) = (&visit.app.catalog, visit.actor()?, Paging::of(visit, PAGE)?);
    let batch = catalog.batch(actor, visit.number()?)?;
    if is_from_script(visit.request) {
        return Ok(render::json(StatusCode::OK, &progress(visit, &batch)));
    }
    let only = visit.text("only");
    let (entries, total): (Result<Vec<_>, Refusal>, _) =
        match only.as_deref().map(|it| sieve(&batch, it)) {
            None => {
                let entries = catalog.batch_entries(actor, batch.id, paging.offset() as u64)?;
                (entries.take(PAGE).collect(), batch.counts.records)
            }
            Some(None) => return Err(Trouble::bad_request("a batch has no entries of that kind")),
            Some(Some((passes, total))) => {
                let entries = catalog.batch_entries(actor, batch.id, 0)?;
                let passing = entries.filter(|entry| entry.as_ref().map_or(true, passes));
                (passing.skip(paging.offset()).take(PAGE).collect(), total)
            }
        };
    let language = visit.language();
    let entries: Vec<_> = entries?.into_iter().map(|entry| entry.in_language(language)).collect();
    visit.page(
        "batch.html",
        json!({
            "progress": progress(visit, &batch),
            "may_edit": actor.may_write_for(&batch.plan.library),
            "batch": batch.clone().in_language(language),
            "entries": entries,
            "only": only,
            "paging": paging.links(visit, total as usize),
        }),
    )
}

type Sieve = fn(&Entry) -> bool;

/// The entries behind one of the batch's counts, and that count.
fn sieve(Batch { counts, .. }: &Batch, name: &str) -> Option<(Sieve, u64)> {
    Some(match name {
        "added" => (|entry| entry.action == Action::Add, counts.added),
        "replaced" => (|entry| entry.action == Action::Replace, counts.replaced),
        "items_only" => (|entry| entry.action == Action::ItemsOnly, counts.items_only),
        "deleted" => (|entry| entry.action == Action::Delete, counts.deleted),
        "ignored" => (|entry| entry.action == Action::Ignore, counts.ignored),
        "skipped" => (|entry| entry.action == Action::Skip, counts.skipped),
        "left_alone" => (|entry| entry.status == Status::LeftAlone, counts.left_alone),
        _ => return None,
    })
}

fn progress(visit: &Visit<'_>, batch: &Batch) -> Value {
    let (done, of) = batch.progress();
    json!({
        "done": done,
        "of": of,
        "under_way": batch.state.is_under_way(),
        "at_work": visit.app.catalog.is_at_work_on(batch.id),
    })
}

/// Answers when the work is done, which goes on even if the browser leaves. Meanwhile the page's
/// script asks for the progress.
pub fn commit(visit: &Visit<'_>) -> Outcome {
    let batch = visit.app.catalog.commit_batch(visit.actor()?, visit.number()?, &mut |_, _| ())?;
    Ok(ended(visit, &batch))
}

pub fn revert(visit: &Visit<'_>) -> Outcome {
    let batch = visit.app.catalog.revert_batch(visit.actor()?, visit.number()?, &mut |_, _| ())?;
    Ok(ended(visit, &batch))
}

fn ended(visit: &Visit<'_>, batch: &Batch) -> Response {
    if is_from_script(visit.request) {
        return render::json(StatusCode::OK, &progress(visit, batch));
    }
    to_page(batch)
}

fn to_page(batch: &Batch) -> Response {
    render::redirect(&format!("/batches/{}", batch.id))
}
