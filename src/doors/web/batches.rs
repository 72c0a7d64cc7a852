//! Import batches: upload a file, see what it would do, commit it, and revert it.

use hyper::StatusCode;
use serde_json::{Value, json};

use super::paging::Paging;
use super::trouble::{Trouble, is_from_script};
use super::visit::{Outcome, Visit};
use super::{batch_tiles, labelled, render};
use crate::catalog::Refusal;
use crate::catalog::batch::{Batch, Entry, ItemAction, Label, Mode, Plan, Rules, State};
use crate::http::Response;
use crate::marc::ReadOptions;

const PAGE: usize = 50;
const FINDINGS_SHOWN: usize = 3;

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
            "match_rules": catalog.policy().match_rules.keys().map(|name| [name; 2]).collect::<Vec<_>>(),
            "schemas": offered.iter().map(|(name, _)| [name; 2]).collect::<Vec<_>>(),
        }),
    )
}

fn upload(visit: &Visit<'_>) -> Outcome {
    let actor = visit.writer()?;
    let file = visit.params.bytes("file").filter(|file| !file.is_empty());
    let file = file.ok_or_else(|| Trouble::bad_request("no file was chosen, or it is empty"))?;
    let rule = visit.text("match").map(|word| visit.app.catalog.policy().match_rule(&word));
    let keep_ids = visit.params.is_on("keep_ids");
    let rules = Rules {
        match_rule: rule.transpose().map_err(Trouble::bad_request)?,
        keep_ids,
        overlay_action: visit.optional("matched")?.unwrap_or_default(),
        nomatch_action: visit.optional("unmatched")?.unwrap_or_default(),
        item_action: visit.optional("items")?.unwrap_or(ItemAction::by_default(keep_ids)),
        schema: visit.optional("schema")?,
        strict: visit.params.is_on("strict"),
        ..Rules::default()
    };
    let plan = Plan {
        library: visit.optional("library")?.unwrap_or_else(|| actor.caller.library.to_string()),
        rules,
        read: ReadOptions { charset: visit.optional("charset")?, ..ReadOptions::default() },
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
    let (tiles, summary) = (batch_tiles::of(&batch), catalog.batch_summary(&batch)?);
    let (only, code) = (visit.text("only"), visit.text("finding"));
    let labels = match (&code, &only) {
        (Some(code), _) => Some(vec![Label::Finding(code)]),
        (None, Some(name)) => {
            let tile = tiles.iter().find(|tile| tile.name == name);
            let unknown = || Trouble::bad_request("a batch has no entries of that kind");
            Some(tile.ok_or_else(unknown)?.labels.clone())
        }
        (None, None) => None,
    };
    let (entries, total) = match &labels {
        Some(labels) => (
            catalog.labelled_entries(&batch, labels, paging.offset(), PAGE)?,
            summary.count(labels),
        ),
        None => {
            let entries = catalog.batch_entries(actor, batch.id, paging.offset() as u64)?;
            (entries.take(PAGE).collect::<Result<_, _>>()?, batch.counts.records)
        }
    };
    let rows = entries.into_iter().map(|entry| row(visit, &batch, entry, code.as_deref()));
    let rows = rows.collect::<Result<Vec<_>, _>>()?;
    let items =
        if batch_tiles::is_preview(&batch) { summary.items_to_come } else { summary.items_there };
    let is_staged = batch.state == State::Staged;
    let twin = is_staged.then(|| catalog.batch_with_same_input(&batch)).transpose()?.flatten();
    let (doubles, sample) = if is_staged { catalog.unmatched_doubles(&batch)? } else { (0, 0) };
    visit.page(
        "batch.html",
        json!({
            "progress": progress(visit, &batch),
            "may_edit": actor.may_write_for(&batch.plan.library),
            "paging": paging.links(visit, total as usize),
            "batch": batch.in_language(visit.language()),
            "tiles": batch_tiles::shown(&tiles, &summary),
            "items": items,
            "twin": twin.map(|twin| json!({ "id": twin.id, "state": twin.state })),
            "doubles": doubles,
            "sample": sample,
            "rows": rows,
            "only": only,
            "finding": code,
        }),
    )
}

/// An entry with the first of its findings, or of those that have the `code` asked for.
fn row(
    visit: &Visit<'_>,
    batch: &Batch,
    entry: Entry,
    code: Option<&str>,
) -> Result<Value, Refusal> {
    let mut findings = visit.app.catalog.findings_of(batch, &entry)?;
    findings.retain(|finding| code.is_none_or(|code| finding.code == code));
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
    let shown =
        findings.iter().take(FINDINGS_SHOWN).map(|it| labelled::finding(it, visit.language()));
    Ok(json!({
        "findings": shown.collect::<Vec<_>>(),
        "more": findings.len().saturating_sub(FINDINGS_SHOWN),
        "entry": entry.in_language(visit.language()),
    }))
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
/// script asks for the progress. `seen` is the batch's step when the form was shown.
pub fn commit(visit: &Visit<'_>) -> Outcome {
    let (actor, id, seen) = (visit.actor()?, visit.number()?, visit.optional("seen")?);
    let batch = visit.app.catalog.commit_batch(actor, id, seen, &mut |_, _| ())?;
    Ok(ended(visit, &batch))
}

pub fn revert(visit: &Visit<'_>) -> Outcome {
    let (actor, id, seen) = (visit.actor()?, visit.number()?, visit.optional("seen")?);
    let batch = visit.app.catalog.revert_batch(actor, id, seen, &mut |_, _| ())?;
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
