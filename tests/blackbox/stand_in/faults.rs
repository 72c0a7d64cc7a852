//! Failures on demand.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;

use super::{list, order, ordering};
use crate::support::records::{bog, danmarc, titled};
use crate::support::soap::{self, UPDATE_PATH};
use crate::support::{OWNER, STRANGER, Server, assert_contains, output_of};

const STATUSES: [&str; 6] = [
    "failed_invalid_schema",
    "failed_invalid_record_schema",
    "failed_invalid_record_packing",
    "failed_update_internal_error",
    "failed_internal_error",
    "ok",
];

#[test]
fn faults_come_in_order_and_draw_no_number() {
    let server = Server::start();
    assert_eq!(server.number(), "10000009");
    for status in &STATUSES[..5] {
        order(&server, json!({"operation": "build", "buildStatus": status, "count": 2}));
    }
    order(&server, json!({"operation": "build", "soapFault": "a <bad> day"}));
    order(&server, json!({"operation": "build", "httpStatus": 503}));
    order(&server, json!({"operation": "build", "expiredSession": true}));
    order(&server, json!({"operation": "build", "drop": true}));
    let build = server.build(soap::build("bog", ""));
    for status in &STATUSES[..5] {
        assert_eq!(build.send().is(200).text("buildStatus"), *status);
        let twin = server.post("/UpdateService/rest/api/v1/openbuildservice");
        let twin = twin.body("application/json", r#"{"schemaName": "bog"}"#).send().json();
        assert_eq!(twin["buildStatusEnumDTO"], status.to_uppercase());
    }
    let fault = build.send().is(500);
    assert_eq!([fault.text("faultcode"), fault.text("faultstring")], ["S:Server", "a <bad> day"]);
    assert_eq!(build.send().is(503).header("retry-after"), Some("1"));
    assert_contains(&build.send().is(401).text("faultstring"), "expired");
    assert!(build.try_send().is_err());
    assert_eq!(list(&server, "/_test/requests?limit=1")[0]["status"], json!(null));
    assert_eq!(server.number(), "10000017");
}

#[test]
#[ignore = "needs zeep"]
fn a_generated_client_gets_each_build_status_on_demand() {
    let server = Server::start();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/interop/soap/statuses.py");
    let printed = output_of(Command::new("python3").arg(script).arg(server.url()).args(STATUSES));
    let expected = STATUSES.map(|status| format!("{status} {}", u8::from(status == "ok")));
    assert_eq!(printed.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_fault_waits_for_its_operation_library_and_schema() {
    let server = Server::start();
    order(
        &server,
        json!({"operation": "build", "library": "761500", "schema": "film", "httpStatus": 502}),
    );
    let build = |login, schema| server.build(soap::build(schema, "")).basic(login).send();
    build(OWNER, "film").number();
    build(STRANGER, "bog").number();
    server.post(UPDATE_PATH).xml(soap::get_schemas(STRANGER)).send().accepted();
    assert_eq!(list(&server, "/_test/faults")[0]["count"], 1);
    build(STRANGER, "film").is(502);
    build(STRANGER, "film").number();

    let [first, _] = [1, 2].map(|_| order(&server, json!({"operation": "*", "drop": true})));
    server.get("/readyz").send().is(200);
    server.get("/schemas").send().is(200);
    let remove = server.call("DELETE", &format!("/_test/faults/{}", first["id"]));
    remove.send().is(204);
    remove.send().is(404);
    assert_eq!(list(&server, "/_test/faults").len(), 1);
    server.call("DELETE", "/_test/faults").send().is(204);
    server.number();
}

#[test]
fn each_door_words_a_failure_its_own_way_and_saves_nothing() {
    let server = Server::start();
    let update = || server.update(OWNER, "bog", &danmarc(&bog("20171065", "710100", "T")), "");
    let new_bib = || server.new_bib(OWNER, "", &titled("T"));
    for (key, code, word) in [
        ("maintenance", "maintenance", "maintenance"),
        ("expiredSession", "authentication", "expired"),
    ] {
        order(&server, json!({"operation": "*", key: true, "count": 3}));
        assert_eq!(update().refusal_codes(), [code]);
        assert_eq!(new_bib().is(403).text("auth_status"), word);
        assert_eq!(server.get("/svc/authentication").basic(OWNER).send().text("status"), word);
    }
    order(&server, json!({"operation": "new_bib", "httpStatus": 500}));
    assert_eq!(new_bib().is(500).text("status"), "failed");
    order(&server, json!({"operation": "new_bib", "drop": true}));
    assert!(server.post("/svc/new_bib").basic(OWNER).xml(titled("T")).try_send().is_err());
    assert_eq!(new_bib().biblionumber(), 1);
}

#[test]
fn faults_reach_rest_sru_and_import_bib() {
    let server = Server::start();
    let add =
        server.post("/api/v1/biblios").basic(OWNER).body("application/marcxml+xml", titled("T"));
    let build = server.post("/api/v1/build?schema=bog").basic(OWNER);
    let import = server.post("/svc/import_bib?import_mode=direct").basic(OWNER).xml(titled("T"));
    let search = server.get("/biblios?version=1.2&operation=searchRetrieve&query=x");
    let by_post = server.post("/biblios").form(&[("operation", "searchRetrieve"), ("query", "x")]);
    for (operation, call) in [
        ("addBiblio", &add),
        ("build", &build),
        ("import_bib", &import),
        ("searchRetrieve", &search),
        ("searchRetrieve", &by_post),
    ] {
        order(&server, json!({"operation": operation, "httpStatus": 502}));
        assert_contains(&call.send().is(502).body, "ordered through the test controls");
    }
    order(&server, json!({"operation": "*", "maintenance": true, "count": 2}));
    assert_contains(&add.send().is(503).body, "maintenance");
    assert_eq!(search.send().texts("diagnostic").len(), 1);
    assert_eq!(server.new_bib(OWNER, "", &titled("T")).biblionumber(), 1);
    assert_eq!(server.number(), "10000009");
}

#[test]
fn exactly_so_many_of_many_concurrent_calls_fail() {
    let server = Server::start();
    order(&server, json!({"operation": "build", "httpStatus": 500, "count": 25}));
    let build = server.build(soap::build("bog", ""));
    let failed: usize = std::thread::scope(|scope| {
        let client = || (0..10).filter(|_| build.send().status == 500).count();
        [(); 8].map(|()| scope.spawn(client)).into_iter().map(|it| it.join().unwrap()).sum()
    });
    assert_eq!(failed, 25);
}

#[test]
fn a_delay_holds_back_one_answer_and_no_other() {
    let server = Server::start();
    order(&server, json!({"operation": "build", "delayMs": 300}));
    let started = Instant::now();
    assert_eq!(server.number(), "10000009");
    assert!(started.elapsed() >= Duration::from_millis(300));

    order(&server, json!({"operation": "bib_profile", "delayMs": 600_000}));
    let _waiting = server.get("/svc/bib_profile").basic(OWNER).open().unwrap();
    crate::support::eventually("the delay", || list(&server, "/_test/faults").is_empty());
    server.get("/svc/bib_profile").basic(OWNER).send().is(200);
}

#[test]
fn a_faulty_order_is_refused_with_the_cause() {
    let server = Server::start();
    for (fault, cause) in [
        (json!({"drop": true}), "operation"),
        (json!({"operation": "build"}), "name one of"),
        (json!({"operation": "build", "drop": true, "maintenance": true}), "name one of"),
        (json!({"operation": "build", "buildStatus": "sad"}), "failed_internal_error"),
        (json!({"operation": "bib", "buildStatus": "ok"}), "only for"),
        (json!({"operation": "bib", "httpStatus": 101}), "400 to 599"),
        (json!({"operation": "bib", "drop": true, "count": 0}), "at least 1"),
        (json!({"operation": "bib", "drop": true, "library": "x"}), "library number"),
        (json!({"operation": "bib", "drop": true, "libary": "710100"}), "libary"),
        (json!({"operation": "bib", "delayMs": u64::MAX}), "up to 600000"),
    ] {
        assert_contains(&ordering(&server, &fault).send().is(400).body, cause);
    }
    assert!(list(&server, "/_test/faults").is_empty());
}
