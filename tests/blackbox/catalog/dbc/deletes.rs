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

#[test]
fn a_local_head_goes_with_its_last_volume_unless_an_admin_is_loading_the_catalogue() {
    let server = Server::with(&DBC_RULES);
    load(&server, &record("710100", "1", "004$rn$ah|245$aT"));
    load(&server, &record("710100", "2", "004$rn$as|014$a1"));
    let volume = record("710100", "3", "004$rn$ab|014$a2");
    let parents = || ["1", "2"].map(|id| stored(&server, "710100", id));
    server.bib(ADMIN, "DELETE", load(&server, &volume)).send().is(200);
    assert_eq!(parents(), ["004$rn$ah|245$aT", "004$rn$as|014$a1"]);

    assert_eq!(send(&server, OWNER, &volume), "ok");
    assert_eq!(send(&server, OWNER, &deletion("710100", "2")), "conflict");
    assert_eq!(send(&server, OWNER, &deletion("710100", "3")), "ok");
    assert_eq!(parents(), ["004$rd$ah|245$aT", "004$rd$as|014$a1"]);
}

#[test]
fn libraries_keep_the_deleted_records_shelving_under_the_heirs_id() {
    let server = Server::configured(&library("810010", "ffu", &[]), &DBC_RULES);
    let old = load(&server, &common("1", "245$aT|652$m33|996$aDBC"));
    load(&server, &common("2", "002$a1|245$aT|652$m34|996$aDBC"));
    for holder in ["710100", "723000", "810010"] {
        add_item(&server, old, holder, holder).is(201);
    }
    load(&server, &record("723000", "2", "504$aReplaced"));
    load(&server, &record("761500", "1", "504$aN"));
    load(&server, &record("763000", "1", "245$aT|504$aN|652$m34"));
    assert_eq!(send(&server, ADMIN, &deletion(COMMON, "1")), "ok");

    let noted = "652$m33|y08$aUPDATE opstillingsændring i 652";
    let origin = "y08$aBeholdningen er flyttet hertil fra den slettede post 1";
    for (library, wanted) in [
        ("710100", format!("004$rn$ae|245$aT|{noted}|{origin}")),
        ("723000", format!("004$rn$ae|245$aT|{noted}|{origin}")),
        ("761500", format!("004$rn$ae|245$aT|504$aN|{noted}")),
        // Its own classification is the heir's, so that is trimmed away.
        ("763000", "004$rn$ae|504$aN".into()),
        ("810010", String::new()),
    ] {
        assert_eq!(stored(&server, library, "2"), wanted, "{library}");
    }
}

#[test]
fn an_enrichment_of_a_head_stays_when_that_of_its_volume_is_deleted() {
    let server = Server::with(&DBC_RULES);
    for library in [COMMON, "761500"] {
        load(&server, &record(library, "1", "004$rn$ah|504$aN|996$aDBC"));
        load(&server, &record(library, "2", "004$rn$ab|014$a1|996$aDBC"));
    }
    assert_eq!(send(&server, STRANGER, &deletion("761500", "2")), "ok");
    assert_eq!(stored(&server, "761500", "1"), "004$rn$ah|504$aN|996$aDBC");
}
