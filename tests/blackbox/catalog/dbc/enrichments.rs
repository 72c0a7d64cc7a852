//! Saving an enrichment, and what a common record's new classification does to it.

use serde_json::json;

use super::*;
use crate::support::{OWNER, STRANGER};

const BOOK: &str = "245$aT|504$aCommon|652$m33|996$a710100";

#[test]
fn an_id_is_common_or_local_but_not_both() {
    let server = Server::configured(&library("810010", "ffu", &[]), &DBC_RULES);
    load(&server, &common("1", &format!("002$a2|{BOOK}")));
    load(&server, &common("3", "004$rn$ah|996$a710100"));
    let volume = record("761500", "1", "004$rn$ab|014$a3");
    assert_eq!(send(&server, STRANGER, &volume), "enrichment-parent");
    assert_eq!(send(&server, STRANGER, &record("761500", "2", "245$aU")), "id-was-common");
    load(&server, &common("2", BOOK));
    assert_eq!(send(&server, STRANGER, &record("761500", "2", "504$aN")), "id-was-common");
    assert_eq!(send(&server, STRANGER, &record("761500", "4", "245$aU")), "ok");
    assert_eq!(send(&server, STRANGER, &deletion("761500", "4")), "ok");
    assert_eq!(send(&server, OWNER, &common("4", "245$aU|996$a710100")), "id-is-local");
    load(&server, &record("810010", "5", "245$aU"));
    assert_eq!(send(&server, OWNER, &common("5", "245$aU|996$a710100")), "ok");
}

#[test]
fn schools_write_the_shared_enrichment_and_their_own_lies_on_it() {
    let (server, school) = (Server::with(&DBC_RULES), ("300101/a", "a-password"));
    add_login(&server, school);
    load(&server, &common("1", BOOK));
    let shared = record("300000", "1", &format!("{BOOK}|666$fShared"));
    assert_eq!(send(&server, STRANGER, &shared), "forbidden");
    assert_eq!(send(&server, school, &record("300000", "2", "245$aLocal")), "forbidden");
    assert_eq!(send(&server, school, &shared), "ok");
    assert_eq!(last_version(&server, 2)["rights"], json!(["create_enrichments"]));
    let own = record("300101", "1", "504$aCommon|666$fShared|666$fOwn");
    assert_eq!(send(&server, school, &own), "ok");
    // It is trimmed against the shared enrichment alone, which has no 504.
    assert_eq!(stored(&server, "300101", "1"), "004$rn$ae|504$aCommon|666$fOwn");
    assert_eq!(send(&server, school, &deletion("300000", "1")), "ok");
}

#[test]
fn a_new_class_mark_leaves_the_old_one_with_the_other_holders() {
    let server = Server::configured(&library("810010", "ffu", &[]), &DBC_RULES);
    let number = load(&server, &common("1", BOOK));
    for (holder, barcode) in [("710100", "1"), ("761500", "2"), ("810010", "3"), ("MAIN", "4")] {
        add_item(&server, number, holder, barcode).is(201);
    }
    let moved = common("1", &BOOK.replace("$m33", "$m34"));
    server.bib(OWNER, "POST", format!("{number}?schema={ANY}")).xml(moved).send().biblionumber();
    let kept = "004$rn$ae|245$aT|652$m33|y08$aUPDATE opstillingsændring i 652";
    assert_eq!(stored(&server, "761500", "1"), kept);
    let libraries = server.get("/api/v1/record/1/all-agencies-for").send().json();
    assert_eq!(libraries["agencies"].as_array().unwrap().len(), 2);
    let version = last_version(&server, 2);
    assert_eq!([&version["by"], &version["schema"]], [OWNER.0, "paahaengspost"]);
    assert_eq!(version["rights"], json!(["use_enrichments"]));
}

#[test]
fn reverting_a_batch_goes_by_the_rules_too() {
    let server = Server::with(&DBC_RULES);
    add_item(&server, load(&server, &common("1", BOOK)), "761500", "1").is(201);
    let call = server.post("/api/v1/batches?match=control-number&overlay_action=replace");
    let moved = common("1", &BOOK.replace("$m33", "$m34"));
    call.basic(OWNER).body("application/marcxchange+xml", moved).send().is(201);
    for (step, class_mark) in [("commit", "652$m34"), ("revert", "652$m33")] {
        server.post(&format!("/api/v1/batches/1/{step}")).basic(OWNER).send().is(200);
        assert!(stored(&server, COMMON, "1").contains(class_mark), "{step}");
    }
    assert!(stored(&server, "761500", "1").starts_with("004$rn$ae|245$aT|652$m33|y08"));
}

#[test]
fn a_record_in_production_makes_enrichments_only_when_dbc_or_the_royal_library_takes_it() {
    let server = Server::with(&DBC_RULES);
    let now = r#"{"now": "2026-01-05T09:30:00Z"}"#;
    server.post("/_test/clock").body("application/json", now).send().is(200);
    for (id, owner, is_made) in [("1", "710100", false), ("2", "DBC", true), ("3", "800010", true)]
    {
        add_item(&server, load(&server, &common(id, BOOK)), "761500", id).is(201);
        let moved = common(id, &format!("032$aDBF202610|245$aT|652$m34|996$a{owner}"));
        assert_eq!(send(&server, ADMIN, &moved), "ok");
        assert_eq!(stored(&server, "761500", id).contains("652$m33"), is_made, "{owner}");
    }
}

#[test]
fn the_sorting_of_a_save_is_no_change_of_classification() {
    let server = Server::with(&DBC_RULES);
    let film = common("1", "239$ø1987$tBabettes gæstebud|996$a710100");
    let number = load(&server, &film);
    add_item(&server, number, "761500", "1").is(201);
    let save = server.bib(OWNER, "POST", format!("{number}?schema=film&override=1"));
    save.xml(film).send().biblionumber();
    assert_eq!(stored(&server, COMMON, "1"), "004$rn$ae|239$tBabettes gæstebud$ø1987|996$a710100");
    assert_eq!(stored(&server, "761500", "1"), "");
}
