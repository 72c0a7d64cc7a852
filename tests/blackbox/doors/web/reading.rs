//! The home page, a record's page and its history.

use super::{Visitor, between, location, words};
use crate::support::records::{local, marc21, titled};
use crate::support::{OWNER, STRANGER, Server, assert_contains, output_of, run_with_input};

#[test]
#[ignore = "needs curl"]
fn the_home_pages_requests_work_when_pasted() {
    let server = Server::start();
    let home = server.get("/").send().is(200).body;
    let snippets = home.split("<pre").skip(1).map(|rest| between(rest, ">", "</pre>"));
    let signs =
        ["<buildStatus>ok", "<schemaName>bog", "<auth_status>ok", "[]", "numberOfRecords>0"];
    assert_eq!(snippets.clone().count(), signs.len());
    for (snippet, sign) in snippets.zip(signs) {
        let pasted = snippet.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"");
        let mut shell = std::process::Command::new("sh");
        assert_contains(&output_of(shell.arg("-c").arg(pasted).env("no_proxy", "*")), sign);
    }
}

#[test]
fn record_text_stays_text_and_only_web_addresses_become_links() {
    let server = Server::start();
    let markup = "\"'><script>alert(1)</script>";
    let fields = [
        format!("100 1  $a{markup}"),
        format!("245 10 $a{markup}"),
        "856 40 $ujavascript:alert(1)$uftp://example.org/a".into(),
        "856 40 $uhttps://example.org/?a=1&b=\"2".into(),
        format!("952    $p{markup}"),
    ];
    server.new_bib(OWNER, "?items=1", &marc21(&fields)).biblionumber();
    server.bib(OWNER, "POST", 1).xml(marc21(&fields[1..])).send().is(200);
    let visitor = Visitor::logged_in(&server, OWNER);
    let echo = format!("/search?q={0}&library={0}", crate::support::encode(markup));
    for path in ["/records/1", "/records/1/history", "/records/1/edit", &echo] {
        let page = visitor.get(path);
        assert_contains(&page.body, "&lt;script&gt;alert(1)");
        assert!(!page.body.contains("<script>") && !page.body.contains(" style="), "{path}");
        let policy = page.header("content-security-policy").unwrap();
        assert!(
            policy.starts_with("default-src 'none'; script-src 'self';")
                && !policy.contains("unsafe")
        );
    }
    let page = visitor.get("/records/1").body;
    assert_contains(&page, "href=\"https://example.org/?a=1&amp;b=&quot;2\"");
    assert!(!page.contains("href=\"javascript") && !page.contains("href=\"ftp"));
}

#[test]
fn a_record_shows_its_summary_labels_and_items_but_no_purchase_data() {
    let server = Server::start();
    let fields = [
        "245 10 $aWater :$ba survey /$cby the office",
        "650  0 $aRivers$zOhio",
        "952    $pB-17$gprice-99$xtorn-cover",
    ];
    server.new_bib(OWNER, "?items=1", &marc21(&fields)).biblionumber();
    let visitor = Visitor::logged_in(&server, OWNER);
    let page = words(&visitor.get("/records/1").is(200));
    for part in [
        "Water : a survey Edit",
        "Subjects Rivers — Ohio",
        "245 10 Title statement",
        "Item Barcode Actions 1 B-17",
        "Owner Library 710100",
    ] {
        assert_contains(&page, part);
    }
    for format in ["marcxml", "marcxchange", "iso2709", "json", "line", "line-padded", "mrk"] {
        let path = format!("/records/1/download/{format}");
        assert_contains(&visitor.get("/records/1").body, &path);
        let lines = run_with_input(&["convert", "--to", "line"], &visitor.get(&path).is(200).bytes)
            .ok()
            .stdout;
        assert_contains(&lines, "245 10 *aWater :*ba survey /*cby the office\n");
        assert_contains(&lines, "952    *pB-17*91\n");
    }
    assert!(!page.contains("price-99") && !page.contains("torn-cover"));
    assert!(!Visitor::logged_in(&server, STRANGER).get("/records/1").body.contains("/edit"));
}

#[test]
fn a_head_and_its_volumes_lead_to_each_other() {
    let server = Server::start();
    server.new_bib(OWNER, "", &local("head", "710100", &["004 00 $rn$ah"])).biblionumber();
    server
        .new_bib(OWNER, "", &local("one", "710100", &["004 00 $rn$ab", "014 00 $ahead"]))
        .biblionumber();
    let page = |number| server.get(&format!("/records/{number}")).send().is(200).body;
    assert_contains(between(&page(1), "<h2>Volumes", "</ul>"), "href=\"/records/2\"");
    assert_contains(between(&page(2), "<h2>Part of", "</ul>"), "href=\"/records/1\"");
    assert_contains(&words(&server.get("/records/2").send()), "*a b Volume record Type of record");
}

