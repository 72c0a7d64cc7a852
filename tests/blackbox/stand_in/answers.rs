//! Faults that choose their calls, and the answers that `updateRecord` can be ordered to give.

use std::path::Path;
use std::process::Command;

use serde_json::json;

use super::{list, order, ordering};
use crate::support::records::{MARCXCHANGE, bog, danmarc};
use crate::support::{OWNER, Server, assert_contains, output_of, soap};

fn book() -> String {
    danmarc(&bog("20171065", "710100", "T"))
}

#[test]
fn a_fault_waits_for_its_tracking_id_in_the_body_or_the_header() {
    let server = Server::start();
    order(&server, json!({"operation": "*", "trackingId": "min", "httpStatus": 502, "count": 3}));
    let build = |id: &str| {
        let rest = format!("<trackingId>{id}</trackingId></buildRequest>");
        server.build(soap::build("bog", "").replace("</buildRequest>", &rest)).send().status
    };
    let by_header =
        |path, id| server.get(path).basic(OWNER).header("X-Tracking-Id", id).send().status;
    assert_eq!([build("din"), build(""), build("min")], [200, 200, 502]);
    for path in ["/svc/bib_profile", "/api/v1/record/870970/1/exists"] {
        assert_eq!([by_header(path, "din"), by_header(path, "min")], [200, 502]);
    }
}

#[test]
fn each_fault_skips_its_own_count_of_the_calls_that_fit() {
    let server = Server::start();
    order(&server, json!({"operation": "build", "skip": 3, "httpStatus": 503}));
    order(&server, json!({"operation": "build", "skip": 1, "httpStatus": 502}));
    server.get("/svc/bib_profile").basic(OWNER).send().is(200);
    assert_eq!(list(&server, "/_test/faults")[0]["skip"], 3);
    let statuses = [(); 5].map(|()| server.build(soap::build("bog", "")).send().status);
    assert_eq!(statuses, [200, 502, 200, 503, 200]);
}

#[test]
fn an_ordered_refusal_comes_to_the_letter_and_saves_nothing() {
    let server = Server::start();
    let messages = json!([
        {"code": "egen-kode", "message": "Felt <245> & æ", "ordinalPositionOfField": 4,
         "ordinalPositionOfSubfield": 0, "ordinalPositionInSubfield": 7},
        {"type": "WARNING", "message": "Pas på", "urlForDocumentation": "https://example.org/245"},
    ]);
    order(
        &server,
        json!({"operation": "updateRecord", "updateStatus": "failed", "messages": messages, "count": 2}),
    );
    let reply = server.update(OWNER, "bog", &book(), "");
    assert_eq!(reply.refusal_codes(), ["egen-kode"]);
    assert_eq!(reply.texts("message"), ["Felt <245> & æ", "Pas på"]);
    assert_eq!(reply.texts("type"), ["error", "warning"]);
    assert_eq!(reply.texts("urlForDocumentation"), ["https://example.org/245"]);
    let position = |name| reply.text(&format!("ordinalPosition{name}"));
    assert_eq!(["OfField", "OfSubfield", "InSubfield"].map(position), ["4", "0", "7"]);
    let twin = json!({"schemaName": "bog", "bibliographicRecordDTO":
        {"recordSchema": MARCXCHANGE, "recordPacking": "xml", "recordDataDTO": {"content": [book()]}}});
    let call = server.post("/UpdateService/rest/api/v1/updateservice").basic(OWNER);
    let twin = call.body("application/json", twin.to_string()).send().json();
    let first = &twin["messageEntryDTOS"][0];
    assert_eq!(
        [&twin["updateStatusEnumDTO"], &first["type"], &first["code"]],
        ["FAILED", "ERROR", "egen-kode"]
    );
    assert_eq!(first["ordinalPositionInSubfield"], 7);
    server.get("/api/v1/record/870970/20171065").send().is(204);
}

#[test]
fn an_ordered_double_record_comes_with_a_key_that_works() {
    let server = Server::start();
    let doubles = json!([{"pid": "50984508:870970", "message": "Samme ISBN"}]);
    order(&server, json!({"operation": "updateRecord", "doubleRecordEntries": doubles}));
    let reply = server.update(OWNER, "bog", &book(), "");
    assert!(reply.refusal_codes().is_empty());
    assert_eq!([reply.text("pid"), reply.text("message")], ["50984508:870970", "Samme ISBN"]);
    let key = format!("<doubleRecordKey>{}</doubleRecordKey>", reply.text("doubleRecordKey"));
    server.update(OWNER, "bog", &book(), &key).accepted();
}

#[test]
fn an_order_that_could_never_be_met_is_refused() {
    let server = Server::start();
    for (fault, cause) in [
        (json!({"operation": "updateRecrod", "drop": true}), "the nearest is updateRecord"),
        (json!({"operation": "newbib", "drop": true}), "the nearest is new_bib"),
        (json!({"operation": "", "drop": true}), "there is no operation"),
        (json!({"operation": "build", "trackingId": " ", "drop": true}), "trackingId is empty"),
        (
            json!({"operation": "build", "updateStatus": "failed"}),
            "only for the operation updateRecord",
        ),
        (json!({"operation": "updateRecord", "updateStatus": "ok"}), "use skip"),
        (
            json!({"operation": "updateRecord", "updateStatus": "failed", "drop": true}),
            "name one of",
        ),
        (json!({"operation": "updateRecord", "messages": [{"code": "x"}]}), "`message`"),
        (
            json!({"operation": "updateRecord", "messages": [{"message": "x", "type": "sad"}]}),
            "`fatal`",
        ),
    ] {
        assert_contains(&ordering(&server, &fault).send().is(400).body, cause);
    }
}

#[test]
#[ignore = "needs zeep"]
fn a_generated_client_gets_an_ordered_refusal_while_another_tracking_id_passes() {
    let server = Server::start();
    let message =
        json!({"code": "lukket", "message": "Posten er låst", "ordinalPositionOfField": 4});
    order(
        &server,
        json!({"operation": "updateRecord", "trackingId": "min", "updateStatus": "failed", "messages": [message]}),
    );
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/interop/soap/tracked.py");
    let mut client = Command::new("python3");
    client.env("PYTHONUTF8", "1").arg(script).args([&server.url(), &book(), "din", "min", "min"]);
    let printed = output_of(&mut client);
    assert_eq!(printed, "din ok\nmin failed\nerror lukket 4 Posten er låst\nmin ok\n");
}
