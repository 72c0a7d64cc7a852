//! `import_bib`, and the page that its older clients log in at.

use std::str::FromStr;

use hyper::{Method, StatusCode};

use super::login::Call;
use super::reply::{self, Reply};
use crate::catalog::Refusal;
use crate::catalog::batch::{Action, Entry, ItemAction, MatchRule, Mode, Plan, Remark, Rules};
use crate::http::{Params, Response};
use crate::marc::Record;

const DETAIL_PAGE: &str = "/cgi-bin/koha/catalogue/detail.pl";

pub fn import(call: &Call<'_>) -> Response {
    let Call { app, request, params, actor, language } = call;
    // XML in the charset that its Content-Type names, as the other calls read it.
    let is_labelled = request.type_parameter("charset").is_some() && request.looks_like_xml();
    let decoded = is_labelled.then(|| request.xml().ok()).flatten();
    let body = decoded.as_deref().map_or(&request.body[..], str::as_bytes);
    let body = Some(body).filter(|_| !request.has_form());
    let sent = params.bytes("xml").or(body).filter(|sent| !sent.is_empty());
    let Some(sent) = sent.filter(|_| request.head.method == Method::POST) else {
        let cause = "import_bib takes the record in a POST, as the field xml or as the body";
        return reply::failed(StatusCode::BAD_REQUEST, cause);
    };
    let plan = match plan(call) {
        Ok(plan) => plan,
        Err(cause) => return reply::failed(StatusCode::OK, cause),
    };
    let is_direct =
        given(params, "import_mode").is_some_and(|mode| mode.eq_ignore_ascii_case("direct"));
    let mode = if is_direct { Mode::Direct } else { Mode::Stage };
    match app.catalog.import_one(*actor, plan, mode, sent) {
        Ok((batch, entry)) => imported(call, batch, &entry, mode),
        // These are no fault of the record's, and keep the status that every call gives them.
        Err(refusal)
            if refusal.is_forbidden()
                || matches!(refusal, Refusal::DrawLimit(_) | Refusal::Outage(_)) =>
        {
            reply::refused(&refusal, &Record::default(), *language)
        }
        Err(refusal) => reply::failed_in(*language, StatusCode::OK, &refusal.message()),
    }
}

/// The importer sends every option, and leaves those empty that it has no value for.
fn given(params: &Params, name: &str) -> Option<String> {
    params.get(name).map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
}

fn choice<T: FromStr<Err = String>>(params: &Params, name: &str) -> Result<Option<T>, String> {
    given(params, name)
        .map(|word| word.parse().map_err(|cause| format!("{name}: {cause}")))
        .transpose()
}

fn plan(Call { app, params, actor, .. }: &Call<'_>) -> Result<Plan, String> {
    if given(params, "record_type").is_some_and(|kind| kind != "biblio") {
        return Err("record_type: only biblio records can be imported".into());
    }
    let item_action = choice(params, "item_action")?;
    let rules = Rules {
        match_rule: match given(params, "match").map(|word| app.catalog.policy().match_rule(&word))
        {
            None => numbered_rule(params)?,
            Some(named) => Some(named.map_err(|cause| format!("match: {cause}"))?),
        },
        overlay_action: choice(params, "overlay_action")?.unwrap_or_default(),
        nomatch_action: choice(params, "nomatch_action")?.unwrap_or_default(),
        item_action: item_action.unwrap_or(ItemAction::AlwaysAdd),
        schema: given(params, "framework"),
        overlay_schema: params.get("overlay_framework").map(Into::into),
        keeps_danmarc_952: item_action.is_none(),
        ..Rules::default()
    };
    let labels = ["branchcode", "template_id"]
        .into_iter()
        .filter_map(|name| Some(format!("{name}={}", given(params, name)?)));
    Ok(Plan {
        library: actor.caller.library.to_string(),
        rules,
        file_name: given(params, "file_name").unwrap_or_else(|| "import_bib".into()),
        comments: given(params, "comments")
            .into_iter()
            .chain(labels)
            .collect::<Vec<_>>()
            .join("; "),
        ..Plan::default()
    })
}

/// By the numbers that a new Koha gives its rules.
fn numbered_rule(params: &Params) -> Result<Option<MatchRule>, String> {
    match given(params, "matcher_id").as_deref() {
        None | Some("0") => Ok(None),
        Some("1") => Ok(Some(MatchRule::Isbn)),
        Some("2") => Ok(Some(MatchRule::Issn)),
        Some("3") => Ok(Some(MatchRule::KohaBiblio)),
        Some(_) => {
            Err("matcher_id: use 1 (ISBN), 2 (ISSN) or 3 (KohaBiblio), or else match".into())
        }
    }
}

fn imported(call: &Call<'_>, batch: u64, entry: &Entry, mode: Mode) -> Response {
    let changed = entry.biblionumber.filter(|_| mode == Mode::Direct);
    let biblionumber = changed.map(|number| number.to_string()).unwrap_or_default();
    let match_status = match (entry.matched, changed) {
        (None, _) => "no_match",
        (_, Some(_)) if entry.action != Action::Add => "match_applied",
        _ => "auto_match",
    };
    let url =
        format!("{}{DETAIL_PAGE}?biblionumber={biblionumber}", call.request.base_url(call.app));
    let mut reply = Reply::new();
    reply.leaf("biblionumber", biblionumber).leaf("import_batch_id", batch);
    let word = |remark: &Remark| remark.word(call.language);
    let item_faults: Vec<_> = entry.item_faults.iter().map(word).collect();
    list(&mut reply, ["item_errors", "item_error"], &item_faults);
    reply.leaf("match_status", match_status).leaf("status", "ok").leaf("url", url);
    let warnings: Vec<_> = entry.warnings.iter().chain(&entry.doubts).map(word).collect();
    list(&mut reply, ["warnings", "warning"], &warnings);
    reply.send(StatusCode::OK)
}

fn list(reply: &mut Reply, [group, name]: [&str; 2], texts: &[String]) {
    if !texts.is_empty() {
        reply.group(group, |reply| texts.iter().for_each(|text| _ = reply.leaf(name, text)));
    }
}

/// The older importer logs in at Koha's front page, and wants only the cookie.
pub fn logged_in(_: &Call<'_>) -> Response {
    Reply::new().leaf("status", "ok").send(StatusCode::OK)
}
