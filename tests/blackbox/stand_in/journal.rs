//! The journal of requests and replies.

use super::list;
use crate::support::soap::{self, UPDATE_PATH};
use crate::support::{OWNER, Server, assert_contains};

fn tracked(id: &str) -> String {
    soap::build("bog", "")
        .replace("</buildRequest>", &format!("<trackingId>{id}</trackingId></buildRequest>"))
}

#[test]
fn it_shows_calls_by_operation_and_tracking_id() {
    let server = Server::start();
    let reply = server.build(tracked("første")).send();
    server.build(tracked("anden")).send();
    server.get("/svc/bib/7").header("X-Tracking-Id", "anden").send().is(403);
    for aside in ["/healthz", "/metrics", "/_test/faults", "/"] {
        server.get(aside).send().is(200);
    }
    let ids = |query: &str| -> Vec<_> {
        let entries = list(&server, &format!("/_test/requests?{query}"));
        entries.iter().map(|entry| entry["id"].as_u64().unwrap()).collect()
    };
    assert_eq!(ids(""), [1, 2, 3]);
    assert_eq!(ids("operation=build"), [1, 2]);
    assert_eq!(ids("trackingId=anden"), [2, 3]);
    assert_eq!(ids("trackingId=anden&operation=bib"), [3]);
    assert_eq!(ids("operation=build&limit=1"), [2]);
    let entry = &list(&server, "/_test/requests?trackingId=f%C3%B8rste")[0];
    assert_eq!(entry["request"]["body"], tracked("første"));
    assert_eq!(entry["reply"]["body"], reply.body);
    assert_eq!((&entry["schema"], &entry["status"]), (&"bog".into(), &200.into()));
    server.get("/_test/requests?trackingid=x").send().is(400);
    server.call("DELETE", "/_test/requests").send().is(204);
    assert!(ids("").is_empty());
}

