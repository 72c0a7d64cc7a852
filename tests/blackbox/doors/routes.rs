//! Every route, tried as nobody, a reader, the owner, another library and an admin, in each environment.

use std::collections::BTreeSet;

use marcsmith::unstable::Doors;
use serde_json::json;

use crate::support::records::{MARCXCHANGE, local};
use crate::support::{ADMIN, Call, Login, OWNER, READER, Reply, STRANGER, Server, soap};
use Open::*;

/// To whom a route is open.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Open {
    Anybody,
    /// Anybody in `test`, and else any login.
    Public,
    Logins,
    /// Cataloguers and admins.
    Writers,
    /// The owning library's logins, and admins.
    Library,
    /// The owning library's cataloguers, and admins.
    Owners,
    /// Anybody in `test`, admins in `staging`, and nobody in `production`.
    Controls,
    /// A method that is routed only to be told off as Koha does.
    Nobody,
}

/// The method, the path as it is registered with any query to add, whom it is open to, and the body's name.
#[rustfmt::skip]
const ROUTES: &[(&str, &str, Open, &str)] = &[
    ("GET", "/CatalogingBuildServices/OpenBuild?wsdl", Anybody, ""),
    ("POST", "/CatalogingBuildServices/OpenBuild", Public, "build"),
    ("GET", "/UpdateService/2.0?wsdl", Anybody, ""),
    ("POST", "/UpdateService/2.0", Logins, "getSchemas"),
    ("POST", "/UpdateService/2.0", Owners, "updateRecord"),
    ("POST", "/UpdateService/rest/api/v1/openbuildservice", Public, "json build"),
    ("POST", "/UpdateService/rest/api/v1/updateservice/getschemas", Logins, "json build"),
    ("POST", "/UpdateService/rest/api/v1/updateservice", Owners, "json update"),
    ("POST", "/UpdateService/rest/api/v2/doublerecordcheck", Public, "json record"),
    ("POST", "/UpdateService/rest/api/v2/classificationcheck", Public, "json record"),

    ("GET", "/svc/authentication", Anybody, ""),
    ("POST", "/svc/authentication", Anybody, ""),
    ("GET", "/svc/bib_profile", Logins, ""),
    ("POST", "/svc/bib_profile", Logins, ""),
    ("GET", "/svc/bib/{number}", Logins, ""),
    ("POST", "/svc/bib/{number}?override=1&items=1", Owners, "record"),
    ("DELETE", "/svc/bib/{number}", Owners, ""),
    ("GET", "/svc/bib", Nobody, ""),
    ("POST", "/svc/bib", Nobody, "record"),
    ("DELETE", "/svc/bib", Nobody, ""),
    ("POST", "/svc/new_bib", Owners, "new record"),
    ("POST", "/svc/new_bib", Writers, "unowned record"),
    ("GET", "/svc/new_bib", Nobody, ""),
    ("PUT", "/svc/new_bib", Nobody, "unowned record"),
    ("DELETE", "/svc/new_bib", Nobody, ""),
    ("POST", "/svc/import_bib?import_mode=direct&match=ControlNumber&overlay_action=replace", Owners, "record"),
    ("POST", "/svc/import_bib", Writers, "unowned record"),
    ("GET", "/svc/import_bib", Nobody, ""),
    ("PUT", "/svc/import_bib", Nobody, "unowned record"),
    ("DELETE", "/svc/import_bib", Nobody, ""),
    ("GET", "/svc/bib_framework/{number}", Logins, ""),
    ("POST", "/svc/validate_bib", Logins, "record"),
    ("POST", "/svc/validate_bib/{number}", Logins, "record"),
    ("POST", "/cgi-bin/koha/mainpage.pl", Logins, ""),

    ("GET", "/biblios?query=titel", Public, ""),
    ("POST", "/biblios", Public, "query=titel"),

    ("GET", "/api/v1/record/{library}/{id}", Public, ""),
    ("GET", "/api/v1/record/{library}/{id}/content", Public, ""),
    ("GET", "/api/v1/record/{library}/{id}/meta", Public, ""),
    ("GET", "/api/v1/record/{library}/{id}/exists", Public, ""),
    ("GET", "/api/v1/record/{library}/{id}/children", Public, ""),
    ("GET", "/api/v1/record/{library}/{id}/parents", Public, ""),
    ("GET", "/api/v1/record/{library}/{id}/siblings-to", Public, ""),
    ("GET", "/api/v1/record/{library}/{id}/siblings-from", Public, ""),
    ("GET", "/api/v1/record/{id}/all-agencies-for", Public, ""),

    ("GET", "/oai?verb=Identify", Public, ""),
    ("POST", "/oai", Public, "verb=Identify"),
    ("GET", "/cgi-bin/koha/oai.pl?verb=Identify", Public, ""),
    ("POST", "/cgi-bin/koha/oai.pl", Public, "verb=Identify"),

    ("GET", "/api/v1/biblios", Logins, ""),
    ("POST", "/api/v1/biblios", Owners, "new record"),
    ("GET", "/api/v1/biblios/{biblio_id}", Logins, ""),
    ("PUT", "/api/v1/biblios/{biblio_id}?override=1", Owners, "record"),
    ("DELETE", "/api/v1/biblios/{biblio_id}", Owners, ""),
    ("GET", "/api/v1/biblios/{biblio_id}/items", Logins, ""),
    ("POST", "/api/v1/biblios/{biblio_id}/items", Owners, "item"),
    ("GET", "/api/v1/biblios/{biblio_id}/items/{item_id}", Logins, ""),
    ("PUT", "/api/v1/biblios/{biblio_id}/items/{item_id}", Owners, "item"),
    ("DELETE", "/api/v1/biblios/{biblio_id}/items/{item_id}", Owners, ""),
    ("GET", "/api/v1/biblios/{biblio_id}/versions", Logins, ""),
    ("GET", "/api/v1/biblios/{biblio_id}/versions/{version}", Logins, ""),
    ("POST", "/api/v1/biblios/{biblio_id}/versions/{version}/restore", Owners, ""),
    ("POST", "/api/v1/biblios/{biblio_id}/merge", Owners, "merge"),
    ("GET", "/api/v1/deleted/biblios?_per_page=1", Logins, ""),
    ("GET", "/api/v1/deleted/biblios/{biblio_id}", Logins, ""),
    ("GET", "/api/v1/libraries", Logins, ""),
    ("GET", "/api/v1/libraries/{library_id}", Logins, ""),
    ("GET", "/api/v1/item_types", Logins, ""),
    ("GET", "/api/v1/changes", Logins, ""),
    ("GET", "/api/v1/items?external_id=1", Logins, ""),
    ("GET", "/api/v1/items/{item_id}", Logins, ""),
    ("DELETE", "/api/v1/items/{item_id}", Owners, ""),
    ("GET", "/api/v1/public/biblios/{biblio_id}", Public, ""),
    ("GET", "/api/v1/public/biblios/{biblio_id}/items", Public, ""),
    ("GET", "/api/v1/schemas", Logins, ""),
    ("GET", "/api/v1/schemas/{name}", Logins, ""),
    ("GET", "/api/v1/schemas/{name}/avram", Logins, ""),
    ("POST", "/api/v1/build?schema=bog", Public, ""),
    ("POST", "/api/v1/validate", Logins, "record"),
    ("GET", "/api/v1/batches", Logins, ""),
    ("POST", "/api/v1/batches?library_id=710100", Owners, "unowned record"),
    ("GET", "/api/v1/batches/{batch_id}", Library, ""),
    ("GET", "/api/v1/batches/{batch_id}/records", Library, ""),
    ("POST", "/api/v1/batches/{batch_id}/commit", Owners, ""),
    ("POST", "/api/v1/batches/{batch_id}/revert", Owners, ""),
    ("POST", "/api/v1/oauth/token", Logins, "client credentials"),
    ("GET", "/api/v1/openapi.json", Anybody, ""),

    ("GET", "/", Anybody, ""),
    ("GET", "/assets/{*path}", Anybody, ""),
    ("GET", "/login", Anybody, ""),
    ("POST", "/login", Logins, "login"),
    ("GET", "/session", Anybody, ""),
    ("POST", "/session", Logins, "login"),
    ("POST", "/logout", Anybody, ""),
    ("GET", "/schemas", Anybody, ""),
    ("GET", "/schemas/{name}", Anybody, ""),
    ("GET", "/schemas/{name}/definition", Anybody, ""),
    ("GET", "/search?q=titel", Public, ""),
    ("GET", "/records/{number}", Public, ""),
    ("GET", "/records/{number}/download/{format}", Public, ""),
    ("POST", "/records/{number}/delete", Owners, "current=1"),
    ("GET", "/records/{number}/history", Logins, ""),
    ("POST", "/records/{number}/restore", Owners, "current=1&version=1"),
    ("GET", "/records/{number}/edit", Owners, ""),
    ("POST", "/records/{number}/edit", Owners, "edited"),
    ("POST", "/records/{number}/items", Owners, "o=99.4"),
    ("POST", "/records/{number}/items/{item}", Owners, "current=2&o=99.5"),
    ("POST", "/records/{number}/items/{item}/delete", Owners, "current=2"),
    ("GET", "/heads?library=710100&q=titel", Logins, ""),
    ("GET", "/new", Writers, ""),
    ("POST", "/new", Writers, "schema=bog"),
    ("GET", "/new/{schema}", Writers, ""),
    ("POST", "/new/{schema}", Writers, "typed"),
    ("GET", "/batches", Logins, ""),
    ("POST", "/batches", Owners, "library=710100&file=245+00+*aTitel"),
    ("GET", "/batches/{number}", Library, ""),
    ("POST", "/batches/{number}/commit", Owners, ""),
    ("POST", "/batches/{number}/revert", Owners, ""),
    ("GET", "/requests", Controls, ""),
    ("GET", "/cgi-bin/koha/catalogue/MARCdetail.pl?biblionumber=1", Anybody, ""),
    ("GET", "/cgi-bin/koha/catalogue/detail.pl?biblionumber=1", Anybody, ""),
    ("GET", "/cgi-bin/koha/opac-MARCdetail.pl?biblionumber=1", Anybody, ""),
    ("GET", "/cgi-bin/koha/opac-detail.pl?biblionumber=1", Anybody, ""),

    ("GET", "/healthz", Anybody, ""),
    ("GET", "/readyz", Anybody, ""),
    ("GET", "/metrics", Anybody, ""),

    ("POST", "/_test/reset", Controls, ""),
    ("GET", "/_test/clock", Controls, ""),
    ("POST", "/_test/clock", Controls, "time"),
    ("DELETE", "/_test/clock", Controls, ""),
    ("GET", "/_test/faults", Controls, ""),
    ("POST", "/_test/faults", Controls, "fault"),
    ("DELETE", "/_test/faults", Controls, ""),
    ("DELETE", "/_test/faults/{id}", Controls, ""),
    ("GET", "/_test/requests", Controls, ""),
    ("DELETE", "/_test/requests", Controls, ""),
];

