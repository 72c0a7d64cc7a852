//! Copying a Koha site with its numbers.

use std::process::Command;

use super::*;
use crate::support::{OWNER, assert_contains, eventually, output_of};

fn from_koha(number: u64, more: &[&str]) -> String {
    let own = [format!("245 00 $aBook {number}."), format!("999    $c{number}$d{number}")];
    marc21(&[&[own[0].as_str()], more, &[own[1].as_str()]].concat())
}

fn koha_export() -> Vec<String> {
    vec![
        from_koha(5000, &["952    $pB3$9900"]),
        from_koha(7, &["942    $n1"]),
        from_koha(120, &["952    $pB1$941", "952    $pB2$912"]),
    ]
}

#[test]
fn the_manuals_recipe_keeps_every_number() {
    let page = include_str!("../../../../docs/moving.md");
    let recipe = page.split_once("## Copying a Koha site").unwrap().1;
    let site = folder();
    let follow = |step: usize, koha_has: &[String]| {
        let export =
            run_with_input(&["convert", "--to", "iso2709"], collection(koha_has).as_bytes());
        std::fs::write(site.path().join("koha.mrc"), export.ok().bytes).unwrap();
        let script = recipe.split("```sh\n").nth(step).unwrap().split("```").next().unwrap();
        let script = script.replace("marcsmith ", concat!(env!("CARGO_BIN_EXE_marcsmith"), " "));
        output_of(Command::new("sh").args(["-ec", &script]).current_dir(site.path()));
    };
    let frameworks = site.path().join("frameworks");
    std::fs::create_dir(&frameworks).unwrap();
    let maps = include_str!("../../../../examples/koha/schemas/export_MAPS.csv");
    std::fs::write(frameworks.join("export_MAPS.csv"), maps).unwrap();
    follow(1, &koha_export());

    let flags = [
        "--environment",
        "staging",
        "--faust-range=90000000..90999999",
        "--public-reading",
        "--schemas",
        frameworks.to_str().unwrap(),
    ];
    let server = Server::on(&site.path().join("copy"), &flags);
    let add_user = ["user", "add", OWNER.0, "--role=cataloguer", "--password-stdin"];
    server.run(&add_user, OWNER.1.as_bytes()).ok();
    for number in [7, 120, 5000] {
        let fetched = server.bib(OWNER, "GET", number).send().is(200);
        assert_eq!(fetched.subfield("245", "a").unwrap(), format!("Book {number}."));
        assert_eq!(fetched.subfield("999", "c").unwrap(), number.to_string());
    }
    server.bib(OWNER, "GET", 1).send().is(404);
    for (item, barcode, record) in [(12, "B2", 120), (41, "B1", 120), (900, "B3", 5000)] {
        let row = server.get(&format!("/api/v1/items/{item}")).basic(OWNER).send().is(200).json();
        assert!(row["external_id"] == barcode && row["biblio_id"] == record, "{row}");
    }
    let search = server.get("/biblios?version=1.2&query=book&maximumRecords=9");
    eventually("the index", || {
        search.clone().basic(OWNER).send().texts("biblionumber") == ["7", "120", "5000"]
    });
    assert_eq!(search.send().texts("biblionumber"), ["120", "5000"]);
    server.get("/svc/bib_profile?frameworkcode=MAPS").basic(OWNER).send().is(200);

    let new = marc21(&["245 00 $aNew.", "952    $pB4"]);
    assert_eq!(server.new_bib(OWNER, "?items=1", &new).biblionumber(), 5001);
    assert_eq!(
        server.bib(OWNER, "GET", "5001?items=1").send().subfield("952", "9").unwrap(),
        "901"
    );

    let mut newer = koha_export();
    newer[0] = from_koha(5000, &["952    $pB3$oMoved$9900"]);
    newer.push(from_koha(6000, &["952    $pB6$91200"]));
    follow(2, &newer);
    assert_eq!(
        server.items(),
        ["$pB1$941", "$pB2$912", "$pB3$oMoved$9900", "$pB4$9901", "$pB6$91200"]
    );
    server.run(&["check"], b"").ok();
}

#[test]
fn a_taken_number_is_reported_and_only_a_match_rule_overwrites_it() {
    let site = folder();
    site.import(&["--keep-ids"], &koha_export()).ok();
    let again = exits(1, site.import(&["--keep-ids"], &[from_koha(120, &["500    $aNew"])]));
    assert_contains(&again.stderr, "120");
    assert_eq!(site.exported(&[], "500"), [""; 0]);
    let rule = ["--keep-ids", "--match", "KohaBiblio", "--overlay-action", "replace"];
    let changed = site.import(&rule, &[from_koha(120, &["500    $aNew"]), from_koha(8, &[])]).ok();
    assert_contains(&changed.stdout, "1 added, 1 replaced");
    assert_eq!(site.titles(), ["Book 7.", "Book 8.", "Book 120.", "Book 5000."]);
}

