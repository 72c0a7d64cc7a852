//! Who sees a suppressed record, and who sees what an item cost.

use crate::support::records::marc21;
use crate::support::{ADMIN, Call, Login, OWNER, READER, STRANGER, Server, encode, eventually};

fn fetch(server: &Server, path: &str, login: Option<Login>) -> crate::support::Reply {
    login.map_or_else(|| server.get(path), |login| call(server, path, login)).send()
}

fn call(server: &Server, path: &str, login: Login) -> Call {
    if path.starts_with("/records") {
        server.page(login, path)
    } else {
        server.get(path).basic(login)
    }
}

#[test]
fn a_suppressed_record_does_not_exist_without_a_login() {
    let server = Server::start();
    let save = |flag: &str| marc21(&["245 10 $aWhale", &format!("942    $n{flag}"), "952    $zA"]);
    server.new_bib(OWNER, "?items=1", &save("1")).biblionumber();
    let paths = [
        "/api/v1/public/biblios/1",
        "/api/v1/public/biblios/1/items",
        "/records/1",
        "/records/1/download/marcxml",
    ];
    for path in paths {
        assert!(!fetch(&server, path, None).is(404).body.contains("Whale"), "{path}");
        fetch(&server, path, Some(STRANGER)).is(200);
    }
    server.bib(OWNER, "POST", 1).xml(save("0")).send().biblionumber();
    for path in paths {
        fetch(&server, path, None).is(200);
    }
}

#[test]
fn purchase_data_and_internal_notes_are_for_the_items_library_and_admins() {
    let server = Server::start();
    server.new_bib(OWNER, "", &marc21(&["245 10 $aWhale"])).biblionumber();
    let record = marc21(&["245 10 $aWhale", "952    $pB1$eSECRET$g77.5$xSECRET$zOn display"]);
    server.bib(OWNER, "POST", "1?items=1").xml(record).send().biblionumber();
    let logins = [(OWNER, true), (READER, true), (ADMIN, true), (STRANGER, false)];
    for (path, media_type) in [
        ("/svc/bib/1?items=1", "text/xml"),
        ("/api/v1/biblios/1?items=1", "application/marcxml+xml"),
        ("/api/v1/biblios/1/versions/2?items=1", "text/plain"),
        ("/api/v1/biblios?items=1", "application/marc-in-json"),
        ("/api/v1/biblios", "application/json"),
        ("/api/v1/biblios/1/items", "application/json"),
        ("/api/v1/biblios/1/items/1", "application/json"),
        ("/api/v1/items", "application/json"),
        ("/api/v1/items/1", "application/json"),
        ("/api/v1/items?external_id=B1", "application/json"),
        ("/records/1/history", "text/html"),
    ] {
        for (login, sees_all) in logins {
            let call = call(&server, path, login)
                .header("Accept", media_type)
                .header("x-koha-embed", "items");
            let body = call.send().is(200).body;
            let seen = (body.contains("On display"), body.contains("SECRET"));
            assert_eq!(seen, (true, sees_all), "{path} as {login:?}");
        }
    }
    for list in ["/api/v1/items", "/api/v1/biblios/1/items"] {
        let path = format!("{list}?q={}", encode(r#"{"purchase_price": {">": 50}}"#));
        for (login, sees_all) in logins {
            let found = fetch(&server, &path, Some(login)).is(200);
            assert_eq!(found.header("x-total-count") == Some("1"), sees_all, "{list} as {login:?}");
        }
    }
}

#[test]
fn what_a_unimarc_site_has_added_to_995_is_for_its_staff() {
    let server = Server::start();
    let item = "995    $aTown hall$fB1$iSECRET$pSECRET$uOn display$xSECRET$zSECRET";
    server.new_bib(OWNER, "?items=1", &marc21(&["200 1  $aBaleine", item])).biblionumber();
    let search = "/biblios?version=1.2&query=baleine&maximumRecords=1";
    eventually("the index", || fetch(&server, search, None).text("numberOfRecords") == "1");
    for (path, login) in [
        (search, None),
        ("/oai?verb=ListRecords&metadataPrefix=marcxml", None),
        ("/api/v1/public/biblios/1?items=1", None),
        ("/records/1", None),
        ("/records/1/download/marcxml", None),
        ("/svc/bib/1?items=1", Some(STRANGER)),
    ] {
        let body = fetch(&server, path, login).is(200).body;
        let seen = ["Town hall", "On display", "SECRET"].map(|text| body.contains(text));
        assert_eq!(seen, [true, true, false], "{path}");
    }
    assert!(
        fetch(&server, "/svc/bib/1?items=1", Some(READER)).fields().contains(&format!("{item}$91"))
    );
}
