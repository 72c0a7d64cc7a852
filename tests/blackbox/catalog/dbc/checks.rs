//! The two routes that run a check alone. They work under either setting.

use serde_json::{Value, json};

use super::*;
use crate::support::{Call, OWNER, STRANGER};

fn check(server: &Server, route: &str, record: &str) -> Call {
    let body = json!({
        "recordSchema": "info:lc/xmlns/marcxchange-v1",
        "recordPacking": "xml",
        "recordDataDTO": {"content": [record]},
    });
    let call = server.post(&format!("/UpdateService/rest/api/v2/{route}"));
    call.body("application/json", body.to_string())
}

/// The status, and then the type, code and text of each message.
fn told(call: Call) -> Vec<String> {
    let verdict = call.send().is(200).json();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let entry = |it: &Value| ["type", "code", "message"].map(|key| text(&it[key])).join(" ");
    let entries = verdict["messageEntryDTOS"].as_array().unwrap().iter().map(entry);
    [text(&verdict["updateStatusEnumDTO"])].into_iter().chain(entries).collect()
}

#[test]
fn the_double_record_check_gives_a_key_that_the_save_takes() {
    let server = Server::start();
    let book = |id, isbn| common(id, &format!("021$e{isbn}|245$aT|996$a710100"));
    load(&server, &book("1", "9788702000016"));
    let doubles = |record: &str| check(&server, "doublerecordcheck", record);
    assert_eq!(told(doubles(&book("1", "9788702000016"))), ["OK"]);
    assert_eq!(told(doubles(&book("2", "9788702000023"))), ["OK"]);

    let double = book("2", "9788702000016");
    let save_with_key_from = |call: Call| {
        let verdict = call.send().is(200).json();
        assert_eq!(verdict["updateStatusEnumDTO"], "FAILED");
        assert_eq!(verdict["doubleRecordFrontendDTOS"][0]["pid"], "1:870970");
        assert_eq!(stored(&server, COMMON, "2"), "");
        let key = verdict["doubleRecordKey"].as_str().unwrap();
        server.update(OWNER, ANY, &double, &format!("<doubleRecordKey>{key}</doubleRecordKey>"))
    };
    let refused = save_with_key_from(doubles(&double).basic(STRANGER));
    assert_eq!(refused.refusal_codes(), ["double-record-key"]);
    save_with_key_from(doubles(&double)).accepted();
}

#[test]
fn the_classification_check_counts_the_holders_and_names_each_change() {
    let server = Server::with(&DBC_RULES);
    let number = load(&server, &common("1", "245$aT|652$m33|996$aDBC"));
    let classified = |id, fields| check(&server, "classificationcheck", &common(id, fields));
    assert_eq!(told(classified("1", "245$aU|652$m34")), ["OK"], "nobody holds it");
    for (holder, barcode) in [("710100", "1"), ("710100", "2"), ("761500", "3")] {
        add_item(&server, number, holder, barcode).is(201);
    }
    assert_eq!(told(classified("1", "245$at!|504$aN|652$m33")), ["OK"]);
    assert_eq!(told(classified("2", "245$aU")), ["OK"], "it is not stored");
    assert_eq!(
        told(classified("1", "245$aU|652$m34")),
        [
            "FAILED",
            "WARNING holders Count: 2",
            "WARNING classification Reason: 245 *a has changed",
            "WARNING classification Reason: 652 has changed",
        ]
    );
    let in_danish = told(classified("1", "245$aT|652$m34").header("Accept-Language", "da"));
    assert_eq!(in_danish[2], "WARNING classification Reason: 652 er ændret");
    assert_eq!(stored(&server, COMMON, "1"), "004$rn$ae|245$aT|652$m33|996$aDBC");
    assert_eq!(server.get("/_test/requests?failed=true").send().json(), json!([]));
}

#[test]
fn a_check_refuses_what_is_no_record_and_fails_on_demand() {
    let server = Server::start();
    for (route, operation) in
        [("doublerecordcheck", "doubleRecordCheck"), ("classificationcheck", "classificationCheck")]
    {
        let without_id = danmarc(&["245 00 $aT"]);
        for (sent, code) in [("", "no-record"), ("<rec", "no-record"), (&without_id, "record-id")] {
            let verdict = told(check(&server, route, sent));
            assert!(verdict[0] == "FAILED" && verdict[1].contains(code), "{verdict:?}");
        }
        check(&server, route, "").body("application/json", "{").send().is(400);

        let fault = json!({"operation": operation, "httpStatus": 503}).to_string();
        server.post("/_test/faults").body("application/json", fault).send().is(201);
        let call = check(&server, route, &common("1", "245$aT"));
        assert_eq!([call.send().status, call.send().status], [503, 200]);
    }
}
