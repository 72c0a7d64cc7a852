//! What a script that was written for a whole Koha site calls.

use serde_json::{Value, json};

use super::{MARC_IN_JSON, MARCXML, call, call_as, column, create, get, get_as, send_json};
use crate::support::records::{marc21, titled};
use crate::support::{ADMIN, OWNER, STRANGER, Server, encode};

/// Records 1 and 2, with the items 1 and 3, and 2.
fn stocked() -> Server {
    let server = Server::start();
    create(&server, &marc21(&["245 10 $aOne", "942    $cBK", "952    $pB1$oZ"]));
    create(&server, &marc21(&["245 10 $aTwo", "952    $pB10$oA"]));
    send_json(call(&server, "POST", "/biblios/1/items"), &json!({"callnumber": "M"})).is(201);
    server
}

#[test]
fn an_item_from_a_current_koha_is_posted_as_it_was_fetched() {
    let server = stocked();
    let kept = json!({
        "external_id": "B5", "permanent_location": "GEN", "bookable": true, "localuse": 2,
        "exclude_from_local_holds_priority": false, "lost_date": "2026-01-31T10:00:00+01:00",
        "damaged_date": null, "withdrawn_date": null, "new_status": "new", "extended_subfields": null,
        "last_seen_date": "2026-01-31T10:00:00+01:00", "shelving_control_number": 4,
    });
    let mut sent = json!({
        "item_id": 99, "biblio_id": 77, "effective_item_type_id": "CD", "_strings": {"location": {}},
        "effective_not_for_loan_status": 0, "effective_bookable": true, "return_claims": [],
    });
    sent.as_object_mut().unwrap().extend(kept.as_object().unwrap().clone());
    send_json(call(&server, "POST", "/biblios/1/items"), &sent).is(201);
    let as_marc = server.bib(OWNER, "GET", "1?items=1").send();
    let field = "952    $pB5$r2026-01-31T10:00:00+01:00$j4$94";
    assert!(as_marc.fields().contains(&field.into()), "{:?}", as_marc.fields());
    server.bib(OWNER, "POST", "1?items=1").xml(as_marc.record()).send().biblionumber();
    let item = get(&server, "/items/4").json();
    for (name, value) in kept.as_object().unwrap() {
        assert_eq!(&item[name], value, "{name}");
    }
    assert_eq!(item["effective_item_type_id"], "BK");
    send_json(call(&server, "PUT", "/biblios/1/items/4"), &json!({"bookable": "maybe"})).is(400);
}

#[test]
fn all_items_are_listed_paged_filtered_and_embedded() {
    let server = stocked();
    let q = |filter: Value| format!("q={}", encode(&filter.to_string()));
    for (query, expected) in [
        (String::new(), json!([1, 2, 3])),
        ("_per_page=2&_page=2".into(), json!([3])),
        ("_order_by=-item_id".into(), json!([3, 2, 1])),
        ("_order_by=callnumber".into(), json!([2, 3, 1])),
        ("external_id=B1".into(), json!([1])),
        ("external_id=B1&_match=starts_with".into(), json!([1, 2])),
        (format!("external_id=B1&{}", q(json!({"callnumber": "A"}))), json!([])),
        (q(json!({"biblio_id": 1})), json!([1, 3])),
        (q(json!({"item_id": {">": 1}})), json!([2, 3])),
        (q(json!({"item_id": [3, 2, 9], "callnumber": "m"})), json!([3])),
        (q(json!({"external_id": "b1"})), json!([1])),
        (q(json!({"external_id": ["B10", "B1", "B2"]})), json!([1, 2])),
        (q(json!({"external_id": ["B10", null]})), json!([2, 3])),
        (q(json!({"external_id": "B*"})), json!([])),
        (q(json!({"callnumber": {"<": "N"}})), json!([2, 3])),
    ] {
        let reply = get(&server, &format!("/items?{query}"));
        assert_eq!(reply.header("x-base-total-count"), Some("3"));
        assert_eq!(column(reply, "item_id"), expected, "{query}");
    }
    let embedding =
        |path, name| call(&server, "GET", path).header("x-koha-embed", name).send().json();
    assert_eq!(embedding("/biblios/1", "items")["items"], get(&server, "/biblios/1/items").json());
    assert_eq!(embedding("/biblios", "holds, items")[1]["items"][0]["item_id"], 2);
    assert_eq!(embedding("/items", "biblio")[1]["biblio"]["title"], "Two");
    assert_eq!(embedding("/biblios/1/items", "biblio")[1]["biblio"]["title"], "One");
    let counted = embedding("/biblios/1", "items+count");
    assert_eq!((&counted["items_count"], counted.get("items")), (&json!(2), None));
    assert_eq!(get(&server, "/biblios/1").json().get("items"), None);
    call(&server, "DELETE", "/items/2").send().is(204);
    assert_eq!(column(get(&server, "/items"), "item_id"), json!([1, 3]));
}

