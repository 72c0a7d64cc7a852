//! Deletes, heirs, and where the items go.

use super::*;
use crate::support::{OWNER, STRANGER, assert_contains};

fn barcodes(server: &Server, biblionumber: u64) -> Vec<String> {
    let path = format!("/api/v1/biblios/{biblionumber}/items");
    let items = server.get(&path).basic(ADMIN).send().is(200).json();
    items.as_array().unwrap().iter().map(|it| it["external_id"].as_str().unwrap().into()).collect()
}

#[test]
fn items_and_enrichments_move_to_the_heir() {
    let server = Server::with(&DBC_RULES);
    let old = load(&server, &common("1", "245$aT|996$aDBC"));
    let ours = load(&server, &record("761500", "1", "504$aN"));
    add_item(&server, old, "710100", "on-common").is(201);
    add_item(&server, ours, "761500", "on-own").is(201);
    let refused = server.update(ADMIN, ANY, &deletion(COMMON, "1"), "");
    assert_eq!(refused.refusal_codes(), ["common-has-holdings"]);
    assert_contains(&refused.text("message"), "library 710100");

    let heir = load(&server, &common("2", "002$a1|245$aT|504$aN|996$aDBC"));
    assert_eq!(send(&server, ADMIN, &common("1", "245$aU|996$aDBC")), "002-taken");
    assert_eq!(send(&server, ADMIN, &deletion(COMMON, "1")), "ok");
    assert_eq!(barcodes(&server, heir), ["on-common"]);
    assert_eq!(barcodes(&server, heir + 1), ["on-own"]);
    assert_eq!(stored(&server, "761500", "1"), "004$rd$ae|504$aN");
    assert_eq!(stored(&server, "761500", "2"), "004$rn$ae");
    assert_eq!([old, ours].map(|it| last_version(&server, it)["items_count"].clone()), [0, 0]);
    server.run(&["check"], b"").ok();
}

#[test]
fn without_an_heir_items_stay_and_come_back_with_their_record() {
    let server = Server::configured(&library("700300", "fbs", &[]), &DBC_RULES);
    let (book, heir) = (common("1", "245$aT|996$aDBC"), common("2", "002$a1|996$aDBC"));
    let (number, other) = (load(&server, &book), load(&server, &common("3", "996$aDBC")));
    add_item(&server, number, "700300", "B1").is(201);
    assert_eq!(send(&server, ADMIN, &deletion(COMMON, "1")), "ok");
    add_item(&server, other, "710100", "B1").is(409);
    server.run(&["check"], b"").ok();

    let heirs_number = load(&server, &heir);
    assert_eq!(send(&server, ADMIN, &common("2", "996$aDBC")), "002-has-holdings");
    assert_eq!(send(&server, ADMIN, &deletion(COMMON, "2")), "002-has-holdings");
    server.bib(ADMIN, "DELETE", heirs_number).send().is(200);
    assert_eq!(send(&server, ADMIN, &book), "ok");
    assert_eq!(barcodes(&server, number), ["B1"]);

    add_item(&server, other, "710100", "B2").is(201);
    load(&server, &common("4", "996$aDBC"));
    assert_eq!(send(&server, ADMIN, &common("4", "002$a3|004$rd")), "common-has-holdings");
}

#[test]
fn a_refused_effect_takes_the_whole_save_with_it() {
    let server = Server::with(&DBC_RULES);
    let old = load(&server, &common("1", "245$aT|996$aDBC"));
    load(&server, &record("761500", "1", "504$aN"));
    let heir = load(&server, &common("2", "002$a1|245$aT|996$aDBC"));
    // Each record's items are within the limit, but not both together.
    for number in [old, heir] {
        add_item(&server, number, &"x".repeat(2_200_000), &number.to_string()).is(201);
    }
    assert_eq!(send(&server, ADMIN, &deletion(COMMON, "1")), "too-large");
    assert_eq!(stored(&server, COMMON, "1"), "004$rn$ae|245$aT|996$aDBC");
    assert_eq!(stored(&server, "761500", "1"), "004$rn$ae|504$aN");
    assert_eq!(stored(&server, "761500", "2"), "");
}

#[test]
fn under_either_setting_014_x_decides_what_the_parent_is() {
    for rules in ["own", "dbc"] {
        let server = Server::with(&["--update-rules", rules]);
        let review = record("761500", "7", "014$a1$xANM|014$a9$xFOR|245$aA review");
        assert_eq!(server.update(STRANGER, ANY, &review, "").refusal_codes(), ["parent-link"]);
        server.update(OWNER, ANY, &common("1", "004$rn$ah|996$a710100"), "").accepted();
        server.update(STRANGER, ANY, &review, "").accepted();
        let children = server.get("/api/v1/record/870970/1/children").send().json();
        assert_eq!(children["recordIds"][0]["agencyId"], 761500);

        let refused = server.update(ADMIN, ANY, &deletion(COMMON, "1"), "");
        assert_eq!(refused.refusal_codes(), ["conflict"]);
        let named = "record 1 of library 870970 is the parent of record 7 of library 761500";
        assert_contains(&refused.text("message"), named);
        server.update(STRANGER, ANY, &deletion("761500", "7"), "").accepted();
        assert_eq!(stored(&server, COMMON, "1"), "004$rn$ah|996$a710100");
    }
}
