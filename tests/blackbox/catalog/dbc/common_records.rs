//! Who may write a common record, and what the history then says.

use serde_json::json;

use super::*;
use crate::support::soap::VALIDATE_ONLY;
use crate::support::{OWNER, STRANGER, assert_contains};

const PUBLISHED: &str = "032$aDBF200746|245$aT|996$aDBC";

#[test]
fn in_test_the_one_flag_makes_every_library_a_public_one() {
    let server = Server::with(&DBC_RULES);
    assert_eq!(send(&server, OWNER, &common("1", "245$aT|996$a710100")), "ok");
    assert_eq!(last_version(&server, 1)["rights"], json!([]));
    assert_eq!(send(&server, STRANGER, &common("1", "245$aT|996$a761500")), "ok");
    assert_eq!(stored(&server, COMMON, "1"), "004$rn$ae|245$aT|996$a761500$o710100");
    let version = last_version(&server, 1);
    assert_eq!(version["by"], STRANGER.0);
    assert_eq!(version["rights"], json!(["auth_public_lib_common_record"]));
    let history = server.page(OWNER, "/records/1/history").send().is(200);
    assert_contains(&history.body, "auth_public_lib_common_record");
    assert_eq!(send(&server, STRANGER, &deletion(COMMON, "1")), "delete-common");
    server.bib(STRANGER, "DELETE", 1).send().is(403);
}

#[test]
fn elsewhere_a_library_that_is_not_named_has_no_right_over_others() {
    let flags = ["--environment", "staging", "--faust-range", "10000000..19999999"];
    let server = Server::with(&[&DBC_RULES[..], &flags].concat());
    let (one, other, admin) = (("710100/a", "a-password"), ("761500/a", "a-password"), ADMIN.0);
    [one, other].into_iter().for_each(|login| add_login(&server, login));
    server.run(&["user", "add", admin, "--role", "admin", "--password-stdin"], b"a-password").ok();
    let admin = (admin, "a-password");
    assert_eq!(send(&server, admin, &common("2", PUBLISHED)), "ok");
    assert_eq!(send(&server, one, &common("1", "245$aU|652$m1|996$a710100")), "ok");
    assert_eq!(send(&server, other, &common("1", "245$aU|996$a761500")), "not-owner");
    let noted = common("2", &format!("{PUBLISHED}|504$aN"));
    assert_eq!(send(&server, other, &noted), "no-right-to-add");
    assert_eq!(send(&server, other, &record("761500", "1", "504$aN")), "ok");
    assert_eq!(send(&server, one, &common("1", "245$aU|652$m2|996$a710100")), "ok");
    assert_eq!(server.bib(one, "GET", 3).send().header("etag"), Some("\"3-1\""));
    assert_eq!(send(&server, admin, &deletion(COMMON, "1")), "ok");
    assert_eq!(send(&server, other, &common("1", "245$aU|996$a761500")), "not-owner");
}

#[test]
fn an_owner_that_keeps_its_records_is_told_from_one_that_is_unknown() {
    let server = Server::configured(&library("700400", "fbs", &[]), &DBC_RULES);
    for (owner, cause) in [("700400", "whose common records"), ("299999", "not a library in the")] {
        load(&server, &common(owner, &format!("996$a{owner}")));
        let refused = server.update(OWNER, ANY, &common(owner, "996$a710100"), "");
        assert_eq!(refused.refusal_codes(), ["not-owner"]);
        assert_contains(&refused.text("message"), cause);
    }
}

#[test]
fn the_rules_hold_at_every_door_but_not_for_an_admin_outside_update_record() {
    let server = Server::with(&DBC_RULES);
    let number = load(&server, &common("1", PUBLISHED));
    let with = |fields: &str| common("1", &format!("{PUBLISHED}|{fields}"));
    let svc = |login, query: &str, record: &str| {
        server.bib(login, "POST", format!("{number}?schema={ANY}{query}")).xml(record).send()
    };
    svc(OWNER, "", &with("504$aN|512$aDropped")).biblionumber();
    let noted = "004$rn$ae|032$aDBF200746|245$aT|504$&710100$aN|996$aDBC";
    assert_eq!(stored(&server, COMMON, "1"), noted);
    assert_eq!(last_version(&server, number)["rights"], json!(["auth_common_notes"]));

    let retitled = with("504$aN").replace(">T<", ">U<");
    svc(STRANGER, "&override=1", &retitled).is(403);
    svc(STRANGER, "&items=1", &with("504$aN|952$a761500")).is(403);
    let rest = server.call("PUT", &format!("/api/v1/biblios/{number}?override=1")).basic(STRANGER);
    let reply = rest.body("application/marcxchange+xml", &retitled).send().is(403);
    assert_eq!(reply.json()["rule"], "dbc-field");
    assert_eq!(stored(&server, COMMON, "1"), noted);

    let whole = record("761500", "1", "245$aT|504$aN|n55$a20170606");
    server.new_bib(STRANGER, &format!("?schema={ANY}"), &whole).is(409);
    server.new_bib(ADMIN, &format!("?schema={ANY}"), &whole).biblionumber();
    assert_eq!(stored(&server, "761500", "1"), "004$rn$ae|245$aT|504$aN|n55$a20170606");
}

