//! Creating, replacing and deleting records, and their versions.

use serde_json::json;

use super::{MARCXML, call, call_as, column, create, get, get_as, post};
use crate::support::records::{bog, danmarc, local, marc21, titled};
use crate::support::{ADMIN, OWNER, READER, STRANGER, Server, assert_contains};

#[test]
fn a_record_is_created_replaced_and_deleted_with_kohas_replies() {
    let server = Server::start();
    let created = post(&server, &titled("First")).is(200);
    assert_eq!(created.json()["id"], 1);
    assert_eq!(created.header("location").unwrap(), format!("{}/api/v1/biblios/1", server.url()));

    let with_item = marc21(&["245 10 $aSecond", "952    $pB1"]);
    let replaced = call(&server, "PUT", "/biblios/1").body(MARCXML, with_item).send().is(200);
    assert_eq!(
        (replaced.json()["id"].as_u64(), replaced.header("etag")),
        (Some(1), Some("\"1-2\""))
    );
    let through_svc = server.bib(OWNER, "GET", "1?items=1").send();
    assert_eq!(through_svc.subfield("245", "a").unwrap(), "Second");
    assert_eq!(through_svc.subfield("952", "p"), None);

    assert_eq!(call(&server, "DELETE", "/biblios/1").send().is(204).body, "");
    for (method, path) in [
        ("GET", "1"),
        ("PUT", "1"),
        ("DELETE", "1"),
        ("GET", "-1"),
        ("GET", "99999999999999999999"),
    ] {
        assert_eq!(
            call(&server, method, &format!("/biblios/{path}")).send().is(404).json(),
            json!({"error": "Bibliographic record not found", "error_code": "not_found"})
        );
    }
    assert_eq!(get(&server, "/biblios/abc").is(400).json()["errors"][0]["path"], "/biblio_id");
    assert_eq!(
        get(&server, "/biblios?titel=x").is(400).json(),
        json!([{"path": "/query/titel", "message": "Malformed query string"}])
    );
    assert_eq!(get(&server, "/patrons").is(404).json()["error_code"], "not_found");
}

#[test]
fn ownership_findings_and_etags_are_the_catalogues() {
    let server = Server::start();
    create(&server, &titled("Ours"));
    let put = |login, query: &str, record: &str| {
        call_as(&server, login, "PUT", &format!("/biblios/1{query}")).body(MARCXML, record)
    };
    assert_contains(&put(STRANGER, "", &titled("Theirs")).send().is(403).body, "710100");
    call_as(&server, STRANGER, "DELETE", "/biblios/1").send().is(403);
    let reader = put(READER, "", "not even XML").send().is(403).json();
    assert_eq!(reader["required_permissions"], json!({"editcatalogue": "edit_catalogue"}));

    let untitled = marc21(&["100 1  $aNobody", "245 10 $bno title"]);
    let findings = put(OWNER, "", &untitled).send().is(422).json()["findings"].take();
    let error = findings.as_array().unwrap().iter().find(|it| it["severity"] == "error").unwrap();
    assert_eq!((&error["tag"], &error["field_position"]), (&json!("245"), &json!(1)));
    assert_eq!(put(OWNER, "?override=1", &untitled).send().is(200).json()["findings"], findings);

    put(OWNER, "", &titled("Late")).header("If-Match", "\"1-1\"").send().is(412);
    call(&server, "DELETE", "/biblios/1").header("If-Match", "\"1-1\"").send().is(412);
    put(ADMIN, "", &titled("In time")).header("If-Match", "\"1-2\"").send().is(200);
    call(&server, "GET", "/biblios/1").header("If-None-Match", "\"1-3\"").send().is(304);
    call(&server, "GET", "/biblios/1").header("If-None-Match", "\"1-2\"").send().is(200);
}

#[test]
fn a_framework_is_kept_unless_another_is_named() {
    let server = Server::configured("[frameworks]\nBKS = \"marc21-book\"", &[]);
    let send = |method, path, framework: Option<&str>| {
        let call = call(&server, method, path).body(MARCXML, titled("A book"));
        framework.iter().fold(call, |call, code| call.header("x-framework-id", code)).send()
    };
    let framework = || get(&server, "/biblios/1").json()["framework_id"].take();
    send("POST", "/biblios?override=1", Some("BKS")).is(200);
    send("PUT", "/biblios/1?override=1", None).is(200);
    assert_eq!(framework(), "BKS");
    send("PUT", "/biblios/1", Some("")).is(200);
    assert_eq!(framework(), "");
    assert_eq!(
        send("PUT", "/biblios/1", Some("nope")).is(400).json()["error_code"],
        "unknown_schema"
    );
}