const CALLERS: [Option<Login>; 5] = [None, Some(READER), Some(OWNER), Some(STRANGER), Some(ADMIN)];

impl Open {
    fn admits(self, caller: Option<Login>, environment: &str) -> bool {
        let among = |logins: &[Login]| caller.is_some_and(|login| logins.contains(&login));
        match self {
            Anybody => true,
            Public => caller.is_some() || environment == "test",
            Logins => caller.is_some(),
            Writers => among(&[OWNER, STRANGER, ADMIN]),
            Library => among(&[READER, OWNER, ADMIN]),
            Owners => among(&[OWNER, ADMIN]),
            Controls => environment == "test" || (environment == "staging" && among(&[ADMIN])),
            Nobody => false,
        }
    }
}

#[test]
fn every_route_has_a_row() {
    let rows: BTreeSet<_> = ROUTES
        .iter()
        .map(|(method, target, ..)| format!("{method} {}", target.split('?').next().unwrap()))
        .collect();
    let routes = Doors::open()
        .unwrap()
        .routes()
        .into_iter()
        .map(|(method, prefixes, path)| format!("{method} {}{path}", prefixes[0]));
    let routes = routes.collect();
    assert_eq!(Vec::from_iter(rows.symmetric_difference(&routes)), [""; 0]);
}

