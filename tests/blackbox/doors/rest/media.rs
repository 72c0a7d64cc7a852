//! Accept, Content-Type, flavours, and the flat row.

use serde_json::{Value, json};

use super::{ISO_2709, MARC_IN_JSON, MARCXML, call, create, get, get_as, post};
use crate::support::records::{self, bog, danmarc, local, marc21, titled};
use crate::support::{Server, assert_contains};

const ROW: &str = "application/json";
const MARCXCHANGE: &str = "application/marcxchange+xml";

fn unimarc() -> String {
    marc21(&[
        "010    $a2-07-036002-4",
        "200 1  $aL'étranger$eroman",
        "210    $aParis$cGallimard$d1972",
        "700  1 $aCamus$bAlbert",
    ])
}

#[track_caller]
fn assert_has(row: &Value, expected: Value) {
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(row.get(name), Some(value), "{name}");
    }
}

#[test]
fn text_is_not_garbled_in_any_type_alone_or_in_a_list() {
    let server = Server::start();
    create(&server, &titled("Café"));
    create(&server, &titled("Café"));
    for media_type in [ROW, MARCXML, MARC_IN_JSON, ISO_2709, "text/plain", MARCXCHANGE] {
        for (path, count) in [("/biblios/1", 1), ("/biblios", 2)] {
            let reply = get_as(&server, path, media_type).is(200);
            assert_eq!(reply.header("content-type").unwrap().split(';').next(), Some(media_type));
            assert_eq!(reply.body.matches("Café").count(), count, "{media_type} {path}");
            if media_type == ISO_2709 {
                assert_eq!(reply.body[..5].parse::<usize>().unwrap() * count, reply.bytes.len());
            }
        }
    }
    assert_contains(
        &get_as(&server, "/biblios", "text/plain").body,
        "245 10 _aCafé\n999    _c1\n       _d1\n\nLDR ",
    );
}

#[test]
fn each_flavour_comes_back_through_each_type_as_it_went_in() {
    let server = Server::start();
    let originals =
        [titled("Æbler & <pærer>"), unimarc(), local("x1", "710100", &["440 00 $aSerie$åz"])];
    for (original, flavour) in originals.iter().zip(["MARC21", "UNIMARC", "danMARC2"]) {
        let created = call(&server, "POST", "/biblios?override=1").body(MARCXML, original).send();
        let path = format!("/biblios/{}", created.is(200).json()["id"]);
        let unstamped = || {
            let mut fields = get_as(&server, &path, MARCXML).fields();
            fields.retain(|field| !field.starts_with("005") && !field.starts_with("001"));
            fields
        };
        let before = unstamped();
        for media_type in [MARCXML, MARC_IN_JSON, ISO_2709, MARCXCHANGE] {
            let stated = format!("{media_type}; Schema={}", flavour.to_lowercase());
            let fetched = get_as(&server, &path, &stated).is(200);
            assert_eq!(fetched.header("x-record-schema"), Some(flavour));
            for content_type in [media_type, &stated] {
                let put = call(&server, "PUT", &format!("{path}?override=1"));
                put.body(content_type, &fetched.bytes).send().is(200);
                assert_eq!(unstamped(), before, "{content_type}");
            }
        }
    }
    assert_contains(&get_as(&server, "/biblios/3", MARCXML).body, records::MARCXCHANGE);
    assert_eq!(get_as(&server, "/biblios", MARCXML).texts("leader").len(), 3);
    assert_eq!(
        get_as(&server, "/biblios", "application/json;schema=UNIMARC").json()[0]["biblio_id"],
        2
    );
}

#[test]
fn accept_is_negotiated() {
    let server = Server::start();
    create(&server, &titled("Café"));
    assert_eq!(get(&server, "/biblios/1").header("content-type"), Some(ROW));
    for (accept, given) in [
        ("*/*", ROW),
        ("text/html,application/xml;q=0.9,*/*;q=0.8", ROW),
        ("*/*, Application/MARC", ISO_2709),
        ("application/marc;q=0.5, application/marc-in-json;q=0.6", MARC_IN_JSON),
        ("application/marc, application/json", ISO_2709),
        ("application/json;q=0, application/*", MARCXML),
        (
            "application/marc;schema=unimarc, application/marc-in-json;schema=\"MARC21\"",
            MARC_IN_JSON,
        ),
        ("text/*", "text/plain; charset=utf-8"),
    ] {
        assert_eq!(
            get_as(&server, "/biblios/1", accept).header("content-type"),
            Some(given),
            "{accept}"
        );
    }
    for path in ["/biblios/1", "/biblios"] {
        assert_eq!(
            get_as(&server, path, "text/html").is(406).json(),
            json!([ROW, MARCXML, MARC_IN_JSON, ISO_2709, "text/plain", MARCXCHANGE])
        );
        get_as(&server, path, "application/marc; schema=NORMARC").is(406);
    }
    let converted = get_as(&server, "/biblios/1", "application/marc; schema=UNIMARC").is(406);
    assert_contains(&converted.body, "never converted");
    call(&server, "GET", "/biblios/1").header("x-record-schema", "danmarc2").send().is(406);
}

