//! Logging in and out, tokens, and who sees what.

use super::{Visitor, location, production, words};
use crate::support::records::titled;
use crate::support::soap::BUILD_PATH;
use crate::support::{ADMIN, OWNER, Server, assert_contains};

#[test]
fn the_session_is_the_one_that_svc_uses_and_logging_out_ends_it() {
    let server = Server::start();
    let visitor = Visitor::logged_in(&server, OWNER);
    assert_contains(&words(&visitor.get("/")), "710100/netpunkt Log out");
    assert_eq!(visitor.get("/svc/bib_profile").is(200).text("auth_status"), "ok");
    visitor.post("/logout", &[]).is(303);
    assert_eq!(visitor.get("/svc/bib_profile").is(403).text("auth_status"), "expired");
    assert_eq!(location(visitor.get("/batches?page=2")), "/login?next=%2Fbatches%3Fpage%3D2");
}

#[test]
fn a_wrong_password_keeps_the_name_and_starts_no_session() {
    let server = Server::start();
    let reply = Visitor::new(&server).try_login((OWNER.0, "guess-1234"), "/").is(403);
    assert_contains(&reply.body, "password is wrong.");
    assert_contains(&reply.body, "value=\"netpunkt\"");
    assert!(reply.header("set-cookie").is_none() && !reply.body.contains("guess-1234"));
    assert!(!server.get("/_test/requests").send().body.contains("guess-1234"));
}

#[test]
fn a_login_leads_on_only_to_this_server() {
    let server = Server::start();
    let visitor = Visitor::new(&server);
    assert_eq!(location(visitor.try_login(OWNER, "/search?q=a")), "/search?q=a");
    for away in ["https://example.org/", "//example.org", "/\\example.org", "/\t/example.org"] {
        assert_eq!(location(visitor.try_login(OWNER, away)), "/");
    }
}

#[test]
fn every_form_needs_its_token_and_this_site() {
    let server = Server::start();
    server.new_bib(OWNER, "", &titled("Water")).biblionumber();
    let visitor = Visitor::logged_in(&server, OWNER);
    let others_token = Visitor::logged_in(&server, OWNER).token;
    let tokenless = server.get("/svc/authentication?userid=api&password=api").send().cookie();
    let forms = "/login /logout /session /new /new/bog /records/1/edit /records/1/delete \
        /records/1/restore /batches /batches/1/commit /batches/1/revert";
    for path in forms.split(' ') {
        let post = |token: &str| {
            visitor.call("POST", path).form(&[("csrf_token", token), ("current", "1")])
        };
        for (call, cause) in [
            (post(""), "Wrong CSRF token"),
            (post(&others_token), "Wrong CSRF token"),
            (post("").header("Cookie", &tokenless), "Wrong CSRF token"),
            (post(&visitor.token).header("Sec-Fetch-Site", "cross-site"), "Cross-site"),
        ] {
            assert_contains(&call.send().is(403).body, cause);
        }
    }
    visitor.get("/records/1").is(200);
}

#[test]
fn production_is_unmarked_and_reading_there_needs_a_login_unless_it_is_public() {
    assert_contains(&Server::start().get("/schemas").send().body, "Test environment");
    let reading = ["/search", "/records/1", "/records/1/download/json"];
    for (flags, status) in [(&[][..], 303), (&["--public-reading"], 200)] {
        let server = production(flags);
        server.new_bib(OWNER, "", &titled("Water")).biblionumber();
        let visitor = Visitor::logged_in(&server, OWNER);
        for path in reading {
            server.get(path).send().is(status);
            visitor.get(path).is(200);
        }
        server.get("/records/1/history").send().is(303);
        visitor.get("/requests").is(404);
        for path in ["/", "/login"] {
            let page = server.get(path).send().is(200).body;
            assert!(
                !page.contains("class=\"environment\"") && !page.contains("netpunkt"),
                "{page}"
            );
        }
    }
}

#[test]
fn the_journal_shows_calls_but_not_pages_and_in_staging_only_to_admins() {
    let server = Server::start();
    let build = include_str!("../../../../examples/build.xml");
    server.post(BUILD_PATH).header("X-Tracking-Id", "mine-1").xml(build).send().is(200);
    server.get("/session").send().is(200);
    let journal = server.get("/requests").send().is(200);
    assert_contains(&journal.body, "&lt;schemaName&gt;bog");
    assert_eq!(journal.body.matches("<summary>").count(), 1);
    assert_contains(&server.get("/requests?trackingId=mine-1").send().body, "10000009");
    assert_contains(&server.get("/requests?trackingId=other").send().body, "No call matches");

    let server = Server::with(&[
        "--environment",
        "staging",
        "--test-controls",
        "--faust-range",
        "10000009..19999999",
    ]);
    assert_eq!(location(server.get("/requests").send()), "/login?next=%2Frequests");
    for (login, role, status) in [(OWNER, "cataloguer", 403), (ADMIN, "admin", 200)] {
        server
            .run(&["user", "add", login.0, "--role", role, "--password-stdin"], login.1.as_bytes())
            .ok();
        assert_contains(
            &Visitor::logged_in(&server, login).get("/requests").is(status).body,
            "Staging environment",
        );
    }
}
