//! The editor's addresses and calls, without its script.

use serde_json::{Value, json};

use super::{Visitor, between, location, numbers_left};
use crate::support::records::{bog, danmarc, marc21, titled};
use crate::support::{OWNER, READER, STRANGER, Server, assert_contains};

fn call(action: &str, schema: &str, version: u64, text: &str) -> Value {
    json!({ "action": action, "schema": schema, "version": version, "work": { "text": text } })
}

/// What the page hands its script.
fn start(visitor: &Visitor<'_>, address: &str) -> Value {
    let page = visitor.get(address).is(200).body;
    serde_json::from_str(&between(&page, "data-start=\"", "\"").replace("&quot;", "\"")).unwrap()
}

/// The record that an address opens, in the line format.
fn opened(visitor: &Visitor<'_>, address: &str) -> String {
    let start = start(visitor, address);
    let check = json!({
        "action": "check", "schema": start["schema"], "version": start["version"], "work": { "sheet": start["sheet"] },
    });
    visitor.script(address, &check).is(200).json()["text"].as_str().unwrap().into()
}

#[test]
fn only_the_post_draws_a_number_and_a_draft_is_stored_once() {
    let server = Server::start();
    let (visitor, before) = (Visitor::logged_in(&server, OWNER), numbers_left(&server));
    visitor.get("/new?schema=bog").is(200);
    visitor.post("/new", &[("schema", "bogg")]).is(400);
    let address = location(visitor.post("/new", &[("schema", "marc21-book")]));
    assert_eq!(address, "/new/marc21-book?number=10000009");
    let template = opened(&visitor, &address);
    assert_eq!(opened(&visitor, &address), template);
    assert_eq!(numbers_left(&server), before - 1);

    let save = call("save", "marc21-book", 0, &template.replace("245 00 *a", "245 00 *a Water"));
    assert_eq!(visitor.script(&address, &save).is(200).json()["address"], "/records/1?done=saved");
    let stored = server.bib(OWNER, "GET", 1).send().fields();
    let tags: Vec<_> = stored.iter().map(|field| &field[..3]).collect();
    assert_eq!(tags, ["001", "005", "008", "245", "336", "337", "338", "999"]);
    assert_eq!((&*stored[0], &*stored[3]), ("001 10000009", "245 00 $aWater"));
    visitor.script(&address, &save).is(412);
    assert_eq!(start(&visitor, &address)["version"], 1);
}

#[test]
fn a_copy_gets_its_own_number_and_owner_and_no_items() {
    let server = Server::start();
    server
        .new_bib(OWNER, "?schema=bog", &danmarc(&bog("20171065", "710100", "Titel")))
        .biblionumber();
    server
        .new_bib(
            OWNER,
            "?items=1",
            &marc21(&["001 old", "003 DLC", "245 10 $aWater", "952    $p1"]),
        )
        .biblionumber();
    let visitor = Visitor::logged_in(&server, STRANGER);
    let copy = |number| opened(&visitor, &location(visitor.post("/new", &[("copy", number)])));
    let book = copy("1");
    assert!(book.starts_with("001 00 *a 10000009 *b 870970 *f a\n"), "{book}");
    assert_contains(&book, "245 00 *a Titel\n");
    assert_contains(&book, "996 00 *a 761500\n");
    let other = copy("2");
    assert!(other.contains("\n001 10000017\n") && other.ends_with("245 10 *a Water\n"), "{other}");
    assert!(!other.contains("DLC"));
}

#[test]
fn findings_stand_where_the_editor_has_their_subfields() {
    let server = Server::start();
    let visitor = Visitor::logged_in(&server, OWNER);
    let text = "100 1  *a\n020    *q *a 9788702005290\n245 00 *b *a *c by me.";
    let checked = visitor.script("/new/marc21", &call("check", "marc21", 0, text)).is(200).json();
    let findings = checked["findings"].as_array().unwrap().iter();
    let places: Vec<_> =
        findings.map(|it| json!([it["severity"], it["field"], it["subfield"]])).collect();
    assert_eq!(places, [json!(["error", 2, 1]), json!(["warning", 1, 1])], "{checked}");
    visitor.script("/new/marc21", &call("save", "marc21", 0, text)).is(422);
    visitor.script("/new/marc21", &call("override", "marc21", 0, text)).is(200);
}

