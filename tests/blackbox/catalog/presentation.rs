//! Enrichments and volumes are shown and found with what they borrow from other records.

use serde_json::{Value, json};

use crate::support::records::danmarc;
use crate::support::{ADMIN, OWNER, Server, assert_contains, encode, eventually};

fn record(library: &str, id: &str, fields: &[&str]) -> String {
    let own = format!("001 00 $a{id}$b{library}");
    let owner: &[&str] = if library == "870970" { &["996 00 $a761500"] } else { &[] };
    danmarc(&[&[own.as_str()], fields, owner].concat())
}

fn store(server: &Server, library: &str, id: &str, fields: &[&str]) -> u64 {
    server.new_bib(ADMIN, "?override=1", &record(library, id, fields)).biblionumber()
}

fn replace(server: &Server, number: u64, record: String) {
    server.bib(ADMIN, "POST", format!("{number}?override=1")).xml(record).send().biblionumber();
}

fn rows(server: &Server, query: &str) -> Vec<Value> {
    let call = server.get(&format!("/api/v1/biblios?{query}")).basic(OWNER);
    call.header("Accept", "application/json").send().is(200).json().as_array().unwrap().clone()
}

#[track_caller]
fn assert_finds(server: &Server, cql: &str, numbers: &[u64]) {
    let found = || {
        rows(server, &format!("cql={}", encode(cql)))
            .into_iter()
            .map(|row| row["biblio_id"].as_u64().unwrap())
    };
    eventually(&format!("{cql} to find {numbers:?}"), || found().eq(numbers.iter().copied()));
}

fn page(server: &Server, path: &str) -> String {
    server.get(path).send().is(200).body
}

#[test]
fn an_enrichment_is_shown_and_found_as_its_library_sees_it() {
    let server = Server::start();
    let book = |title| ["021 00 $e9788702074062", "100 00 $aBlixen$hKaren", title];
    store(&server, "870970", "1", &book("245 00 $aVintereventyr"));
    store(&server, "710100", "1", &["512 00 $aSigneret"]);
    store(&server, "773000", "1", &["245 00 $aEgen titel"]);
    assert_finds(&server, "title=vintereventyr", &[1, 2]);
    assert_finds(&server, "author=blixen and signeret", &[2]);
    let by_isbn = rows(&server, "isbn=9788702074062&_match=exact");
    assert_eq!(
        by_isbn.iter().map(|row| &row["title"]).collect::<Vec<_>>(),
        ["Vintereventyr", "Vintereventyr", "Egen titel"]
    );
    let row = server.get("/api/v1/biblios/2").basic(OWNER).header("Accept", "application/json");
    let before = row.send();
    assert_eq!([&before.json()["author"], &before.json()["notes"]], ["Blixen, Karen", "Signeret"]);

    replace(&server, 1, record("870970", "1", &book("245 00 $aSidste fortællinger")));
    assert_finds(&server, "title=fortællinger", &[1, 2]);
    assert_finds(&server, "title=vintereventyr", &[]);
    let again = row.header("If-None-Match", before.header("etag").unwrap()).send().is(200);
    assert_eq!(again.json()["title"], "Sidste fortællinger");
    assert_eq!(rows(&server, "title=Sidste&library_id=710100").len(), 1);
    let sru = "/biblios?version=1.2&operation=searchRetrieve&maximumRecords=5&query=signeret";
    for path in ["/records/2", "/search?q=signeret", sru] {
        assert_contains(&page(&server, path), "Sidste fortællinger");
    }
    assert_contains(&page(&server, "/records/2"), "href=\"/records/1\"");
    let as_marc =
        server.get("/api/v1/biblios/2").basic(OWNER).header("Accept", "application/marcxml+xml");
    for to_edit in [server.bib(OWNER, "GET", 2).send(), as_marc.send()] {
        assert_eq!(to_edit.fields()[1..], ["512 00 $aSigneret"]);
    }
}

#[test]
fn a_school_is_found_by_the_shared_enrichment_while_that_is_live() {
    let server = Server::start();
    store(&server, "870970", "1", &["245 00 $aBog"]);
    store(&server, "300101", "1", &["512 00 $aEgen"]);
    assert_finds(&server, "egen", &[2]);
    store(&server, "300000", "1", &["512 00 $aKlassesæt"]);
    assert_finds(&server, "klassesæt", &[2, 3]);
    server.bib(ADMIN, "DELETE", 3).send().is(200);
    assert_finds(&server, "klassesæt", &[]);
}

#[test]
fn a_volume_is_found_and_listed_by_its_heads_title_and_author() {
    let server = Server::start();
    let head = |title| ["004 00 $rn$ah", "100 00 $aHolberg$hLudvig", title];
    store(&server, "870970", "h", &head("245 00 $aVærker$eLudvig Holberg"));
    store(&server, "870970", "s", &["004 00 $rn$as", "014 00 $ah", "245 00 $nDel 1$aKomedier"]);
    store(&server, "870970", "b", &["004 00 $rn$ab", "014 00 $as", "245 00 $g2$aJeppe"]);
    store(&server, "710100", "b", &["512 00 $aSlidt"]);
    assert_finds(&server, "title=værker and author=holberg", &[1, 2, 3, 4]);
    assert_finds(&server, "title=komedier and title=jeppe", &[3, 4]);
    let row = &rows(&server, "cql=rec.id%3D3")[0];
    assert_eq!(
        json!(["title", "part_number", "part_name", "author"].map(|key| &row[key])),
        json!(["Værker", "2 | Del 1", "Komedier | Jeppe", "Holberg, Ludvig"])
    );
    let dublin_core = "/biblios?version=1.2&operation=searchRetrieve&maximumRecords=5&recordSchema=dc&query=slidt";
    for list in ["/search?q=slidt", dublin_core].map(|path| page(&server, path)) {
        ["Værker", "Jeppe", "Holberg"].iter().for_each(|word| assert_contains(&list, word));
    }
    assert_eq!(server.bib(OWNER, "GET", 3).send().subfield("245", "a").unwrap(), "Jeppe");

    replace(&server, 1, record("870970", "h", &head("245 00 $aSkrifter")));
    assert_finds(&server, "title=skrifter", &[1, 2, 3, 4]);
    store(&server, "710100", "h", &["245 00 $aHolbergiana"]);
    assert_finds(&server, "title=holbergiana", &[4, 5]);
    assert_finds(&server, "title=skrifter", &[1, 2, 3]);
}

#[test]
fn the_index_follows_a_change_of_a_librarys_rights() {
    let (data, config) = (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
    let server = Server::on(data.path(), &[]);
    store(&server, "870970", "1", &["245 00 $aFælles"]);
    store(&server, "820010", "1", &["512 00 $aEgen"]);
    assert_finds(&server, "title=fælles", &[1, 2]);
    server.stop("TERM");
    std::fs::write(&config, "[libraries.820010]\ntemplate-set = \"ffu\"\nrights = []\n").unwrap();
    let server = Server::on(data.path(), &["--config", config.path().to_str().unwrap()]);
    assert_finds(&server, "title=fælles", &[1]);
}
