//! DBC's record service, and the merged view that it shows.

use base64::Engine;
use serde_json::{Value, json};

use crate::support::records::danmarc;
use crate::support::{ADMIN, OWNER, Reply, Server, assert_contains};

const COMMON: &[&str] = &[
    "004 00 $rn$ae",
    "008 00 $tm",
    "100 00 $aBlixen",
    "245 00 $aVintereventyr",
    "300 00 $a300 sider",
    "504 00 $aFælles note",
    "654 00 $msk",
    "996 00 $a761500",
    "z99 00 $aprivat",
];

/// Stores a record as it is sent, and returns its biblionumber.
fn store(server: &Server, library: &str, id: &str, fields: &[&str]) -> u64 {
    let own = format!("001 00 $a{id}$b{library}");
    server
        .new_bib(ADMIN, "?override=1", &danmarc(&[&[own.as_str()], fields].concat()))
        .biblionumber()
}

fn delete(server: &Server, biblionumber: u64) {
    server.bib(ADMIN, "DELETE", biblionumber).send().is(200);
}

fn get(server: &Server, path: &str) -> Reply {
    server.get(&format!("/api/v1/record/{path}")).send()
}

/// The fields without their indicators, and 001 as its library alone.
fn content(server: &Server, path: &str) -> Vec<String> {
    let reply = get(server, path).is(200);
    let short = |field: &String| match &field[..3] {
        "001" => reply.subfield("001", "b").unwrap(),
        _ => field.replace(" 00 ", " "),
    };
    reply.fields().iter().map(short).collect()
}

fn linked(server: &Server, path: &str) -> Vec<String> {
    let name = |id: &Value| {
        format!("{}/{}", id["agencyId"], id["bibliographicRecordId"].as_str().unwrap())
    };
    get(server, path).is(200).json()["recordIds"].as_array().unwrap().iter().map(name).collect()
}

#[test]
fn an_enrichment_is_laid_on_the_common_record() {
    let server = Server::start();
    store(&server, "870970", "1", COMMON);
    let own = [
        "020 00 $aignored",
        "300 00 $a2 bind",
        "504 00 $aEgen note",
        "996 00 $a710100",
        "y08 00 $aegen",
    ];
    store(&server, "710100", "1", &own);
    store(&server, "761500", "1", &["652 00 $m99.4"]);
    let merged = [
        "710100",
        "004 $rn$ae",
        "008 $tm",
        "100 $aBlixen",
        "245 $aVintereventyr",
        "300 $a2 bind",
        "504 $aFælles note",
        "504 $aEgen note",
        "654 $msk",
        "996 $a761500",
        "y08 $aegen",
    ];
    assert_eq!(content(&server, "710100/1/content"), merged);
    assert_eq!(content(&server, "710100/1/content?exclude-dbc-fields=true"), merged[..10]);
    assert_eq!(content(&server, "710100/1/content?use-parent-agency=true")[0], "870970");
    assert_eq!(content(&server, "710100/1/content?mode=raw").len(), 1 + own.len());
    assert_eq!(
        content(&server, "761500/1/content"),
        [
            "761500",
            "004 $rn$ae",
            "300 $a300 sider",
            "504 $aFælles note",
            "652 $m99.4",
            "996 $a761500"
        ]
    );
    assert_eq!(content(&server, "773000/1/content"), content(&server, "870970/1/content"));

    let [raw, merged] =
        ["", "?mode=MERGED"].map(|mode| get(&server, &format!("710100/1{mode}")).json());
    let id = json!({"bibliographicRecordId": "1", "agencyId": 710100});
    assert_eq!([&raw["recordId"], &merged["recordId"]], [&id; 2]);
    assert_eq!(
        [&raw["mimetype"], &raw["enrichmentTrail"]],
        ["text/enrichment+marcxchange", "710100"]
    );
    assert_eq!(
        [&merged["mimetype"], &merged["enrichmentTrail"]],
        ["text/marcxchange", "870970,710100"]
    );
    let xml = base64::engine::general_purpose::STANDARD.decode(merged["content"].as_str().unwrap());
    assert_eq!(xml.unwrap(), get(&server, "710100/1/content").bytes);
    assert_eq!(
        raw["contentJSON"]["fields"][2],
        json!({"name": "300", "indicators": "00", "subfields": [{"name": "a", "value": "2 bind"}]})
    );
}