#[test]
fn a_save_keeps_reserved_fields_items_and_what_was_stored_empty() {
    let server = Server::start();
    let fields = ["245 10 $aWater$b", "500    $a a * b @ c ", "942    $cBK", "952    $p1"];
    server.new_bib(OWNER, "?items=1", &marc21(&fields)).biblionumber();
    let stored = || server.bib(OWNER, "GET", "1?items=1").send().fields()[1..].to_vec();
    let (visitor, before) = (Visitor::logged_in(&server, OWNER), stored());
    let text = opened(&visitor, "/records/1/edit").replace("BK", "CD") + "952    *p 2\n";
    let checked = visitor.script("/records/1/edit", &call("check", "marc21", 1, &text)).is(200);
    assert_contains(&checked.body, "942 is reserved");
    visitor.script("/records/1/edit", &call("save", "marc21", 1, &text)).is(200);
    assert_eq!(stored(), before);
}

#[test]
fn the_editor_changes_only_the_version_that_it_opened_and_only_for_its_owner() {
    let server = Server::start();
    server.new_bib(OWNER, "", &titled("Water")).biblionumber();
    let save = call("override", "marc21", 1, "245 10 *a Mine");
    for login in [STRANGER, READER] {
        let visitor = Visitor::logged_in(&server, login);
        visitor.get("/records/1/edit").is(403);
        visitor.script("/records/1/edit", &save).is(403);
    }
    Visitor::logged_in(&server, READER).post("/new", &[("schema", "bog")]).is(403);
    Visitor::new(&server).script("/records/1/edit", &save).is(401);

    server.bib(OWNER, "POST", 1).xml(titled("Theirs")).send().is(200);
    let visitor = Visitor::logged_in(&server, OWNER);
    visitor.script("/records/1/edit", &save).is(412);
    assert_contains(&visitor.script("/records/1/edit", &json!({})).is(400).body, "missing field");
    assert_eq!(server.bib(OWNER, "GET", 1).send().subfield("245", "a").unwrap(), "Theirs");
}

#[test]
fn a_deleted_record_comes_back_unmarked() {
    let server = Server::start();
    server.new_bib(OWNER, "", &titled("Gone")).biblionumber();
    server.new_bib(OWNER, "", &danmarc(&bog("20171065", "710100", "Væk"))).biblionumber();
    let visitor = Visitor::logged_in(&server, OWNER);
    for number in [1, 2] {
        server.bib(OWNER, "DELETE", number).send().is(200);
        let address = format!("/records/{number}/edit");
        let (text, start) = (opened(&visitor, &address), start(&visitor, &address));
        visitor
            .script(&address, &call("override", start["schema"].as_str().unwrap(), 2, &text))
            .is(200);
        let back = server.bib(OWNER, "GET", number).send().is(200);
        assert!(
            &back.text("leader")[5..6] != "d" && back.subfield("004", "r").as_deref() != Some("d")
        );
    }
}

#[test]
fn a_colleagues_changes_are_merged_by_field_and_by_position() {
    let server = Server::start();
    let fixed =
        |country, language| format!("008 260101s2026    {country}           000 0 {language} d");
    server.new_bib(OWNER, "", &marc21(&[&fixed("nyu", "eng"), "245 00 $aT."])).biblionumber();
    let visitor = Visitor::logged_in(&server, OWNER);
    let mine = opened(&visitor, "/records/1/edit").replace("nyu", "cau").trim_end().to_owned()
        + "\n650  0 *a Mine";
    let theirs =
        marc21(&[&fixed("nyu", "dan"), "245 00 $aT.", "650  0 $aTheirs"]).replace("nam a", "cam a");
    server.bib(OWNER, "POST", 1).xml(theirs).send().is(200);
    let newer = &visitor
        .script("/records/1/edit", &call("check", "marc21", 1, &mine))
        .is(200)
        .json()["newer"];
    assert_eq!(newer["clashes"], json!([]));
    for kept in [&fixed("cau", "dan")[4..], "Mine", "Theirs", "cam a"] {
        assert_contains(&newer["merged"].to_string(), kept);
    }
}