#[test]
fn no_password_or_token_reaches_it_or_the_log() {
    const LOGIN: (&str, &str) = ("710100/own", "Zebra9-hemmelig");
    let server = Server::start();
    server
        .run(&["user", "add", LOGIN.0, "--role=reader", "--password-stdin"], LOGIN.1.as_bytes())
        .ok();
    let envelope = soap::get_schemas(LOGIN);
    let utf16: Vec<_> = envelope.encode_utf16().flat_map(u16::to_le_bytes).collect();
    server.post(UPDATE_PATH).xml(&envelope).send().accepted();
    server.post(UPDATE_PATH).xml(utf16).send().accepted();
    server.post(UPDATE_PATH).xml(envelope.replace(LOGIN.1, "a&Zebra9;b")).send().is(500);
    server.post(UPDATE_PATH).xml(envelope.replace(LOGIN.1, "a<Zebra9>b")).send().is(500);
    server.post(UPDATE_PATH).xml(&envelope[..envelope.find("-hemmelig").unwrap()]).send().is(500);
    let json =
        format!(r#"{{"authenticationDTO": {{"groupId": "710100", "password": "{}"}}}}"#, LOGIN.1);
    server
        .post("/UpdateService/rest/api/v1/updateservice/getschemas")
        .body("application/json", json)
        .send();
    server.get(&format!("/svc/bib_profile?userid={}&password={}", LOGIN.0, LOGIN.1)).send().is(200);
    let login = server
        .post("/svc/authentication")
        .form(&[("userid", LOGIN.0), ("password", LOGIN.1)])
        .send();
    let (cookie, token) = (login.cookie(), login.header("csrf-token").unwrap());
    server
        .get("/svc/bib_profile")
        .basic(LOGIN)
        .header("Cookie", &cookie)
        .header("CSRF-Token", token)
        .send();

    let grant =
        [("grant_type", "client_credentials"), ("client_id", LOGIN.0), ("client_secret", LOGIN.1)];
    let granted = server.post("/api/v1/oauth/token").form(&grant).send().is(200).json();
    let bearer = granted["access_token"].as_str().unwrap();
    server
        .get("/api/v1/schemas/bog")
        .header("Authorization", &format!("Bearer {bearer}"))
        .send()
        .is(200);
    server
        .post("/login")
        .header("Cookie", &cookie)
        .form(&[("csrf_token", token), ("password", LOGIN.1)])
        .send();

    let journal = server.get("/_test/requests").send();
    assert_eq!(journal.json().as_array().unwrap().len(), 12);
    let basic = "NzEwMTAwL293bj";
    for secret in
        ["Zebra9", "Z\\u0000e", basic, bearer, &cookie["CGISESSID=".len()..], &token[..32]]
    {
        assert!(!journal.body.contains(secret), "{secret} is in {}", journal.body);
    }
    assert_eq!(journal.json()[1]["request"]["body"], envelope.replace(LOGIN.1, "***"));
    assert_contains(&journal.body, "Basic ***");
    assert_contains(
        journal.json()[2]["reply"]["body"].as_str().unwrap(),
        "password is not well-formed",
    );
    assert!(!server.stop("TERM").contains("Zebra9"));
}

#[test]
fn it_is_bounded_by_entries_and_by_bytes() {
    let server = Server::with(&["--log-level=warn"]);
    for _ in 0..1005 {
        server.get("/nothing").send();
    }
    let entries = list(&server, "/_test/requests");
    assert_eq!((entries.len(), &entries[0]["id"]), (1000, &6.into()));
    for _ in 0..70 {
        server.post("/svc/new_bib").xml(" ".repeat(100_000)).send();
    }
    let entries = list(&server, "/_test/requests");
    assert!((30..64).contains(&entries.len()), "{}", entries.len());
    let request = &entries[0]["request"];
    assert_eq!((&request["bytes"], &request["whole"]), (&100_000.into(), &false.into()));
}

#[test]
fn a_faulty_call_is_filed_under_its_tracking_id_with_its_text() {
    let server = Server::start();
    let sound =
        soap::update_record(OWNER, "bog", "<a>R og D</a>", "<trackingId>ID &amp; co</trackingId>");
    let json = r#"{"authenticationDTO": {"password": "test"}, "schemaName": bog, "trackingId": "ID & co"}"#;
    let calls = [
        (UPDATE_PATH, sound.replace("R og D", "R & D")),
        (UPDATE_PATH, sound.replace("R og D", "R < D")),
        (UPDATE_PATH, sound.replace("</a>", "</b>")),
        (UPDATE_PATH, sound.replace("<s:Header/>", "<s:Header x=1/>")),
        (UPDATE_PATH, sound.replace("schemaName", "schemaname")),
        (soap::BUILD_PATH, sound.clone()),
        ("/UpdateService/2.1", sound.clone()),
        ("/healthy", sound.clone()),
        ("/api/v1/schemas", sound.clone()),
        ("/UpdateService/rest/api/v1/updateservice", json.into()),
    ];
    for (place, (path, body)) in calls.iter().enumerate() {
        let reply = server.post(path).xml(body.replace("ID", &place.to_string())).send();
        assert_eq!(reply.header("x-tracking-id"), Some(format!("{place} & co").as_str()), "{body}");
        let entry = &list(&server, &format!("/_test/requests?trackingId={place}+%26+co"))[0];
        let masked = body.replace("ID", &place.to_string()).replace("test", "***");
        assert_eq!(entry["request"]["body"], masked);
        assert!(entry["failed"] == true && entry["failure"].is_string(), "{entry}");
    }
    server.number();
    assert_eq!(list(&server, "/_test/requests?failed=true").len(), calls.len());
    assert_eq!(list(&server, "/_test/requests?failed=false").len(), 1);
    server.get("/_test/requests?failed=maybe").send().is(400);
    assert_eq!(
        server.get("/requests?failed=true").send().body.matches("<summary>").count(),
        calls.len()
    );
}

#[test]
fn its_page_opens_from_a_link_on_another_site_but_not_for_that_sites_scripts() {
    let server = Server::start();
    for (mode, destination, status) in [
        ("navigate", "document", 200),
        ("navigate", "iframe", 403),
        ("cors", "empty", 403),
        ("no-cors", "script", 403),
    ] {
        let call = server.get("/requests").header("Sec-Fetch-Site", "cross-site");
        call.header("Sec-Fetch-Mode", mode).header("Sec-Fetch-Dest", destination).send().is(status);
    }
}
