//! `updateRecord`, its JSON twins, and danMARC2's own rules at both doors.

use serde_json::json;

use crate::support::records::{MARCXCHANGE, bog, danmarc, local, titled};
use crate::support::soap::{self, UPDATE_PATH, VALIDATE_ONLY};
use crate::support::{OWNER, READER, STRANGER, Server, assert_contains};

fn common(id: &str, title: &str) -> String {
    danmarc(&bog(id, "710100", title))
}

#[test]
fn a_saved_record_is_stamped_and_sorted_and_keeps_its_first_date() {
    let server = Server::start();
    let mut fields = bog("20171065", "710100", "First");
    fields[0] = "001 00 $fa$d19991231$b870970$a20171065".into();
    fields.reverse();
    server.update(OWNER, "bog", &danmarc(&fields), "").accepted();
    server.update(OWNER, "bog", &common("20171065", "Second"), "").accepted();
    let stored = server.bib(READER, "GET", 1).send();
    let changed = stored.subfield("001", "c").unwrap();
    assert!(changed.len() == 14 && changed.as_str() > "2026");
    let mut wanted = bog("20171065", "710100", "Second");
    wanted[0] = format!("001 00 $a20171065$b870970$c{changed}$d19991231$fa");
    assert_eq!(stored.fields(), wanted);

    let own = server.new_bib(OWNER, "", &local("20171065", "710100", &[]));
    assert_eq!(own.biblionumber(), 2, "a library's own record may have a common record's id");
    assert_eq!(own.subfield("001", "d").unwrap(), own.subfield("001", "c").unwrap()[..8]);
}

#[test]
fn sanity_comes_before_the_login_and_that_before_the_schema() {
    let server = Server::start();
    let (wrong, good) = ((OWNER.0, "guess"), common("20171065", "T"));
    for (record, code) in [
        (String::new(), "no-record"),
        ("text".into(), "no-record"),
        (titled("T"), "record-id"),
        (good.replace("20171065", "2017 1065"), "record-id"),
        (good.replace("870970", "-1"), "record-id"),
        (good.replace("tag=\"245\" ind1=\"0\"", "tag=\"245\" ind1=\"1\""), "indicators"),
        (good.clone(), "authentication"),
    ] {
        assert_eq!(
            server.update(wrong, "nothing", &record, "").refusal_codes()[0],
            code,
            "{record}"
        );
    }
    assert_eq!(server.update(OWNER, "nothing", &good, "").refusal_codes(), ["unknown-schema"]);
    let misspelt = soap::update_record(
        OWNER,
        "bog",
        &good,
        "<options><option>validateonly</option></options>",
    );
    assert_contains(
        &server.post(UPDATE_PATH).xml(misspelt).send().is(500).text("faultstring"),
        "validate_only",
    );
    server.bib(OWNER, "GET", 1).send().is(404);
}

#[test]
fn validate_only_reports_positions_and_stores_nothing() {
    let server = Server::start();
    server.update(STRANGER, "bog", &common("20171065", "T"), VALIDATE_ONLY).accepted();
    for options in [VALIDATE_ONLY, ""] {
        let reply =
            server.update(OWNER, "bog", &common("20171065", "T").replace(">dk<", ">dx<"), options);
        let parts = ["updateStatus", "type", "ordinalPositionOfField", "ordinalPositionOfSubfield"]
            .map(|name| reply.text(name));
        assert_eq!(parts, ["failed", "error", "2", "3"]);
    }
    server.bib(OWNER, "GET", 1).send().is(404);
}

