//! A record's versions, the difference between two, and restoring one.

use hyper::StatusCode;
use serde_json::{Value, json};

use super::visit::{Outcome, Visit};
use super::{abridge, difference, labelled, render, summary};
use crate::catalog::{Expect, Refusal, as_seen_by, with_items};
use crate::schema::Severity;
use crate::store::records::{Door, Stored};

const PAGE: u64 = 25;

pub fn show(visit: &Visit<'_>) -> Outcome {
    let (catalog, number) = (&visit.app.catalog, visit.number()?);
    let latest = catalog.latest(number)?;
    let newest = visit.optional("newest")?.unwrap_or(latest.version).clamp(1, latest.version);
    let oldest = newest.saturating_sub(PAGE) + 1;
    let listed = (oldest..=newest).rev().map(|it| Ok(version(&catalog.version(number, it)?)));
    let versions = listed.collect::<Result<Vec<_>, Refusal>>()?;

    let to = visit.optional("to")?.unwrap_or(latest.version);
    let from = visit.optional("from")?.unwrap_or(to.saturating_sub(1).max(1));
    let seen = |it| as_seen_by(catalog.version(number, it)?, visit.caller.as_ref());
    let fields = |it| seen(it).map(|it| difference::comparable(with_items(&it)));
    let (schema, mut before, mut after) =
        (labelled::schema_of(visit, &latest), fields(from)?, fields(to)?);
    let abridged = abridge::to_page(&mut before)? | abridge::to_page(&mut after)?;
    let rows = difference::between(&schema, &before, &after);
    visit.page(
        "history.html",
        json!({
            "record": summary::brief(&catalog.as_listed(latest.clone())?),
            "latest": latest.version,
            "versions": versions,
            "newer": (newest < latest.version).then(|| newest + PAGE),
            "older": oldest - 1,
            "from": from,
            "to": to,
            "differing": rows.iter().filter(|row| row.differs()).count(),
            "rows": rows,
            "abridged": abridged,
            "sign": latest.flavour.subfield_sign(),
            "may_edit": visit.may_edit(&latest)?,
        }),
    )
}

/// Who made a version, when and how.
pub fn version(stored: &Stored) -> Value {
    let door = match stored.door {
        Door::Soap => "SOAP",
        Door::Svc => "/svc/",
        Door::Rest => "REST",
        Door::Web => "these pages",
        Door::CommandLine => "the command line",
    };
    json!({
        "number": stored.version,
        "at": stored.changed,
        "by": stored.by,
        "door": door,
        "schema": stored.schema,
        "deleted": stored.deleted,
        "overridden": stored.overridden,
        "batch": stored.batch,
        "restores": stored.restores,
        "rights": stored.rights,
    })
}

pub fn restore(visit: &Visit<'_>) -> Outcome {
    let (number, version, current) =
        (visit.number()?, visit.required("version")?, visit.required("current")?);
    let (seen, overrides) = (Expect::OneOf(vec![current]), visit.params.is_on("override"));
    match visit.app.catalog.restore(visit.actor()?, number, version, seen, overrides) {
        Ok(_) => Ok(render::redirect(&format!("/records/{number}?done=restored"))),
        Err(Refusal::Findings(findings)) => {
            let content = json!({
                "number": number,
                "version": version,
                "current": current,
                "fatal": findings.iter().any(|finding| finding.severity == Severity::Fatal),
                "findings": findings.iter().map(|it| labelled::finding(it, visit.language())).collect::<Vec<_>>(),
            });
            let page =
                visit.page_with_status(StatusCode::UNPROCESSABLE_ENTITY, "restore.html", content);
            Ok(page.failed(Refusal::Findings(findings)))
        }
        Err(other) => Err(other.into()),
    }
}
