//! Where a finding's reader can learn more.

use super::response::in_url;
use super::{App, Request};
use crate::catalog::Refusal;
use crate::schema::Finding;

/// Gives each finding that has no link from its schema one to the schema's page on this server.
pub fn link(app: &App, request: &Request, findings: &mut [Finding]) {
    for finding in findings.iter_mut().filter(|finding| finding.url.is_none()) {
        finding.url = schema_page(finding).map(|path| request.base_url(app) + &path);
    }
}

/// The same for the findings of a save or a check, whether it passed or was refused.
pub fn linked<T: AsMut<[Finding]>>(
    app: &App,
    request: &Request,
    mut outcome: Result<T, Refusal>,
) -> Result<T, Refusal> {
    match &mut outcome {
        Ok(passed) => link(app, request, passed.as_mut()),
        Err(Refusal::Findings(findings)) => link(app, request, findings),
        Err(_) => {}
    }
    outcome
}

/// The path of the page about the schema that made a finding, at the field if it lists it.
pub fn schema_page(finding: &Finding) -> Option<String> {
    let origin = finding.origin.as_ref()?;
    let page = format!("/schemas/{}", in_url(&origin.schema));
    Some(match &origin.tag {
        Some(tag) => format!("{page}#field-{tag}"),
        None => page,
    })
}