#[test]
fn kohas_addresses_lead_to_the_record() {
    let server = Server::start();
    for page in ["catalogue/MARCdetail.pl", "catalogue/detail.pl", "opac-MARCdetail.pl"] {
        let get = |query| server.get(&format!("/cgi-bin/koha/{page}{query}")).send();
        assert_eq!(location(get("?biblionumber=12&frameworkcode=")), "/records/12");
        assert_contains(&get("").is(400).body, "The biblionumber is missing.");
    }
}

#[test]
fn a_wrong_address_gets_a_page_in_a_browser_and_text_elsewhere() {
    let server = Server::start();
    for path in
        ["/nowhere", "/records/7", "/records/seven", "/schemas/bogg", "/assets/../layout.html"]
    {
        let page = server.get(path).header("Accept", "text/html,*/*").send().is(404);
        assert_contains(&words(&page), "Check the address");
    }
    assert_eq!(
        server.get("/nowhere").send().header("content-type"),
        Some("text/plain; charset=utf-8")
    );
}

#[test]
fn a_browser_that_has_an_asset_is_not_sent_it_again() {
    let server = Server::start();
    let call = server.get("/assets/js/page.js");
    let first = call.send().is(200);
    assert_eq!(first.header("content-type"), Some("text/javascript; charset=utf-8"));
    call.header("If-None-Match", first.header("etag").unwrap()).send().is(304);
}

#[test]
fn the_history_compares_any_two_versions_and_restores_one() {
    let server = Server::start();
    server
        .new_bib(OWNER, "?override=1", &marc21(&["100 1  $aNobody", "500    $aOld note"]))
        .biblionumber();
    for fields in
        [["245 10 $aWater$cby me", "500    $aOld note"], ["245 10 $aFire$cby me", "520    $aNew"]]
    {
        server.bib(OWNER, "POST", 1).xml(marc21(&fields)).send().is(200);
    }
    let visitor = Visitor::logged_in(&server, OWNER);
    let latest = visitor.get("/records/1/history").is(200).body;
    let title = between(&latest, ">245</span>", "</ins>");
    assert_eq!(title.matches("<mark>").count(), 2, "{title}");
    assert_contains(between(title, "<ins>", "</mark>"), "Fire");
    let far = words(&visitor.get("/records/1/history?from=1&to=3"));
    for part in [
        "Before: 1_ $a &nbsp; Nobody",
        "After: __ $a &nbsp; New",
        "Created through /svc/ saved with errors",
    ] {
        assert_contains(&far, part);
    }
    visitor.get("/records/1/history?from=1&to=4").is(404);

    let restore = |visitor: &Visitor<'_>, current, overrides| {
        visitor.post(
            "/records/1/restore",
            &[("version", "1"), ("current", current), ("override", overrides)],
        )
    };
    restore(&Visitor::logged_in(&server, STRANGER), "3", "1").is(403);
    restore(&visitor, "2", "1").is(412);
    assert_contains(&restore(&visitor, "3", "").is(422).body, "Restore with errors");
    restore(&visitor, "3", "1").is(303);
    assert_eq!(server.bib(OWNER, "GET", 1).send().subfield("100", "a").unwrap(), "Nobody");
}

#[test]
fn a_deleted_record_says_so_and_comes_back_from_its_history() {
    let server = Server::start();
    server.new_bib(OWNER, "", &titled("Water")).biblionumber();
    let visitor = Visitor::logged_in(&server, OWNER);
    visitor.post("/records/1/delete", &[("current", "1")]).is(303);
    let page = visitor.get("/records/1").is(404).body;
    assert!(page.contains("Record 1 is deleted") && !page.contains("Water"));
    visitor.get("/records/1/download/json").is(404);
    visitor.post("/records/1/restore", &[("version", "1"), ("current", "2")]).is(303);
    visitor.get("/records/1").is(200);
}

#[test]
fn an_item_needs_more_than_the_library_that_the_form_fills_in() {
    let server = Server::start();
    server.new_bib(OWNER, "", &titled("Water")).biblionumber();
    let visitor = Visitor::logged_in(&server, OWNER);
    let empty = visitor.post("/records/1/items", &[("a", "710100"), ("p", " ")]).is(400);
    assert_contains(&empty.body, "The item is empty");
    visitor.post("/records/1/items", &[("a", "710100"), ("o", "A 1")]).is(303);
}
