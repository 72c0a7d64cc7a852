//! Import batches. Work that outlasts the client's patience is answered with 202, and goes on.

use std::str::FromStr;
use std::time::{Duration, Instant};

use hyper::{StatusCode, header};
use serde_json::{Value, json};

use super::call::Call;
use super::paging::{Page, json_rows};
use super::problem::{Answer, Problem};
use super::{media, property, upload};
use crate::catalog::Refusal;
use crate::catalog::batch::{Batch, Entry, ItemAction, Match, Mode, Plan, Rules, Watch};
use crate::http::Response;

/// Below the time after which proxies and clients commonly give up.
const PATIENCE: Duration = Duration::from_secs(20);

/// Newest first.
pub fn list(call: &Call<'_>) -> Answer {
    let page = Page::of(call)?;
    let mut total = 0;
    let rows = call.app.catalog.batches(call.actor()?).map(|batch| {
        let (batch, is_on_page) = (batch?, page.places().contains(&total));
        total += 1;
        page.admit(total)?;
        Ok(is_on_page.then(|| describe(call, &batch)))
    });
    let response = json_rows(rows.filter_map(Result::transpose))?;
    Ok(page.describe(call, response, total, total))
}

pub fn get(call: &Call<'_>) -> Answer {
    let batch = call.app.catalog.batch(call.actor()?, call.number("batch_id")?)?;
    Ok(Response::json(StatusCode::OK, &describe(call, &batch)))
}

pub fn entries(call: &Call<'_>) -> Answer {
    let (catalog, actor, id) = (&call.app.catalog, call.actor()?, call.number("batch_id")?);
    let (page, total) = (Page::of(call)?, catalog.batch(actor, id)?.counts.records);
    let places = page.places_among(total)?;
    let entries = catalog.batch_entries(actor, id, places.start)?.take(places.count());
    let language = call.language();
    let describe = |entry: Entry| describe_entry(entry.in_language(language));
    let response = json_rows(entries.map(|entry| Ok(describe(entry?))))?;
    Ok(page.describe(call, response, total, total))
}

/// The body is a file in any format that `marcsmith import` reads.
pub fn create(call: &Call<'_>) -> Answer {
    let (actor, plan) = (call.writer()?, plan(call)?);
    let mode = match call.params.get("import_mode").as_deref() {
        None | Some("stage") => Mode::Stage,
        Some("direct") => Mode::Direct,
        Some(_) => return Err(Problem::invalid("import_mode", "use stage or direct")),
    };
    if call.request.body.trim_ascii().is_empty() || call.request.is_of_type("multipart/form-data") {
        return Err(Problem::invalid("body", "send the file itself as the body"));
    }
    let name = plan.file_name.clone();
    carry_out(call, StatusCode::CREATED, |watch| {
        let mut loading = call.app.catalog.begin_import(actor, plan, mode, watch)?;
        loading.read(&name, &call.request.body[..])?;
        loading.finish()
    })
}

pub fn commit(call: &Call<'_>) -> Answer {
    let (actor, id) = (call.writer()?, call.number("batch_id")?);
    carry_out(call, StatusCode::OK, |watch| call.app.catalog.commit_batch(actor, id, None, watch))
}

pub fn revert(call: &Call<'_>) -> Answer {
    let (actor, id) = (call.writer()?, call.number("batch_id")?);
    carry_out(call, StatusCode::OK, |watch| call.app.catalog.revert_batch(actor, id, None, watch))
}

