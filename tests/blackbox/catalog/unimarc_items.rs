//! Koha's items in UNIMARC's 995.

use serde_json::json;

use crate::support::records::marc21;
use crate::support::{OWNER, Server, assert_contains};

const ITEM: &str = "995    $aFree text$bCPL$cMPL$fB1$k99.4$rLIVRE$52026-01-31$pP$uNote";

fn book(more: &[&str]) -> String {
    marc21(&[&["200 1  $aTitre"], more].concat())
}

fn items(server: &Server, path: &str) -> Vec<String> {
    let fields = server.bib(OWNER, "GET", path).send().fields().into_iter();
    fields.filter(|field| field.starts_with("952") || field.starts_with("995")).collect()
}

#[test]
fn a_995_is_an_item_with_its_own_codes_and_comes_back_as_it_went_in() {
    let server = Server::start();
    server.new_bib(OWNER, "?items=1", &book(&["952    $pB0$o1", ITEM])).biblionumber();
    assert_eq!(items(&server, "1"), [""; 0]);
    assert_eq!(items(&server, "1?items=1"), ["952    $pB0$o1$91", &format!("{ITEM}$92")]);
    let item = server.get("/api/v1/items?external_id=B1").basic(OWNER).send().json()[0].take();
    let expected = json!({
        "home_library_id": "CPL", "holding_library_id": "MPL", "callnumber": "99.4",
        "item_type_id": "LIVRE", "acquisition_date": "2026-01-31", "public_notes": "Note",
    });
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(&item[name], value, "{name}");
    }
    let public = server.get("/api/v1/public/biblios/1?items=1").send();
    assert_eq!(
        (public.subfield("995", "f"), public.subfield("995", "5")),
        (Some("B1".into()), None)
    );
    server.new_bib(OWNER, "?items=1", &book(&["995    $fB0"])).is(409);
    let twice = server.new_bib(OWNER, "?items=1", &book(&["995    $fB8$fB9"])).is(422);
    assert_contains(&twice.text("message"), "995 $f is repeated");
    server.new_bib(OWNER, "", &book(&["995    $fB7"])).biblionumber();
    assert_eq!(items(&server, "2?items=1"), [""; 0]);
}

#[test]
fn an_item_from_rest_is_a_995_and_keeps_what_that_cannot_show() {
    let server = Server::start();
    server.new_bib(OWNER, "", &book(&[])).biblionumber();
    let sent = json!({"external_id": "B1", "purchase_price": 12}).to_string();
    server
        .post("/api/v1/biblios/1/items")
        .basic(OWNER)
        .body("application/json", sent)
        .send()
        .is(201);
    assert_eq!(items(&server, "1?items=1"), ["995    $fB1$91"]);
    server.bib(OWNER, "POST", "1?items=1").xml(book(&["995    $fB2$91"])).send().biblionumber();
    let item = server.get("/api/v1/items/1").basic(OWNER).send().json();
    assert_eq!((&item["external_id"], &item["purchase_price"]), (&json!("B2"), &json!(12.0)));
    let export = server.run(&["export", "--to", "marcxml", "--items"], b"").ok();
    assert_contains(&export.stderr, "1 item(s) have properties that MARC has no subfield for");
}

#[test]
fn in_marc_21_a_995_is_a_field() {
    let server = Server::start();
    server.new_bib(OWNER, "?items=1", &marc21(&["245 10 $aTitle", "995    $fB1"])).biblionumber();
    assert_eq!(items(&server, "1"), ["995    $fB1"]);
}
