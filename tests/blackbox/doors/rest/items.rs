//! Items, for staff and for the public.

use serde_json::json;

use super::{MARCXML, anonymous, call, call_as, column, create, get, get_as, send_json};
use crate::support::records::{local, marc21, titled};
use crate::support::{OWNER, READER, STRANGER, Server, assert_contains, encode};

#[test]
fn an_item_is_added_changed_and_deleted_each_as_a_version() {
    let server = Server::start();
    create(&server, &titled("Café"));
    let sent = json!({"external_id": "B1", "home_library_id": "CPL", "purchase_price": 19.5, "lost_status": 1});
    let added = send_json(call(&server, "POST", "/biblios/1/items"), &sent).is(201);
    assert!(added.header("location").unwrap().ends_with("/api/v1/biblios/1/items/1"));
    let item = added.json();
    for (name, value) in sent.as_object().unwrap() {
        assert_eq!(&item[name], value);
    }
    assert_eq!(
        (&item["item_id"], &item["biblio_id"], &item["withdrawn"]),
        (&json!(1), &json!(1), &json!(0))
    );
    for path in ["/biblios/1/items/1", "/items/1"] {
        assert_eq!(get(&server, path).json(), item);
    }
    for path in ["/biblios/1/items", "/items?external_id=B1&_match=exact"] {
        assert_eq!(get(&server, path).json(), json!([item]));
    }
    assert_eq!(get_as(&server, "/biblios/1", MARCXML).subfield("952", "p"), None);

    let change = json!({"external_id": "B2", "lost_status": null, "callnumber": "99.4"});
    send_json(call(&server, "PUT", "/biblios/1/items/1"), &change).is(200);
    let fields = server.bib(OWNER, "GET", "1?items=1").send().fields();
    assert!(fields.contains(&"952    $pB2$aCPL$g19.5$o99.4$91".into()), "{fields:?}");
    assert_eq!(get(&server, "/items?external_id=B1").json(), json!([]));

    assert_eq!(
        call(&server, "DELETE", "/biblios/1").send().is(409).json()["error_code"],
        "has_items"
    );
    call(&server, "DELETE", "/items/1").send().is(204);
    for (method, path) in
        [("GET", "/items/1"), ("DELETE", "/biblios/1/items/1"), ("PUT", "/biblios/1/items/1")]
    {
        assert_eq!(
            send_json(call(&server, method, path), &json!({})).is(404).json()["error"],
            "Item not found"
        );
    }
    assert_eq!(column(get(&server, "/biblios/1/versions"), "items_count"), json!([0, 1, 1, 0]));
    call(&server, "DELETE", "/biblios/1").send().is(204);
    send_json(call(&server, "POST", "/biblios/1/items"), &sent).is(404);
}

#[test]
fn barcodes_ownership_and_etags_hold_for_items() {
    let server = Server::start();
    create(&server, &marc21(&["245 10 $aOne", "952    $pB1"]));
    create(&server, &local("x1", "710100", &["952 00 $pB2"]));
    let taken = json!({"external_id": "B1"});
    for (method, path) in
        [("POST", "/biblios/1/items"), ("POST", "/biblios/2/items"), ("PUT", "/biblios/2/items/2")]
    {
        assert_eq!(
            send_json(call(&server, method, path), &taken).is(409).json()["error"],
            "Duplicate barcode."
        );
    }
    for (method, path) in [
        ("POST", "/biblios/1/items"),
        ("PUT", "/biblios/1/items/1"),
        ("DELETE", "/biblios/1/items/1"),
        ("DELETE", "/items/1"),
    ] {
        send_json(call_as(&server, STRANGER, method, path), &json!({})).is(403);
        send_json(call_as(&server, READER, method, path), &json!({})).is(403);
        send_json(call(&server, method, path).header("If-Match", "\"1-7\""), &json!({})).is(412);
    }
    call(&server, "DELETE", "/biblios/2/items/1").send().is(404);
    call(&server, "DELETE", "/biblios/1/items/1").header("If-Match", "\"1-1\"").send().is(204);
    send_json(call(&server, "PUT", "/biblios/2/items/2"), &taken).is(200);
}