#[test]
fn a_type_or_flavour_that_does_not_fit_the_body_is_415() {
    let server = Server::start();
    let (book, danish, french) = (titled("Café"), local("x1", "710100", &[]), unimarc());
    let send = |media_type, body: &str| call(&server, "POST", "/biblios").body(media_type, body);
    for (media_type, body) in [
        ("text/plain", &book),
        (ROW, &book),
        (MARC_IN_JSON, &book),
        (ISO_2709, &book),
        ("application/marcxml+xml; schema=NORMARC", &book),
        ("application/marcxml+xml; schema=UNIMARC", &book),
        ("application/marcxml+xml; schema=MARC21", &danish),
        ("application/marcxml+xml; schema=MARC21", &french),
        ("application/marcxml+xml; schema=danMARC2", &marc21(&["001 1", "245 10 $aCafé"])),
    ] {
        assert_eq!(send(media_type, body).send().status, 415, "{media_type}");
    }
    send(MARCXML, &danish).header("x-marc-schema", "marc21").send().is(415);
    send("application/marcxml+xml;schema=marc21", &book)
        .header("x-record-schema", "UNIMARC")
        .send()
        .is(415);
    call(&server, "POST", "/biblios").send().is(415);
    for (media_type, body) in [
        (MARCXML, &book[..80]),
        (MARCXML, ""),
        (MARC_IN_JSON, "{\"fields\":3}"),
        (ISO_2709, "00026"),
    ] {
        assert_eq!(send(media_type, body).send().is(400).json()["error_code"], "unreadable_record");
    }
    assert_eq!(get(&server, "/biblios").json(), json!([]));
}

#[test]
fn a_record_too_long_for_iso_2709_is_an_error_and_stays_available() {
    let server = Server::start();
    let mut fields = vec!["245 10 $aLong".to_owned()];
    fields.extend(vec![format!("500    $a{}", "x".repeat(900)); 120]);
    create(&server, &marc21(&fields));
    for path in ["/biblios/1", "/biblios"] {
        assert_contains(
            &get_as(&server, path, ISO_2709).is(406).body,
            "record 1: the record is too long",
        );
        assert_eq!(get_as(&server, path, MARCXML).is(200).fields().len(), 123);
    }
}

#[test]
fn control_characters_and_marc_8_are_mended_and_reported() {
    let server = Server::start();
    let in_json =
        json!({"fields": [{"245": {"ind1": "1", "ind2": "0", "subfields": [{"a": "A\u{14}B"}]}}]});
    let saved = call(&server, "POST", "/biblios").body(MARC_IN_JSON, in_json.to_string()).send();
    assert_contains(&saved.is(200).json()["repairs"].to_string(), "U+0014");
    let marc_8 = b"00049nam  2200037 a 4500245001100000\x1E10\x1FaCaf\xE2e.\x1E\x1D";
    call(&server, "POST", "/biblios").body(ISO_2709, marc_8).send().is(200);
    let titles = get_as(&server, "/biblios", MARCXML).fields();
    let titles: Vec<_> = titles.iter().filter(|field| field.starts_with("245")).collect();
    assert_eq!(titles, ["245 10 $aA\u{FFFD}B", "245 10 $aCafe\u{301}."]);
}

#[test]
fn the_row_is_read_from_each_flavours_own_fields() {
    let server = Server::start();
    create(
        &server,
        &marc21(&[
            "020    $a0596000278",
            "020    $a080442957X",
            "020    $a0596000278",
            "100 1  $aWall, Larry.",
            "245 10 $aProgramming Perl :$bthird edition /",
            "264  1 $aBeijing :$bO'Reilly,$c2004, c2000.",
            "942    $cBK$s0$012",
        ]),
    );
    let row = get(&server, "/biblios/1").json();
    assert_has(
        &row,
        json!({
            "biblio_id": 1, "title": "Programming Perl :", "subtitle": "third edition /",
            "author": "Wall, Larry.", "isbn": "0596000278 | 080442957X", "publisher": "O'Reilly,",
            "copyright_date": 2000, "item_type": "BK", "serial": false, "serial_total_issues": 12,
            "issn": null, "framework_id": "", "flavour": "MARC21", "serialisation": "marcxml",
            "library_id": "710100", "version": 1,
        }),
    );
    assert!(row["timestamp"].as_str().unwrap().starts_with(row["creation_date"].as_str().unwrap()));

    call(&server, "POST", "/biblios?override=1").body(MARCXML, unimarc()).send().is(200);
    assert_has(
        &get(&server, "/biblios/2").json(),
        json!({
            "title": "L'étranger", "subtitle": "roman", "author": "Camus, Albert",
            "isbn": "2-07-036002-4", "publication_year": "1972", "flavour": "UNIMARC",
        }),
    );

    let mut fields = bog("", "710100", "Den ¤grimme ælling");
    fields.push("100 00 $aAndersen$hH.C.".into());
    post(&server, &danmarc(&fields)).is(200);
    assert_has(
        &get(&server, "/biblios/3").json(),
        json!({
            "title": "Den grimme ælling", "author": "Andersen, H.C.", "pages": "120 sider",
            "publication_place": "København", "copyright_date": 2026, "flavour": "danMARC2",
            "serialisation": "marcxchange",
        }),
    );
}