/// One caller's try of one route, with a record, an item and a batch of 710100's to try it on.
struct Trial<'a> {
    server: &'a Server,
    caller: Option<Login>,
    id: String,
    biblionumber: u64,
}

impl<'a> Trial<'a> {
    fn new(server: &'a Server, caller: Option<Login>) -> Self {
        let id = uuid::Uuid::new_v4().as_fields().0.to_string();
        let biblionumber = server.new_bib(OWNER, "", &local(&id, "710100", &[])).biblionumber();
        Self { server, caller, id, biblionumber }
    }

    fn target(&self, pattern: &str) -> String {
        let made = |path: &str, media_type, body: &str, key| {
            let login = if path.starts_with("/_test") { ADMIN } else { OWNER };
            self.server
                .post(path)
                .basic(login)
                .body(media_type, body)
                .send()
                .json()
                .get(key)
                .map_or("1".into(), ToString::to_string)
        };
        let value = |name| match name {
            "number" | "batch_id" if pattern.contains("/batches/") => {
                made("/api/v1/batches", "text/xml", &self.new_record(), "batch_id")
            }
            "biblio_id" if pattern.contains("/deleted/") => {
                self.server.bib(OWNER, "DELETE", self.biblionumber).send().is(200);
                self.biblionumber.to_string()
            }
            "library_id" => "710100".into(),
            "number" | "biblio_id" => self.biblionumber.to_string(),
            "item_id" | "item" => made(
                &format!("/api/v1/biblios/{}/items", self.biblionumber),
                "application/json",
                ITEM,
                "item_id",
            ),
            "library" => "710100".into(),
            "id" if pattern.contains("/record/") => self.id.clone(),
            "id" if self.server.get("/_test/faults").send().status != 404 => {
                made("/_test/faults", "application/json", FAULT, "id")
            }
            "name" | "schema" => "marc21-book".into(),
            "format" => "marcxml".into(),
            "*path" => "icon.svg".into(),
            _ => "1".into(),
        };
        pattern
            .split(['{', '}'])
            .enumerate()
            .map(|(at, part)| if at % 2 == 1 { value(part) } else { part.into() })
            .collect()
    }