#[test]
fn an_item_that_is_sent_back_keeps_what_json_cannot_show() {
    let server = Server::start();
    let odd = "952    $g199.00$vkr. 50$dlast year$zOne$zTwo$kunmapped$0no";
    create(&server, &marc21(&["245 10 $aOne", odd]));
    let mut item = get(&server, "/items/1").json();
    assert_eq!(
        (&item["public_notes"], &item["replacement_price"]),
        (&json!("One | Two"), &json!(null))
    );
    item["location"] = "Attic".into();
    item["purchase_price"] = 199.into();
    send_json(call(&server, "PUT", "/biblios/1/items/1"), &item).is(200);
    let fields = get_as(&server, "/biblios/1?items=1", MARCXML).fields();
    assert!(fields.contains(&format!("{odd}$cAttic$91")), "{fields:?}");
}

#[test]
fn a_faulty_item_is_refused_with_the_place() {
    let server = Server::start();
    create(&server, &titled("One"));
    for (item, place) in [
        (json!({"barcode": "B1"}), "/body"),
        (json!([]), "/body"),
        (json!({"lost_status": "very"}), "/body/lost_status"),
        (json!({"purchase_price": "NaN"}), "/body/purchase_price"),
        (json!({"acquisition_date": "2026-02-30"}), "/body/acquisition_date"),
        (json!({"callnumber": "a\u{1F}b"}), "/body/callnumber"),
        (json!({"callnumber": {}}), "/body/callnumber"),
    ] {
        let reply = send_json(call(&server, "POST", "/biblios/1/items"), &item).is(400);
        assert_eq!(reply.json()["errors"][0]["path"], place);
    }
    assert_eq!(get(&server, "/biblios/1/items").json(), json!([]));
}

#[test]
fn items_that_arrive_together_are_all_kept() {
    let server = Server::start();
    create(&server, &titled("One"));
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope
                .spawn(|| send_json(call(&server, "POST", "/biblios/1/items"), &json!({})).is(201));
        }
    });
    assert_eq!(
        column(get(&server, "/biblios/1/items"), "item_id"),
        json!([1, 2, 3, 4, 5, 6, 7, 8])
    );
}

#[test]
fn the_public_learns_nothing_of_purchases_or_internal_notes() {
    let server = Server::start();
    // Values that the reply's own timestamp cannot hold.
    let item = "952    $pB1$d1901-01-01$eSECRET$g77.5$v88.5$w1902-01-01$xSECRET$zOn display";
    create(&server, &marc21(&["245 10 $aOne", item, "952    $pB2$g1"]));
    let public = |path: &str| anonymous(&server, "GET", &format!("/public/biblios/1{path}"));
    for reply in
        [public("/items").send(), public("?items=1").send(), public("/items").basic(OWNER).send()]
    {
        assert_contains(&reply.body, "On display");
        for secret in
            ["SECRET", "77.5", "88.5", "1901-", "1902-", "purchase_price", "internal_notes"]
        {
            assert!(!reply.body.contains(secret), "{secret} in {}", reply.body);
        }
    }
    let by_price = format!("q={}", encode(r#"{"purchase_price":{">":5}}"#));
    for query in
        [&by_price, "_order_by=purchase_price", "_order_by=me.internal_notes", "internal_notes=S"]
    {
        public(&format!("/items?{query}")).send().is(400);
    }
    assert_eq!(column(public("/items?_order_by=-external_id").send(), "item_id"), json!([2, 1]));
    assert_eq!(
        column(get(&server, &format!("/biblios/1/items?{by_price}")), "item_id"),
        json!([1])
    );
    public("").header("Accept", "application/json").send().is(406);
    anonymous(&server, "GET", "/public/biblios/2").send().is(404);
}