#[test]
fn a_filter_finds_a_barcode_of_any_form_also_on_a_suppressed_record() {
    let server = Server::start();
    let barcodes = ["0012", "12", "CPL-00.7/a_b", "-", "Æ 1", "and", &"9".repeat(300)];
    let items = barcodes.map(|barcode| format!("952    $p{barcode}"));
    create(&server, &marc21(&[&["245 10 $aOne".into(), "942    $n1".into()], &items[..]].concat()));
    for barcode in barcodes {
        let filter = encode(&json!({"external_id": barcode}).to_string());
        let found = get(&server, &format!("/items?q={filter}"));
        assert_eq!(column(found, "external_id"), json!([barcode]));
    }
}

#[test]
fn a_merge_moves_the_items_and_leaves_a_deleted_record_or_does_nothing() {
    let server = stocked();
    let theirs = server.new_bib(STRANGER, "", &titled("Theirs")).biblionumber();
    let merge = |login, order: Value| {
        send_json(call_as(&server, login, "POST", "/biblios/1/merge"), &order)
    };
    let with_title = |tag: &str| {
        let field = json!({tag: {"ind1": "1", "ind2": "0", "subfields": [{"a": "Both"}]}});
        let record = json!({"leader": "00000nam a2200000 a 4500", "fields": [field]});
        json!({"biblio_id_to_merge": 2, "rules": "override_ext", "datarecord": record})
    };
    for (login, order, status) in [
        (OWNER, json!({"biblio_id_to_merge": 1}), 400),
        (OWNER, json!({"biblio_id_to_merge": 9}), 404),
        (OWNER, json!({"biblio_id_to_merge": theirs}), 403),
        (STRANGER, json!({"biblio_id_to_merge": theirs}), 403),
        (ADMIN, json!({"biblio_id_to_merge": theirs}), 400),
        (OWNER, json!({"biblio_id_to_merge": 2, "rules": "override_ext"}), 404),
        (OWNER, json!({}), 400),
        (OWNER, with_title("246"), 422),
    ] {
        merge(login, order).is(status);
    }
    assert_eq!(column(get(&server, "/items"), "biblio_id"), json!([1, 2, 1]));
    assert_eq!(get(&server, "/deleted/biblios").json(), json!([]));

    let merged = merge(OWNER, with_title("245")).is(200);
    assert_eq!(merged.header("content-type"), Some(MARC_IN_JSON));
    assert_eq!(merged.json()["fields"][1]["245"]["subfields"][0]["a"], "Both");
    assert_eq!(column(get(&server, "/items?external_id=B10"), "biblio_id"), json!([1]));
    let last = create(&server, &marc21(&["245 10 $aLast", "952    $pB4"]));
    merge(OWNER, json!({"biblio_id_to_merge": last.to_string()})).is(200);
    assert_eq!(column(get(&server, "/items"), "biblio_id"), json!([1, 1, 1, 1]));
    assert_eq!(get(&server, "/biblios/1").json()["title"], "Both");

    let since = encode(r#"{"deleted_on": {">": "2020-01-01"}}"#);
    for query in [String::new(), format!("q={since}&_order_by=-title")] {
        let listed = get(&server, &format!("/deleted/biblios?{query}"));
        assert_eq!(column(listed, "title"), json!(["Two", "Last"]));
    }
    let gone = get(&server, "/deleted/biblios/2").is(200).json();
    assert_eq!(gone["deleted_on"], gone["timestamp"]);
    assert_eq!(&get_as(&server, "/deleted/biblios/2", MARCXML).text("leader")[5..6], "d");
    get(&server, "/deleted/biblios/1").is(404);
    server.run(&["check"], b"").ok();
}

#[test]
fn libraries_and_item_types_are_listed() {
    let server = Server::configured("[library-names]\nCPL = \"Centerville\"", &[]);
    let ids = column(get(&server, "/libraries"), "library_id");
    assert_eq!(ids, json!(["010100", "710100", "761500", "CPL"]));
    let branch = json!({"library_id": "CPL", "name": "Centerville"});
    assert_eq!(get(&server, "/libraries?name=center").json(), json!([branch]));
    assert_eq!(get(&server, "/libraries/CPL").json(), branch);
    get(&server, "/libraries/MPL").is(404);
    assert_eq!(
        column(get(&server, "/item_types?_per_page=2"), "item_type_id"),
        json!(["BK", "CF"])
    );
}

#[test]
fn each_format_has_its_own_etag_and_any_of_them_names_the_version() {
    let server = stocked();
    let ways = [("", "application/json"), ("", MARCXML), ("?items=1", MARCXML), ("", "text/plain")];
    let ways = ways.map(|(query, media_type)| {
        call(&server, "GET", &format!("/biblios/2{query}")).header("Accept", media_type)
    });
    let tags = ways.each_ref().map(|way| way.send().header("etag").unwrap().to_owned());
    for (way, own) in ways.iter().zip(&tags) {
        let status = |tag: &str| way.clone().header("If-None-Match", tag).send().status;
        assert_eq!(tags.iter().filter(|tag| status(tag) == 304).collect::<Vec<_>>(), [own]);
        let by_proxy = format!("W/{}-gzip\"", own.trim_end_matches('"'));
        assert_eq!([status("\"2-1\""), status(&by_proxy), status("\"2-2\"")], [304, 304, 200]);
    }
    let put = |name, tag: &str| {
        call(&server, "PUT", "/biblios/2")
            .header(name, tag)
            .body(MARCXML, titled("New"))
            .send()
            .status
    };
    assert_eq!([put("If-None-Match", "*"), put("If-None-Match", &tags[0])], [412, 412]);
    server.bib(OWNER, "POST", 2).header("If-None-Match", "*").xml(titled("New")).send().is(412);
    assert_eq!([put("If-Match", &tags[2]), put("If-Match", &tags[2])], [200, 412]);
    assert_eq!(put("If-None-Match", &tags[0]), 200);
}

#[test]
fn a_finding_does_not_repeat_a_tag_of_any_length() {
    let server = Server::start();
    let record = marc21(&["245 10 $aOne".into(), format!("{}    $aA", "5".repeat(5000))]);
    let checked = call(&server, "POST", "/validate").body(MARCXML, &record).send().is(200).json();
    let tags = checked["findings"].as_array().unwrap().iter().map(|finding| &finding["tag"]);
    assert_eq!(tags.filter_map(Value::as_str).max().unwrap(), "5".repeat(20));
    let through_svc = server.new_bib(OWNER, "", &record).is(422).texts("tag");
    assert_eq!(through_svc.iter().max().unwrap(), &"5".repeat(20));
}