#[test]
fn schools_share_an_enrichment_while_it_is_live() {
    let server = Server::start();
    store(&server, "870970", "1", COMMON);
    let shared = store(&server, "300000", "1", &["504 00 $aSkolerne", "y08 00 $adelt"]);
    store(&server, "300101", "1", &["504 00 $aSkolen"]);
    let notes = |library: &str| {
        let fields = content(&server, &format!("{library}/1/content")).into_iter();
        fields.filter(|field| field.starts_with(['5', 'y'])).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(notes("300101"), "504 $aFælles note 504 $aSkolerne 504 $aSkolen");
    assert_eq!(notes("300102"), "504 $aFælles note 504 $aSkolerne");
    assert_eq!(notes("300000"), "504 $aFælles note 504 $aSkolerne y08 $adelt");
    assert_eq!(notes("710100"), "504 $aFælles note");
    assert_eq!(linked(&server, "870970/1/siblings-to"), ["300000/1"]);
    assert_eq!(linked(&server, "300000/1/siblings-to"), ["300101/1"]);
    assert_eq!(linked(&server, "300101/1/siblings-from"), ["300000/1"]);
    delete(&server, shared);
    assert_eq!(notes("300101"), "504 $aFælles note 504 $aSkolen");
    assert_eq!(linked(&server, "870970/1/siblings-to"), ["300101/1"]);
    assert_eq!(
        get(&server, "1/all-agencies-for").json(),
        json!({"agencies": [870970, 300000, 300101]})
    );
}

#[test]
fn a_record_that_stands_alone_is_no_enrichment() {
    let config = "[libraries.820010]\ntemplate-set = \"ffu\"\nrights = []\n";
    let server = Server::configured(config, &[]);
    store(&server, "710100", "1", &["245 00 $aVar her først"]);
    store(&server, "761500", "1", &["504 00 $aKom før fællesposten"]);
    store(&server, "870970", "1", COMMON);
    store(&server, "820010", "1", &["504 00 $aEgen"]);
    store(&server, "870970", "2", COMMON);
    assert_eq!(content(&server, "710100/1/content"), ["710100", "245 $aVar her først"]);
    assert_eq!(content(&server, "820010/1/content"), ["820010", "504 $aEgen"]);
    assert_eq!(get(&server, "820010/1/meta").json()["mimetype"], "text/marcxchange");
    assert_eq!(linked(&server, "870970/1/siblings-to"), ["761500/1"]);
    get(&server, "820010/2?mode=merged").is(204);
}

#[test]
fn missing_and_deleted_records() {
    let server = Server::start();
    for route in ["", "/content", "/meta", "/parents", "/siblings-to", "/siblings-from"] {
        assert_eq!(get(&server, &format!("870970/1{route}")).is(204).body, "");
    }
    assert_eq!(get(&server, "870970/1/children").json(), json!({"recordIds": []}));
    assert_eq!(get(&server, "1/all-agencies-for").json(), json!({"agencies": []}));
    let common = store(&server, "870970", "1", COMMON);
    delete(&server, store(&server, "710100", "1", &["004 00 $rn$ae", "245 00 $aEgen titel"]));
    get(&server, "710100/1").is(204);
    assert_eq!(get(&server, "710100/1/exists").json(), json!({"value": false}));
    assert_eq!(get(&server, "710100/1/exists?allow-deleted=true").json(), json!({"value": true}));
    let facts = |path| {
        let reply = get(&server, path).is(200).json();
        json!([reply["deleted"], reply["mimetype"], reply["enrichmentTrail"]])
    };
    assert_eq!(
        facts("710100/1/meta?allow-deleted=true"),
        json!([true, "text/enrichment+marcxchange", "710100"])
    );
    assert_eq!(facts("710100/1?mode=merged"), json!([false, "text/marcxchange", "870970"]));
    delete(&server, common);
    assert_eq!(facts("710100/1?mode=merged"), json!([true, "text/marcxchange", "870970,710100"]));
    assert_eq!(facts("761500/1?mode=merged"), json!([true, "text/marcxchange", "870970"]));
}

#[test]
fn links_formats_and_faulty_calls() {
    let server = Server::start();
    store(&server, "010100", "h", &["004 00 $rn$ah", "245 00 $aVærker"]);
    store(&server, "010100", "b", &["004 00 $rn$ab", "014 00 $ah", "245 00 $g1"]);
    assert_eq!(linked(&server, "10100/h/children"), ["10100/b"]);
    assert_eq!(linked(&server, "010100/b/parents"), ["10100/h"]);
    assert!(linked(&server, "10100/h/parents").is_empty());

    let record = danmarc(&["001 00 $a7$b710100$fa", "004 00 $rn$ae", "245 00 $aÆblet"]);
    server.update(OWNER, "danmarc2", &record, "<trackingId>ordre-17</trackingId>").accepted();
    let whole = get(&server, "710100/7").json();
    assert_eq!(whole["trackingId"], "ordre-17");
    let without = get(&server, "710100/7?exclude-attribute=content&exclude-attribute=contentJSON");
    assert_eq!(without.json(), get(&server, "710100/7/meta").json());
    let format = |name: &str| get(&server, &format!("710100/7/content?output-format={name}"));
    assert_eq!(format("JSON").json(), whole["contentJSON"]);
    assert_eq!(format("MARC_JSON").json()["fields"][2]["indicator"], json!(["0", "0"]));
    assert_contains(&format("LINE").body, "245 00 *aÆblet\n");
    assert_contains(&format("ISO").body, "\u{1F}aÆblet\u{1E}\u{1D}");
    assert_contains(&format("PDF").is(400).body, "MARC_JSON");
    assert_contains(&get(&server, "710100/7?mode=expanded").is(400).body, "raw or merged");
    assert_contains(&get(&server, "odense/7").is(404).body, "not a library number");
}