fn carry_out(
    call: &Call<'_>,
    status: StatusCode,
    work: impl FnOnce(Watch<'_>) -> Result<Batch, Refusal>,
) -> Answer {
    let reply = |status, batch: &Batch| {
        Response::json(status, &describe(call, batch))
            .with(header::LOCATION, &call.url(format_args!("/batches/{}", batch.id)))
    };
    let (started, patience, mut answered) = (Instant::now(), patience(call), None);
    let outcome = work(&mut |batch, _| {
        if answered.is_none() && started.elapsed() >= patience {
            answered = Some(batch.id);
            call.answer_early(reply(StatusCode::ACCEPTED, batch));
        }
    });
    if let (Some(id), Err(cause)) = (answered, &outcome) {
        tracing::warn!("the work on batch {id} stopped: {cause}");
    }
    Ok(reply(status, &outcome?))
}

/// As `Prefer` asks, by RFC 7240.
fn patience(call: &Call<'_>) -> Duration {
    let wishes = || call.request.header("prefer").unwrap_or_default().split(',').map(str::trim);
    let wait = wishes().find_map(|wish| wish.strip_prefix("wait=")?.parse().ok());
    let at_once = wishes().any(|wish| wish.eq_ignore_ascii_case("respond-async"));
    wait.or(at_once.then_some(0)).map_or(PATIENCE, Duration::from_secs)
}

fn plan(call: &Call<'_>) -> Result<Plan, Problem> {
    let text = |name| call.params.get(name).map(String::from);
    let rule = text("match").filter(|word| !word.is_empty());
    let rule = rule.map(|word| call.app.catalog.policy().match_rule(&word));
    let keep_ids = call.params.is_on("keep_ids");
    let rules = Rules {
        match_rule: rule.transpose().map_err(|cause| Problem::invalid("match", cause))?,
        keep_ids,
        overlay_action: choice(call, "overlay_action")?.unwrap_or_default(),
        nomatch_action: choice(call, "nomatch_action")?.unwrap_or_default(),
        item_action: choice(call, "item_action")?.unwrap_or(ItemAction::by_default(keep_ids)),
        schema: call.named_schema().map(Into::into),
        overlay_schema: text("overlay_schema"),
        strict: call.params.is_on("strict"),
        ..Rules::default()
    };
    Ok(Plan {
        library: text("library_id").unwrap_or(call.actor()?.caller.library.to_string()),
        rules,
        read: upload::stated(call.request)?,
        file_name: text("file_name").filter(|name| !name.is_empty()).unwrap_or("upload".into()),
        comments: text("comments").unwrap_or_default(),
    })
}

fn choice<T: FromStr<Err = String>>(call: &Call<'_>, name: &str) -> Result<Option<T>, Problem> {
    let word = call.params.get(name).filter(|word| !word.is_empty());
    word.map(|word| word.parse().map_err(|cause| Problem::invalid(name, cause))).transpose()
}

fn describe(call: &Call<'_>, batch: &Batch) -> Value {
    let (Plan { rules, .. }, (done, of)) = (&batch.plan, batch.progress());
    json!({
        "batch_id": batch.id,
        "state": batch.state,
        "at_work": call.app.catalog.is_at_work_on(batch.id),
        "progress": {"done": done, "of": of},
        "library_id": batch.plan.library,
        "file_name": batch.plan.file_name,
        "comments": batch.plan.comments,
        "by": batch.by,
        "door": batch.door,
        "created": property::time(batch.created),
        "timestamp": property::time(batch.changed),
        "match": rules.match_rule,
        "overlay_action": rules.overlay_action,
        "nomatch_action": rules.nomatch_action,
        "item_action": rules.item_action,
        "schema": rules.schema,
        "overlay_schema": rules.overlay_schema,
        "strict": rules.strict,
        "keep_ids": rules.keep_ids,
        "counts": batch.counts,
        "findings": batch.clone().in_language(call.language()).findings,
    })
}

fn describe_entry(entry: Entry) -> Value {
    json!({
        "position": entry.position,
        "offset": entry.offset,
        "title": entry.title,
        "flavour": entry.flavour.map(media::flavour_name),
        "action": entry.action,
        "status": entry.status,
        "cause": entry.cause,
        "biblio_id": entry.biblionumber,
        "matched_biblio_id": entry.matched_record(),
        "matched_in_batch": entry.matched == Some(Match::InBatch),
        "doubts": entry.doubts,
        "findings_count": entry.findings,
        "items_count": entry.items,
        "item_errors": entry.item_faults,
        "repairs": entry.warnings,
    })
}
