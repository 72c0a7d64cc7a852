//! An overlay replaces the record that was meant, or says that it may not have.

use super::*;
use crate::support::records::{bog, danmarc};
use crate::support::{OWNER, assert_contains, eventually};

const BY_NUMBER: &[&str] = &["--match", "ControlNumber", "--overlay-action", "replace"];

#[test]
fn a_doubtful_overlay_is_listed_and_strict_skips_it() {
    let record = |title: &str, stamp: &str| {
        marc21(&["001 a1".into(), format!("005 {stamp}"), format!("245 00 $a{title}")])
    };
    let server = Server::start();
    server.new_bib(OWNER, "", &record("The tides.", "20200101000000.0")).biblionumber();
    for (incoming, doubt) in [
        (record("The buoys.", "29990101000000.0"), "nothing in common"),
        (record("Tides again.", "20010101000000.0"), "after the incoming record"),
    ] {
        let incoming = [incoming];
        let dry = server.import(&[BY_NUMBER, &["--dry-run"]].concat(), &incoming).ok();
        assert_contains(&dry.stderr, doubt);
        assert_contains(&dry.stdout, "1 doubtful overlay");
        let strict = exits(1, server.import(&[BY_NUMBER, &["--strict"]].concat(), &incoming));
        assert_contains(&strict.stderr, doubt);
    }
    assert_eq!(server.titles_by_version(1), ["The tides."]);
    server
        .import(&[BY_NUMBER, &["--stage"]].concat(), &[record("Buoys.", "29990101000000.0")])
        .ok();
    let preview = server.batch("show", 3).ok().stdout;
    assert_contains(&preview, "doubtful overlay: the title has nothing in common");
}

#[test]
fn a_revert_does_not_count_as_an_edit_that_makes_the_next_overlay_doubtful() {
    let dated = |title, stamp| [book(title, ISBN, &[stamp])];
    let (site, strict) = (folder(), [REPLACE, &["--strict"]].concat());
    site.import(&[], &dated("Tides", "005 20200101000000.0")).ok();
    site.import(&strict, &dated("Tides, revised", "005 20220101000000.0")).ok();
    site.batch("revert", 2).ok();
    exits(1, site.import(&strict, &dated("Tides, early", "005 20190101000000.0")));
    site.import(&strict, &dated("Tides, mended", "005 20210101000000.0")).ok();
    assert_eq!(site.titles(), ["Tides, mended"]);
}

#[test]
fn a_record_that_would_not_change_gets_no_new_version() {
    let (server, file) = (Server::start(), [book("Tides", ISBN, &[])]);
    server.import(&[], &file).ok();
    assert_contains(&server.import(REPLACE, &file).ok().stdout, "1 unchanged");
    assert_eq!(server.titles_by_version(1), ["Tides"]);
}

#[test]
fn a_sets_isbn_joins_no_volumes_and_the_most_shared_numbers_win() {
    let volume = |title, own| book(title, own, &["020    $a9780306406157$q(set)"]);
    let site = folder();
    site.import(REPLACE, &[volume("Works 1", ISBN), volume("Works 2", OTHER_ISBN)]).ok();
    site.import(REPLACE, &[volume("Works 2, revised", OTHER_ISBN)]).ok();
    assert_eq!(site.titles(), ["Works 1", "Works 2, revised"]);
    site.import(&[], &[book("Works 1", ISBN, &[])]).ok();
    assert_contains(&site.import(REPLACE, &[book("Works", ISBN, &[])]).ok().stderr, "equally well");
}

#[test]
fn a_placeholder_matches_nothing() {
    for (rule, field) in [
        ("ISBN", "020    $a0000000000"),
        ("ISBN", "020    $a9999999999"),
        ("ISSN", "022    $a0000-0000"),
        ("OCLC", "035    $a(OCoLC)0"),
        ("ControlNumber", "001 none"),
    ] {
        let (site, file) =
            (folder(), ["245 10 $aOne", "245 10 $aTwo"].map(|it| marc21(&[field, it])));
        site.import(&["--match", rule, "--overlay-action", "replace"], &file).ok();
        assert_eq!(site.titles(), ["One", "Two"], "{field}");
    }
}

#[test]
fn what_is_not_bibliographic_is_refused_by_name_at_every_door() {
    let server = Server::start();
    server.new_bib(OWNER, "", &marc21(&["001 a1", "245 10 $aBook"])).biblionumber();
    for (leader, kind) in [("nx  a", "holdings"), ("nz  a", "authority")] {
        let record = marc21(&["001 a1", "852    $aMain"]).replace("nam a", leader);
        assert_contains(
            &exits(1, server.import(BY_NUMBER, std::slice::from_ref(&record))).stderr,
            kind,
        );
        assert_contains(&server.new_bib(OWNER, "?override=1", &record).is(422).body, kind);
        let put = server.call("PUT", "/api/v1/biblios/1?override=1").basic(OWNER);
        assert_contains(&put.body("application/marcxml+xml", record).send().body, kind);
    }
    assert_eq!(server.titles_by_version(1), ["Book"]);
}

#[test]
fn oclc_numbers_and_the_configurations_rules_match() {
    let config = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&config, "[match-rules]\nsudoc = \"086a\"").unwrap();
    let server = Server::on_folder(&["--config", config.path().to_str().unwrap()]);
    let record = |title: &str, field: &str| [marc21(&[field, &format!("245 10 $a{title}")])];
    server.import(&[], &record("Tides", "035    $a(OCoLC)ocm00451237")).ok();
    server.import(&[], &record("Buoys", "086 0  $aC 55.4:T 43")).ok();
    for (rule, title, field) in [
        ("OCLC", "Tides 2", "035    $a(OCoLC)451237"),
        ("sudoc", "Buoys 2", "086 0  $aC 55.4:T 43"),
    ] {
        server
            .import(&["--match", rule, "--overlay-action", "replace"], &record(title, field))
            .ok();
    }
    assert_eq!(server.titles(), ["Tides 2", "Buoys 2"]);
    eventually("the index", || server.exported(&["--query", "title=buoys"], "245").len() == 1);
}

#[test]
fn bodies_and_parts_tell_titles_apart_but_normal_forms_do_not() {
    let server = Server::start();
    let post = |fields: &[&str]| {
        let call = server.post("/api/v1/biblios").basic(OWNER);
        call.body("application/marcxml+xml", marc21(fields)).send().status
    };
    let north = ["110 2  $aNorth Board", "245 10 $aAnnual report"];
    assert_eq!(post(&north), 200);
    assert_eq!(post(&["110 2  $aSouth Board", north[1]]), 200);
    assert_eq!(post(&[north[0], "245 10 $aAnnual report$nPart 2"]), 200);
    assert_eq!(post(&north), 400);

    let save =
        |title| server.update(OWNER, "bog", &danmarc(&bog(&server.number(), "710100", title)), "");
    save("Blå café").accepted();
    assert_eq!(save("Bla\u{30A} cafe\u{301}").text("updateStatus"), "failed");
}