    fn new_record(&self) -> String {
        local(&format!("{}1", self.id), "710100", &[])
    }

    fn with_body(&self, call: Call, name: &str) -> Call {
        let (login, record) = (self.caller.unwrap_or(("/", "")), local(&self.id, "710100", &[]));
        let marc = |record: &str| call.clone().body("application/marcxml+xml", record);
        let json =
            |body: serde_json::Value| call.clone().body("application/json", body.to_string());
        let edit = |schema, text: String| {
            json(
                json!({"action": "override", "schema": schema, "version": 1, "work": {"text": text}}),
            )
        };
        match name {
            "" => call,
            "build" => call.xml(soap::build("bog", "")),
            "getSchemas" => call.xml(soap::get_schemas(login)),
            "updateRecord" => call.xml(soap::update_record(login, "danmarc2", &record, "")),
            "json build" => json(json!({"schemaName": "bog"})),
            "json update" => json(json!({"schemaName": "danmarc2", "bibliographicRecordDTO":
                {"recordSchema": MARCXCHANGE, "recordPacking": "xml", "recordDataDTO": {"content": [record]}}})),
            "json record" => json(json!({"recordDataDTO": {"content": [record]}})),
            "record" => marc(&record),
            "new record" => marc(&self.new_record()).header("x-confirm-not-duplicate", "1"),
            "unowned record" => marc(&crate::support::records::titled(&self.id)),
            "item" => call.body("application/json", ITEM),
            "time" => json(json!({"now": "2026-01-05T09:30:00Z"})),
            "merge" => {
                let other = self.server.new_bib(OWNER, "", &self.new_record()).biblionumber();
                json(json!({"biblio_id_to_merge": other}))
            }
            "fault" => call.body("application/json", FAULT),
            "client credentials" if self.caller.is_none() => {
                call.form(&[GRANT, ("client_id", "nobody"), ("client_secret", "none")])
            }
            "client credentials" => call.form(&[GRANT]),
            "login" => call.form(&[("user", login.0), ("password", login.1)]),
            "edited" => edit("danmarc2", format!("001 00 *a {} *b 710100\n245 00 *a Ny", self.id)),
            "typed" => edit("marc21-book", "245 00 *a New".into()),
            form => call.body("application/x-www-form-urlencoded", form),
        }
    }

