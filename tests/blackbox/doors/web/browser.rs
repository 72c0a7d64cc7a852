//! The pages in a browser. The steps and their assertions are in `tests/interop/browser/`.

use std::path::Path;
use std::process::Command;

use super::{Visitor, production};
use crate::support::records::{bog, danmarc, local, marc21, titled};
use crate::support::{OWNER, STRANGER, Server, output_of, shared};

fn run(server: &Server, script: &str, args: &[&str]) {
    run_in("chromium", server, script, args);
}

fn run_in(browser: &str, server: &Server, script: &str, args: &[&str]) {
    // One browser at a time, so that a small machine does not make them time out.
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/interop/browser").join(script);
    output_of(
        Command::new("node")
            .arg(script)
            .arg(server.url())
            .args(args)
            .envs([("NO_PROXY", "*"), ("BROWSER_NAME", browser)]),
    );
}

fn server_with(record: &str) -> Server {
    let server = Server::start();
    server.new_bib(OWNER, "", record).biblionumber();
    server
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn a_book_is_catalogued_found_edited_and_restored() {
    run(&Server::start(), "cataloguing.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn a_record_is_shaped_from_the_keyboard_and_as_text() {
    run(&server_with(&titled("Water")), "keyboard.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn a_conflicting_edit_is_shown_and_settled() {
    run(&server_with(&marc21(&["245 10 $aWater", "500    $aA note"])), "conflict.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn typed_work_is_never_lost() {
    run(&server_with(&titled("Water")), "recovery.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn a_batch_is_uploaded_committed_and_reverted() {
    run(&server_with(&titled("Water")), "batch.js", &[]);
}

#[test]
#[ignore = "needs firefox-esr, node and `npm ci`"]
fn the_same_is_done_in_firefox() {
    run_in("firefox-esr", &Server::start(), "cataloguing.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn items_are_scanned_changed_and_removed() {
    run(&server_with(&titled("Water")), "items.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn what_is_typed_is_what_is_stored() {
    run(
        &server_with(&marc21(&["008 260101s2026    xx            000 0 eng d", "245 00 $aWater."])),
        "typing.js",
        &[],
    );
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn volumes_copies_and_enrichments_start_from_a_record() {
    let server = server_with(&local("head", "710100", &["004 00 $rn$ah"]));
    let common =
        danmarc(&[bog("20171065", "761500", "Fælles"), vec!["648 00 $ax".into()]].concat());
    server.new_bib(STRANGER, "?schema=bog&override=1", &common).biblionumber();
    run(&server, "family.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn a_lost_answer_and_a_second_tab_cost_no_work() {
    run(&server_with(&titled("Water")), "twice.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn an_upload_says_what_is_wrong_with_the_file_or_the_session() {
    run(&Server::start(), "uploads.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn the_build_box_goes_by_the_session_in_production() {
    run(&production(&[]), "production.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node and `npm ci`"]
fn the_pages_fit_a_phone_and_a_laptop() {
    let fixed = ["008 260101s2026    xx            000 0 eng d", "245 00 $aWater."];
    let item = ["952    $p50010001$a710100$cMain hall$oA 1$yBK"];
    let long = marc21(&[&fixed[..], &["650  0 $aRivers$xHistory"; 40], &item].concat());
    let server = Server::start();
    server.new_bib(OWNER, "?items=1", &long).biblionumber();
    run(&server, "screens.js", &[]);
}

#[test]
#[ignore = "needs Chromium, node, `npm ci` and ../shared"]
fn axe_finds_no_fault_on_any_page() {
    let server = Server::start();
    let with_item = marc21(&["856 40 $uhttps://example.org/", "952    $p1$oA 1"]);
    server.new_bib(OWNER, "?items=1&override=1", &with_item).biblionumber();
    server
        .bib(OWNER, "POST", 1)
        .xml(marc21(&["245 10 $aFire", "856 40 $uhttps://example.org/"]))
        .send()
        .is(200);
    server.new_bib(OWNER, "", &local("head", "710100", &["004 00 $rn$ah"])).biblionumber();
    server
        .new_bib(OWNER, "", &local("one", "710100", &["004 00 $rn$ab", "014 00 $ahead"]))
        .biblionumber();
    server.new_bib(OWNER, "", &titled("Gone")).biblionumber();
    server.bib(OWNER, "DELETE", 4).send().is(200);
    let file = std::fs::read(shared("data/gpo/new_records_202602_671_utf8.mrc")).unwrap();
    let visitor = Visitor::logged_in(&server, OWNER);
    for _ in 0..2 {
        visitor.upload(&file[..100_000], &[]).is(303);
    }
    visitor.post("/batches/1/commit", &[]).is(303);
    let pages = "/ /search /search?q=nothingatall /search?q=colour%3Dred /schemas /schemas/bog /schemas/unimarc /new \
        /records/1 /records/1/history /records/2 /records/3 /records/4 /records/5 /records/5/edit \
        /batches /batches/1 /batches/2 /requests /nowhere";
    run(&server, "accessibility.js", &pages.split(' ').collect::<Vec<_>>());
}