#[test]
fn a_record_without_a_number_takes_none_that_comes_later_in_the_file() {
    let site = folder();
    let file = [marc21(&["245 00 $aNone."]), from_koha(1, &[]), from_koha(2, &[])];
    site.import(&["--keep-ids"], &file).ok();
    assert_eq!(site.titles(), ["Book 1.", "Book 2.", "None."]);
}

#[test]
fn dropping_kohas_numbers_is_said_and_rest_can_keep_them() {
    assert_contains(&folder().import(&[], &koha_export()).ok().stderr, "--keep-ids keeps them");
    let server = Server::start();
    let upload = server.post("/api/v1/batches?import_mode=direct&keep_ids=true").basic(OWNER);
    upload.header("Prefer", "wait=60").xml(collection(&koha_export())).send().is(201);
    server.bib(OWNER, "GET", 5000).send().is(200);
}

#[test]
fn item_numbers_that_are_dropped_are_told_of_also_when_a_staged_batch_is_committed() {
    let site = folder();
    let same = site.import(&["--items"], &[from_koha(1, &["952    $pB1$91"])]).ok();
    assert_eq!(same.stderr, "");
    let swapped = from_koha(2, &["952    $pB3$93", "952    $pB2$92"]);
    let staged = site.import(&["--items", "--stage"], &[swapped]).ok();
    assert_contains(&staged.stderr, "1 record(s) had a biblionumber or item numbers and would get");
    assert_contains(&site.batch("commit", 2).ok().stderr, "got others; --keep-ids keeps them");
}

#[test]
fn a_reverted_copy_can_be_loaded_again_but_what_a_cataloguer_deleted_stays_so() {
    let server = Server::start();
    server.import(&["--keep-ids"], &koha_export()).ok();
    server.bib(OWNER, "DELETE", 7).send().is(200);
    exits(1, server.batch("revert", 1));
    let unasked = exits(1, server.import(&["--keep-ids"], &koha_export()));
    assert_contains(&unasked.stdout, "3 skipped");

    let rule = ["--keep-ids", "--match=KohaBiblio", "--overlay-action=replace", "--library=761500"];
    let again = exits(1, server.import(&rule, &koha_export()));
    assert_contains(&again.stderr, "the biblionumber 7 is taken by a deleted record");
    assert_eq!(
        server.exported(&["--library=761500"], "999"),
        ["999    $c120$d120", "999    $c5000$d5000"]
    );
    assert_eq!(server.items(), ["$pB1$941", "$pB2$912", "$pB3$9900"]);
    server.batch("revert", 3).ok();
    assert_eq!(server.titles(), [""; 0]);
    server.run(&["check"], b"").ok();
}

#[test]
fn unimarc_keeps_its_number_from_001_or_090_and_its_items_from_995() {
    let site = folder();
    let file = [
        marc21(&["001 77", "090    $a70", "200 1  $aUn", "995    $fB1$95"]),
        marc21(&["001 123456781", "090    $912$a13", "200 1  $aDeux"]),
        marc21(&["001 04455667X", "090    $a99", "200 1  $aTrois"]),
    ];
    site.import(&["--keep-ids"], &file).ok();
    assert_eq!(site.exported(&[], "999"), [12, 77, 99].map(|it| format!("999    $c{it}$d{it}")));
    assert_eq!(site.exported(&["--items"], "995"), ["995    $fB1$95"]);
}

#[test]
fn a_record_without_a_number_to_keep_is_warned_of_in_the_callers_language() {
    let server = Server::start();
    let file = collection(&[koha_export(), vec![marc21(&["245 00 $aNone."])]].concat());
    let upload = server.post("/api/v1/batches?keep_ids=true").basic(OWNER);
    upload.header("Prefer", "wait=60").xml(file).send().is(201);
    server.batch("commit", 1).ok();
    assert_eq!(server.items(), ["$pB1$941", "$pB2$912", "$pB3$9900"]);
    let entries = server.get("/api/v1/batches/1/records").basic(OWNER);
    let last = entries.header("Accept-Language", "da").send().json()[3].take();
    assert_eq!(last["biblio_id"], 5001);
    assert_eq!(last["repairs"][0], "posten har intet postnummer at beholde og får et nyt");
}