#[test]
fn new_bib_refuses_a_stored_id_and_numbers_a_record_without_one() {
    let server = Server::start();
    server.new_bib(OWNER, "", &common("20171065", "T")).biblionumber();
    assert_contains(
        &server.new_bib(OWNER, "?override=1", &common("20171065", "U")).is(409).text("error"),
        "it is record 1",
    );
    server.new_bib(OWNER, "?schema=bog", &common("", "T").replace(">dk<", ">dx<")).is(422);
    server.new_bib(STRANGER, "?schema=bog", &common("", "T")).is(403);
    assert_eq!(
        server.new_bib(OWNER, "?schema=bog", &common("", "T")).subfield("001", "a").unwrap(),
        "10000009"
    );
    let without = common("", "T").replace("<subfield code=\"a\"></subfield>", "");
    assert!(
        server.new_bib(OWNER, "", &without).fields()[0].starts_with("001 00 $a10000017$b870970")
    );
}

#[test]
fn links_hold_and_a_delete_is_a_version() {
    let server = Server::start();
    let part = |id: &str, status_and_level: &str, parent: &str| {
        let link = format!("014 00 $a{parent}");
        let (status, level) = status_and_level.split_at(1);
        let fields = [&format!("004 00 $r{status}$a{level}"), "996 00 $a710100", &link];
        local(id, "870970", &fields[..if parent.is_empty() { 2 } else { 3 }])
    };
    let send = |record: String| server.update(OWNER, "danmarc2", &record, "");
    let (head, volume) = ("20171065", "50984508");
    assert_eq!(send(part(volume, "nb", head)).refusal_codes(), ["parent-link"]);
    assert_eq!(send(part(head, "dh", "")).refusal_codes(), ["nothing-to-delete"]);
    send(part(head, "nh", "")).accepted();
    send(part(volume, "nb", head)).accepted();
    for (record, code) in [
        (part(head, "nh", head), "parent-link"),
        (part(head, "nh", volume), "parent-link"),
        (part(head, "ne", ""), "has-children"),
    ] {
        assert!(
            server
                .bib(OWNER, "POST", "1?override=1")
                .xml(record)
                .send()
                .is(422)
                .texts("code")
                .contains(&code.into())
        );
    }
    assert_contains(&send(part(head, "dh", "")).text("message"), "delete its children first");
    server.bib(OWNER, "DELETE", 1).send().is(400);

    let deleted = server
        .bib(OWNER, "POST", 2)
        .xml(danmarc(&[format!("001 00 $a{volume}$b870970"), "004 00 $rd".into()]))
        .send();
    assert_eq!(
        (deleted.subfield("004", "r").unwrap(), deleted.subfield("245", "a").unwrap()),
        ("d".into(), "En titel".into())
    );
    server.bib(OWNER, "GET", 2).send().is(404);
    send(part(head, "dh", "")).accepted();
    send(part(head, "nh", "")).accepted();
    assert_eq!(server.bib(OWNER, "GET", 1).send().header("etag"), Some("\"1-3\""));
}

#[test]
fn a_local_head_goes_with_its_last_volume() {
    let server = Server::start();
    server.new_bib(OWNER, "", &local("20171065", "710100", &["004 00 $rn$ah"])).biblionumber();
    for id in ["50984508", "136772988"] {
        server
            .new_bib(OWNER, "", &local(id, "710100", &["004 00 $rn$ab", "014 00 $a20171065"]))
            .biblionumber();
    }
    for (volume, head_status) in [(2, 200), (3, 404)] {
        server.bib(OWNER, "DELETE", volume).send().is(200);
        server.bib(OWNER, "GET", 1).send().is(head_status);
    }
}