#[test]
fn the_editor_opens_what_the_rights_let_a_library_change() {
    let server = Server::with(&DBC_RULES);
    let shared = load(&server, &common("1", "245$aT|996$a710100"));
    let published = load(&server, &common("2", PUBLISHED));
    let unpublished = load(&server, &common("3", "245$aT|996$aDBC"));
    let local = load(&server, &record("710100", "4", "245$aT"));
    for (number, status) in [(shared, 200), (published, 200), (unpublished, 403), (local, 403)] {
        let editor = format!("/records/{number}/edit");
        server.page(STRANGER, &editor).send().is(status);
        let page = server.page(STRANGER, &format!("/records/{number}")).send().is(200);
        assert_eq!(page.body.contains(&editor), status == 200, "{number}");
    }
}

#[test]
fn dbcs_unpublished_records_and_deletes_take_auth_dbc_records() {
    let config = library("761500", "fbs", &["auth_dbc_records", "auth_comon_notes"]);
    let server = Server::configured(&config, &DBC_RULES);
    load(&server, &common("1", "032$aDBF999999|245$aT|996$aDBC"));
    let changed = common("1", "245$aU|996$aDBC");
    assert_eq!(send(&server, OWNER, &changed), "not-published");
    server.update(OWNER, ANY, &changed, VALIDATE_ONLY).accepted();
    assert_eq!(send(&server, STRANGER, &changed), "ok");
    assert_eq!(stored(&server, COMMON, "1"), "004$rn$ae|032$aDBF999999|245$aU|996$aDBC");
    assert_eq!(send(&server, STRANGER, &common("2", "245$aV|996$a761500")), "create-common");
    server.bib(STRANGER, "DELETE", 1).send().is(200);
    assert_eq!(last_version(&server, 1)["rights"], json!(["auth_dbc_records"]));
    let warning = "\"auth_comon_notes\" is not a right, and has no effect; the nearest is \"auth_common_notes\"";
    assert_contains(&server.stop("TERM"), warning);
}

#[test]
fn a_head_is_published_by_its_volume_and_closed_by_its_notes() {
    let server = Server::with(&DBC_RULES);
    let head = |more: &str| common("1", &format!("004$rn$ah|245$aT|996$aDBC|{more}"));
    load(&server, &head(""));
    load(&server, &common("2", "004$rn$as|014$a1|996$aDBC"));
    assert_eq!(send(&server, OWNER, &head("530$aN")), "not-published");
    load(&server, &common("3", "004$rn$ab|014$a2|032$aDBF200746|504$aN|996$aDBC"));
    assert_eq!(send(&server, OWNER, &head("504$aM")), "dbc-note");
    assert_eq!(send(&server, OWNER, &head("530$aN")), "ok");
}

#[test]
fn what_follows_validation_is_one_error_without_a_position() {
    let server = Server::with(&DBC_RULES);
    let orphan = common("1", "004$rn$ab|014$a8|014$a9|996$a710100");
    server.update(OWNER, ANY, &orphan, VALIDATE_ONLY).accepted();
    for (record, code) in [
        (orphan, "parent-link"),
        (common("1", "004$rn$ab|014$a1|996$a710100"), "self-reference"),
        (common("1", "245$aT"), "create-common"),
        (common("1", "996$a710100|996$a761500"), "record-owner"),
        (common("1", "002$a1|996$a710100"), "002-self"),
        (common("1", "n55$a6. juni|996$a710100"), "n55"),
        (record("710100", "1", "245$aT|504$aN").replace("ind1=\"0\"", "ind1=\"1\""), "indicators"),
        (record("710100", "1 2", "245$aT"), "record-id"),
        (deletion("761500", "1"), "forbidden"),
    ] {
        assert_eq!(send(&server, OWNER, &record), code);
    }
    let key = format!("<doubleRecordKey>{}</doubleRecordKey>", uuid::Uuid::nil());
    let reply = server.update(OWNER, ANY, &common("1", "996$a710100"), &key);
    assert_eq!(reply.refusal_codes(), ["double-record-key"]);
    let reply = server.update(OWNER, ANY, &deletion("710100", "1"), "");
    assert_eq!(reply.texts("message"), ["Posten kan ikke slettes, da den ikke findes"]);
}

#[test]
fn root_may_skip_the_schema_and_n55_backdates_a_new_record() {
    let server = Server::configured(&library("761500", "fbs", &["auth_root"]), &DBC_RULES);
    let odd = |day: &str| common("1", &format!("996$aDBC|abc$aX|245$cU$aT|n55$a{day}"));
    let unchecked = |login, record: &str| server.update(login, "superallowall", record, "");
    assert_eq!(unchecked(OWNER, &odd("20170606")).refusal_codes(), ["unknown-schema"]);
    unchecked(STRANGER, &odd("20170606")).accepted();
    unchecked(ADMIN, &odd("20180101")).accepted();
    assert_eq!(stored(&server, COMMON, "1"), "004$rn$ae|996$aDBC|abc$aX|245$cU$aT");
    let meta = server.get("/api/v1/record/870970/1/meta").send().json();
    assert_contains(meta["created"].as_str().unwrap(), "2017-06-05T22:00:00");
    assert_eq!(send(&server, STRANGER, &common("1", "245$aV")), "ok");
    assert_eq!(stored(&server, COMMON, "1"), "004$rn$ae|245$aV|996$aDBC");
    assert_eq!(last_version(&server, 1)["rights"], json!(["auth_root"]));
}
