//! Schemas, templates and validation.

use serde_json::json;

use super::{MARC_IN_JSON, MARCXML, anonymous, call, call_as, column, get};
use crate::support::records::{bog, danmarc};
use crate::support::{READER, Server, assert_contains};

#[test]
fn schemas_are_listed_and_shown_in_two_forms() {
    let server = Server::start();
    let names = column(get(&server, "/schemas"), "name");
    for name in names.as_array().unwrap().iter().filter_map(|name| name.as_str()) {
        let fields = get(&server, &format!("/schemas/{name}")).is(200).json()["fields"].take();
        let avram = get(&server, &format!("/schemas/{name}/avram")).is(200).json();
        for field in fields.as_array().unwrap() {
            assert_eq!(
                avram["fields"][field["tag"].as_str().unwrap()]["required"],
                field["mandatory"]
            );
        }
    }
    assert!(names.as_array().unwrap().contains(&json!("bog")));

    let danish = get(&server, "/schemas/bog/avram").json()["fields"].take();
    assert_eq!(danish["245"]["required"], true);
    assert!(danish["008"]["subfields"]["b"]["codes"]["dk"].is_object());
    let marc21 = get(&server, "/schemas/marc21/avram").json()["fields"].take();
    assert_eq!(marc21["245"]["indicator1"]["codes"], json!({"0": {}, "1": {}}));
    assert_eq!(marc21["008"].get("subfields"), None);
    assert_contains(&get(&server, "/schemas/bogg").is(404).body, "bog");
}

#[test]
fn only_a_build_that_succeeds_draws_a_number() {
    let server = Server::start();
    let build = |query: &str| anonymous(&server, "POST", &format!("/build{query}"));
    assert_eq!(build("?schema=bog").send().is(200).subfield("001", "a").unwrap(), "10000009");
    build("").send().is(400);
    build("?schema=bogg").send().is(400);
    build("?schema=bog").header("Accept", "text/html").send().is(406);
    build("?schema=bog").header("Accept", "application/marc;schema=MARC21").send().is(406);
    build("?schema=bog").body(MARCXML, "<record").send().is(400);
    build("?schema=bog").basic(("api", "guess")).send().is(403);
    let fitted = build("?schema=bog").body(MARCXML, danmarc(&["245 00 $aEn titel"]));
    let fitted = fitted.header("Accept", MARC_IN_JSON).send().is(200);
    assert_eq!(fitted.json()["fields"][0]["001"]["subfields"][0], json!({"a": "10000017"}));
    assert_contains(&fitted.body, "En titel");
}

#[test]
fn validate_finds_what_a_save_would_and_stores_nothing() {
    let server = Server::start();
    let validate = |record: &str| {
        call_as(&server, READER, "POST", "/validate?schema=bog")
            .body(MARCXML, record)
            .send()
            .is(200)
            .json()
    };
    let sound = danmarc(&bog("20171065", "710100", "En titel"));
    assert_eq!(validate(&sound), json!({"valid": true, "findings": []}));
    let faulty = sound.replace(">dk<", ">dx<");
    let verdict = validate(&faulty);
    assert_eq!(
        (&verdict["valid"], &verdict["findings"][0]["subfield"]),
        (&json!(false), &json!("b"))
    );
    let refused = call(&server, "POST", "/biblios?schema=bog").body(MARCXML, faulty).send().is(422);
    assert_eq!(refused.json()["findings"], verdict["findings"]);
    assert_eq!(get(&server, "/biblios").json(), json!([]));
}
