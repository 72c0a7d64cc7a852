//! The schemas' pages, and the findings that link to them.

use super::{between, numbers_left, words};
use crate::support::records::{danmarc, marc21};
use crate::support::{OWNER, Server, assert_contains};

#[test]
fn every_schema_has_a_page_and_looking_draws_no_number() {
    let server = Server::start();
    let before = numbers_left(&server);
    let list = server.get("/schemas").send().is(200).body;
    let paths: Vec<_> =
        list.split("<li>").skip(1).map(|tile| between(tile, "href=\"", "\"")).collect();
    assert!(paths.len() > 30, "{paths:?}");
    for path in paths {
        assert_contains(&server.get(path).send().is(200).body, "id=\"field-001\"");
    }
    let bog = words(&server.get("/schemas/bog").send());
    for part in [
        "001 00 *a *b 870970 *f a",
        "*r Status mandatory once n New c Corrected",
        "dan Danish",
        "check digit",
    ] {
        assert_contains(&bog, part);
    }
    assert_eq!(numbers_left(&server), before);
}

#[test]
fn at_every_door_a_finding_without_a_link_of_its_own_links_to_its_schema() {
    let folder = tempfile::tempdir().unwrap();
    let own = "extends = \"danmarc2\"\n[fields.f77]\nmandatory = true\na = \"Shelf\"\n";
    std::fs::write(folder.path().join("own.toml"), own).unwrap();
    let server = Server::with(&["--schemas", folder.path().to_str().unwrap()]);
    let record = danmarc(&["001 00 $a1$b710100$fa", "004 00 $rn$ae", "245 00 $aTitel"]);
    let link = format!("{}/schemas/own#field-f77", server.url());
    let rest = server.post("/api/v1/biblios?schema=own").basic(OWNER);
    for reply in [
        server.new_bib(OWNER, "?schema=own", &record),
        server.new_bib(OWNER, "?schema=own&override=1", &record.replace(">1<", ">2<")),
        server.update(OWNER, "own", &record, ""),
        rest.body("application/marcxml+xml", &record).send(),
    ] {
        assert_contains(&reply.body, &link);
    }
    assert_contains(&server.get("/schemas/own").send().body, "id=\"field-f77\"");
    let untitled = server.new_bib(OWNER, "", &marc21(&["500    $aNote"]));
    assert_eq!(untitled.text("url"), "https://www.loc.gov/marc/bibliographic/bd245.html");
}

#[test]
fn a_marc21_schema_shows_the_positions_of_its_fixed_fields() {
    let page = words(&Server::start().get("/schemas/marc21-book").send().is(200));
    assert_contains(&page, "LDR Leader 05 Record status a Increase in encoding level");
    assert_contains(&page, "008 Books 00-05 Date entered on file");
}