/// The fields that the editor makes of a text, with `|` for the subfield's sign.
fn read_as_typed(visitor: &Visitor<'_>, text: &str) -> String {
    let checked = visitor.script("/new/marc21", &call("check", "marc21", 0, text)).is(200).json();
    let text_of = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let field = |field: &Value| {
        let subfields = field["subfields"].as_array().unwrap().iter();
        let subfields =
            subfields.map(|it| format!("|{}{}", text_of(&it["code"]), text_of(&it["value"])));
        format!(
            "{} {}{}",
            text_of(&field["tag"]),
            text_of(&field["indicators"]),
            String::from_iter(subfields)
        )
    };
    assert!(checked["text"].is_string(), "{text} cannot be shown as text again: {checked}");
    checked["sheet"]["fields"].as_array().unwrap().iter().map(field).collect::<Vec<_>>().join("\n")
}

#[test]
fn text_mode_tells_a_subfields_sign_from_one_in_the_text() {
    let server = Server::start();
    let visitor = Visitor::logged_in(&server, OWNER);
    for (typed, read) in [
        ("500 _# $a info@cafe.dk", "500   |ainfo@cafe.dk"),
        ("245 10 *a Water : $b a survey /$cAnn", "245 10|aWater :|ba survey /|cAnn"),
        ("650 _7 *a Tides$xMaps $2 fast", "650  7|aTides|xMaps|2fast"),
        ("650 _0 $a Tides *x Maps", "650  0|aTides|xMaps"),
        (
            "856 40 *u https://a.dk/db/$file/a.pdf $z Text",
            "856 40|uhttps://a.dk/db/$file/a.pdf|zText",
        ),
        ("245 10 *a Ke$ha on $5 a day", "245 10|aKe$ha on $5 a day"),
        ("245 10 $a M*A*S*H, a *very* good 2 * 2", "245 10|aM*A*S*H, a *very* good 2 * 2"),
        ("500 __ *a Use @$a for a title", "500   |aUse $a for a title"),
        ("500 __ $a It costs $5", "500   |aIt costs $5"),
        ("500 __ $a They cost $5 each $5 DLC", "500   |aThey cost $5 each|5DLC"),
        ("020 __ $a0306406152$cUS$5.00", "020   |a0306406152|cUS$5.00"),
        ("082 04 $a551.46$223", "082 04|a551.46|223"),
        (r"=500  \\$aOnly {dollar}b", "500   |aOnly $b"),
        ("500 __ $a One\n    650 _0 $a Two", "500   |aOne\n650  0|aTwo"),
        ("500 __ $a Up to \n    100 of them", "500   |aUp to 100 of them"),
    ] {
        assert_eq!(read_as_typed(&visitor, typed), read);
    }
}

#[test]
fn a_typed_item_is_reported_also_when_a_colleague_has_saved_meanwhile() {
    let server = Server::start();
    server.new_bib(OWNER, "", &titled("Water")).biblionumber();
    let visitor = Visitor::logged_in(&server, OWNER);
    let mine = opened(&visitor, "/records/1/edit");
    server.bib(OWNER, "POST", 1).xml(marc21(&["245 10 $aFire", "942    $cBK"])).send().is(200);
    let check = call("check", "marc21", 1, &format!("{mine}952 __ $p 1"));
    let checked = visitor.script("/records/1/edit", &check).is(200).body;
    assert!(checked.contains("952 is reserved") && !checked.contains("942 is"), "{checked}");
}