    /// The pages know a caller by a session, and the other doors by HTTP Basic.
    fn with_login(&self, call: Call, target: &str) -> Call {
        let is_page = !["/Cat", "/Upd", "/svc", "/cgi", "/biblios", "/oai", "/api", "/_test"]
            .iter()
            .any(|door| target.starts_with(door));
        match self.caller {
            Some(login) if !is_page => call.basic(login),
            None if !is_page => call,
            _ => {
                let query = self.caller.map(|(name, password)| {
                    format!("?login_userid={name}&login_password={password}")
                });
                let session = self
                    .server
                    .get(&format!("/svc/authentication{}", query.unwrap_or_default()))
                    .send();
                call.header("Cookie", &session.cookie())
                    .header("Csrf-Token", session.header("csrf-token").unwrap())
            }
        }
    }

    fn version(&self) -> Option<String> {
        self.server.bib(ADMIN, "GET", self.biblionumber).send().header("etag").map(Into::into)
    }
}

const GRANT: (&str, &str) = ("grant_type", "client_credentials");
const ITEM: &str = r#"{"callnumber": "99.4"}"#;
const FAULT: &str = r#"{"operation": "scan", "httpStatus": 503}"#;

/// `None` for an answer that is neither service nor a refusal of the caller, such as a faulty request's.
fn was_served(reply: &Reply, open: Open) -> Option<bool> {
    let says = |words: &[&str]| words.iter().any(|word| reply.body.contains(word));
    match reply.status {
        401 | 403 => Some(false),
        // What is not for the caller to know of is not there.
        404 if open == Controls || says(&["batch"]) => Some(false),
        400 if open == Nobody => Some(false),
        303 if reply.header("location")?.starts_with("/login") => Some(false),
        200 if says(&["<updateStatus>failed", "EnumDTO\":\"FAILED"]) && open != Controls => {
            says(&["Authentication error", "forbidden"]).then_some(false)
        }
        200 if says(&["<status>failed", "<buildStatus>failed", ":diagnostic>"])
            && !matches!(open, Anybody | Controls) =>
        {
            None
        }
        200..=303 => Some(true),
        _ => None,
    }
}

fn try_every_route(environment: &str, flags: &[&str]) {
    let server = Server::on_folder(
        &[&["--environment", environment, "--faust-range", "10000000..19999999"], flags].concat(),
    );
    let roles = ["reader", "cataloguer", "cataloguer", "admin"];
    for ((name, password), role) in
        CALLERS.into_iter().flatten().zip(roles).filter(|_| environment != "test")
    {
        server
            .run(&["user", "add", name, "--role", role, "--password-stdin"], password.as_bytes())
            .ok();
    }
    let mut wrong = Vec::new();
    for &(method, pattern, open, body) in ROUTES {
        for caller in CALLERS {
            let trial = Trial::new(&server, caller);
            let (target, admitted) = (trial.target(pattern), open.admits(caller, environment));
            let before = trial.version();
            let reply = trial
                .with_login(trial.with_body(server.call(method, &target), body), &target)
                .send();
            if was_served(&reply, open) != Some(admitted)
                || (!admitted && trial.version() != before)
            {
                wrong.push(format!(
                    "{method} {target} as {caller:?}: {} {:.200}",
                    reply.status, reply.body
                ));
            }
        }
        if environment == "test" {
            assert_a_fault_can_name_the_latest_call(&server);
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// An operation that is missing from the doors' list could have no fault ordered for it.
fn assert_a_fault_can_name_the_latest_call(server: &Server) {
    let latest = server.get("/_test/requests?limit=1").send().json();
    if let Some(operation) = latest[0]["operation"].as_str().filter(|name| *name != "form") {
        let fault = json!({"operation": operation, "trackingId": "never sent", "drop": true});
        server.post("/_test/faults").body("application/json", fault.to_string()).send().is(201);
    }
}

#[test]
fn in_test() {
    let nothing = tempfile::tempdir().unwrap();
    try_every_route("test", &["--fixtures", nothing.path().to_str().unwrap()]);
}

#[test]
fn in_staging() {
    let nothing = tempfile::tempdir().unwrap();
    try_every_route(
        "staging",
        &["--test-controls", "--fixtures", nothing.path().to_str().unwrap()],
    );
}

#[test]
fn in_production() {
    try_every_route("production", &[]);
}