#[test]
fn a_double_needs_the_key_that_was_given_for_that_record_and_library() {
    let server = Server::start();
    let with_isbn = |id, isbn: &str, title| {
        danmarc(&[bog(id, "710100", title), vec![format!("021 00 ${isbn}")]].concat())
    };
    server
        .update(OWNER, "bog", &with_isbn("20171065", "a0-596-00027-8", "Programming Perl"), "")
        .accepted();
    let second = with_isbn("50984508", "e9780596000271", "Another title");
    let stopped = server.update(OWNER, "bog", &second, "");
    assert_eq!(
        (stopped.text("updateStatus"), stopped.texts("pid")),
        ("failed".into(), vec!["20171065:870970".into()])
    );
    assert_eq!(server.update(OWNER, "bog", &second, VALIDATE_ONLY).texts("pid").len(), 1);

    let key = format!("<doubleRecordKey>{}</doubleRecordKey>", stopped.text("doubleRecordKey"));
    let made_up = format!("<doubleRecordKey>{}</doubleRecordKey>", uuid::Uuid::new_v4());
    let (theirs, third) =
        (second.replace("710100", "761500"), second.replace("50984508", "136772988"));
    for (login, record, key) in
        [(STRANGER, &theirs, &key), (OWNER, &third, &key), (OWNER, &second, &made_up)]
    {
        assert_eq!(server.update(login, "bog", record, key).refusal_codes(), ["double-record-key"]);
    }
    server.update(OWNER, "bog", &second, &key).accepted();
    server.update(OWNER, "bog", &second, "").accepted();
    server.new_bib(OWNER, "", &third).biblionumber();

    let alike = common("10000009", "programming PERL");
    assert_eq!(server.update(OWNER, "bog", &alike, "").texts("pid"), ["20171065:870970"]);
    server.update(OWNER, "bog", &alike.replace("Forlaget", "Et andet forlag"), "").accepted();
}

#[test]
fn the_json_routes_follow_the_same_rules() {
    let server = Server::start();
    let post = |route: &str, body: &str| {
        server
            .post(&format!("/UpdateService/rest/api/v1/{route}"))
            .body("application/json", body)
            .send()
    };
    let call = |route, body: serde_json::Value| post(route, &body.to_string()).is(200).json();
    let login = |group| json!({"groupId": group, "userId": "netpunkt", "password": "test"});
    let bib = |record: &str| json!({"recordSchema": MARCXCHANGE, "recordPacking": "xml", "recordDataDTO": {"content": [record]}, "extraRecordDataDTO": {"content": ["x"]}});

    let built = call(
        "openbuildservice",
        json!({"schemaName": "bog", "bibliographicRecordDTO": bib(" "), "trackingId": null}),
    );
    assert_eq!(
        (&built["buildStatusEnumDTO"], &built["bibliographicRecordDTO"]["extraRecordDataDTO"]),
        (&json!("OK"), &json!({"content": ["x"]}))
    );
    assert_contains(
        built["bibliographicRecordDTO"]["recordDataDTO"]["content"][0].as_str().unwrap(),
        ">10000009<",
    );
    assert_eq!(
        call("openbuildservice", json!({"schemaName": "x"}))["buildStatusEnumDTO"],
        "FAILED_INVALID_SCHEMA"
    );

    let schemas =
        |group| call("updateservice/getschemas", json!({"authenticationDTO": login(group)}));
    assert!(
        schemas("710100")["schemaDTOList"]
            .as_array()
            .unwrap()
            .iter()
            .any(|schema| schema["schemaName"] == "bog")
    );
    assert_eq!(schemas("999999")["errorMessage"], "Authentication error");

    let update = |group, record: &str, options: &[&str]| {
        call(
            "updateservice",
            json!({"authenticationDTO": login(group), "schemaName": "bog", "bibliographicRecordDTO": bib(record), "optionsDTO": {"option": options}}),
        )
    };
    let record = common("10000009", "T");
    assert_eq!(update("710100", &record, &["VALIDATE_ONLY"])["updateStatusEnumDTO"], "OK");
    assert_eq!(update("761500", &record, &[])["messageEntryDTOS"][0]["code"], "forbidden");
    server.bib(OWNER, "GET", 1).send().is(404);
    assert_eq!(update("710100", &record, &[])["updateStatusEnumDTO"], "OK");
    assert_eq!(
        update("710100", &common("10000017", "T"), &[])["doubleRecordFrontendDTOS"][0]["pid"],
        "10000009:870970"
    );
    assert!(
        !post("updateservice", r#"{"authenticationDTO": {"password": 123456}}"#)
            .is(400)
            .body
            .contains("123456")
    );
}