#[test]
fn a_duplicate_is_found_by_isbn_or_else_by_title_and_author() {
    let server = Server::start();
    let book = ["020    $a0-596-00027-8 (pbk.)", "100 1  $aWall, Larry.", "245 10 $aCafé Perl /"];
    create(&server, &marc21(&book));
    for twin in [
        &["020    $a9780596000271", "245 10 $aAnother title"][..],
        &["100 1  $aWall, Larry", "245 10 $acafe\u{301} perl"],
        &["245 10 $aCafé Perl"],
    ] {
        assert_eq!(post(&server, &marc21(twin)).is(400).json()["error"], "Duplicate biblio 1");
    }
    let others = [
        &["020    $a080442957X", "245 10 $aCafé Perl"][..],
        &["100 1  $aOrwant, Jon", "245 10 $aCafé Perl"],
        &["245 10 $aCafé"],
    ];
    for (number, other) in (2..).zip(others) {
        assert_eq!(post(&server, &marc21(other)).is(200).json()["id"], number);
    }
    let confirming = |value| {
        let call = call(&server, "POST", "/biblios").header("x-confirm-not-duplicate", value);
        call.body(MARCXML, titled("Café")).send().status
    };
    call(&server, "DELETE", "/biblios/4").send().is(204);
    assert_eq!(["0", "0", "", "yes"].map(confirming), [200, 400, 400, 200]);
}

#[test]
fn of_twins_that_arrive_together_one_is_stored() {
    let server = Server::start();
    let mut statuses: Vec<_> = std::thread::scope(|scope| {
        let posts = [(); 8].map(|()| scope.spawn(|| post(&server, &titled("Twins")).status));
        posts.map(|post| post.join().unwrap()).into()
    });
    statuses.sort();
    assert_eq!(statuses, [200, 400, 400, 400, 400, 400, 400, 400]);
}

#[test]
fn a_duplicate_draws_no_number_and_a_taken_id_is_a_conflict() {
    let server = Server::start();
    let id_of =
        |number| get_as(&server, &format!("/biblios/{number}"), MARCXML).subfield("001", "a");
    post(&server, &danmarc(&bog("", "710100", "Første"))).is(200);
    post(&server, &danmarc(&bog("", "710100", "Første"))).is(400);
    post(&server, &danmarc(&bog("", "710100", "Anden"))).is(200);
    assert_eq!([1, 2].map(|number| id_of(number).unwrap()), ["10000009", "10000017"]);

    post(&server, &local("x1", "710100", &[])).is(200);
    assert_eq!(post(&server, &local("x1", "710100", &[])).is(409).json()["biblio_id"], 3);
    post(&server, &local("x1", "761500", &[])).is(403);
}

#[test]
fn versions_are_listed_read_and_restored() {
    let server = Server::start();
    create(&server, &titled("First"));
    server.bib(ADMIN, "POST", 1).xml(titled("Second")).send().biblionumber();
    call(&server, "DELETE", "/biblios/1").send().is(204);
    let history = |name| column(get(&server, "/biblios/1/versions"), name);
    assert_eq!(history("door"), json!(["rest", "svc", "rest"]));
    assert_eq!(history("by"), json!([OWNER.0, ADMIN.0, OWNER.0]));
    assert_eq!(history("deleted"), json!([false, false, true]));
    assert_eq!(
        column(get(&server, "/biblios/1/versions?_page=2&_per_page=2"), "version"),
        json!([3])
    );
    assert_eq!(get(&server, "/biblios/1/versions/2").json()["title"], "Second");
    get(&server, "/biblios/1/versions/4").is(404);
    get(&server, "/biblios/1/versions/0").is(404);

    let restore = |login, version| {
        call_as(&server, login, "POST", &format!("/biblios/1/versions/{version}/restore"))
    };
    restore(STRANGER, 1).send().is(403);
    restore(OWNER, 3).send().is(422);
    restore(OWNER, 1).header("If-Match", "\"1-2\"").send().is(412);
    restore(OWNER, 1).send().is(200);
    assert_eq!(column(get(&server, "/biblios"), "title"), json!(["First"]));
    assert_eq!(history("restores"), json!([null, null, null, 1]));
}

#[test]
fn maintenance_stops_writes_but_not_reads() {
    let server = Server::with(&["--maintenance"]);
    assert_eq!(post(&server, &titled("Late")).is(503).json()["error_code"], "maintenance");
    get(&server, "/biblios").is(200);
}

#[test]
fn an_ordered_fault_stops_a_save_before_it_happens() {
    let server = Server::start();
    let order = json!({"operation": "addBiblio", "httpStatus": 502});
    assert!(super::send_json(server.post("/_test/faults"), &order).status < 300);
    post(&server, &titled("Café")).is(502);
    assert_eq!(post(&server, &titled("Café")).is(200).json()["id"], 1);
}
