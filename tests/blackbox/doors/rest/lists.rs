//! Paging, filtering and ordering.

use serde_json::{Value, json};

use super::{MARCXML, call, column, create, get, send_json};
use crate::support::records::{marc21, titled};
use crate::support::{Reply, Server, assert_contains, encode, eventually};

fn library() -> Server {
    let server = Server::start();
    for fields in [
        &["100 1  $aWall, Larry", "245 10 $aPerl", "260    $c2000", "020    $a0596000278"][..],
        &["100 1  $aØrsted, H.C.", "245 10 $aÅnden i naturen", "260    $c1850"],
        &["245 10 $a100% cats", "260    $c2010"],
        &["100 1  $aWall, Larry", "245 10 $aCafe\u{301} cats"],
        &["245 10 $aDeleted cats"],
        &["100 1  $aAustin, Jo", "245 10 $aperl_6", "260    $c2010"],
    ] {
        create(&server, &marc21(fields));
    }
    call(&server, "DELETE", "/biblios/5").send().is(204);
    server
}

fn ids(server: &Server, query: &str) -> Value {
    column(get(server, &format!("/biblios?{query}")), "biblio_id")
}

fn link(reply: &Reply, relation: &str) -> Option<String> {
    let links = reply.headers.iter().filter(|(name, _)| name.eq_ignore_ascii_case("link"));
    let ending = format!(">; rel=\"{relation}\"");
    links
        .filter_map(|(_, link)| link.strip_suffix(&ending)?.split_once("/api/v1"))
        .next()
        .map(|it| it.1.into())
}

#[test]
fn links_lead_through_every_page_past_deleted_records() {
    let server = Server::start();
    assert_eq!(link(&get(&server, "/biblios"), "last").unwrap(), "/biblios?_page=1&_per_page=20");
    for number in 1..=27 {
        create(&server, &titled(&format!("Title {number:02}")));
    }
    let deleted = [1, 2, 9, 10, 27];
    for number in deleted {
        call(&server, "DELETE", &format!("/biblios/{number}")).send().is(204);
    }
    let live: Vec<u64> = (1..=27).filter(|number| !deleted.contains(number)).collect();
    let reversed: Vec<_> = live.iter().copied().rev().collect();
    assert_eq!(ids(&server, ""), json!(live[..20]));
    assert_eq!(ids(&server, "_per_page=-1&_page=3"), json!(live));
    assert_eq!(ids(&server, "_page=18446744073709551615"), json!([]));
    for (order, expected) in
        [("", &live), ("-biblio_id", &reversed), ("-title", &reversed), ("author", &live)]
    {
        let (mut next, mut seen) =
            (Some(format!("/biblios?_per_page=5&_order_by={order}")), Vec::new());
        while let Some(path) = next {
            let page = get(&server, &path);
            assert_eq!(page.header("x-total-count"), Some("22"));
            assert_eq!(link(&page, "prev").is_some(), !seen.is_empty());
            assert_contains(&link(&page, "last").unwrap(), "_page=5&");
            next = link(&page, "next");
            seen.extend(column(page, "biblio_id").as_array().unwrap().clone());
        }
        assert_eq!(json!(seen), json!(expected), "{order}");
    }
    for faulty in
        ["_per_page=0", "_per_page=-2", "_page=0", "_page=x", "_order_by=nope", "_match=near"]
    {
        get(&server, &format!("/biblios?{faulty}")).is(400);
    }
}

#[test]
fn q_filters_as_kohas_does() {
    let server = library();
    for (query, expected) in [
        (json!({}), json!([1, 2, 3, 4, 6])),
        (json!({"title": "PERL"}), json!([1])),
        (json!({"me.title": {"like": "%cats"}}), json!([3, 4])),
        (json!({"title": {"-like": "café%"}}), json!([4])),
        (json!({"title": "CAFE CATS"}), json!([4])),
        (json!({"title": "Anden i naturen"}), json!([])),
        (json!({"title": {"-like": "ånden _ %"}}), json!([2])),
        (json!({"title": {"-like": "%\\%%"}}), json!([3])),
        (json!({"title": {"-not_like": "%cats"}}), json!([1, 2, 6])),
        (json!({"title": {"-like": ["perl%", "100%"]}}), json!([1, 3, 6])),
        (json!({"title": ["-and", {"-like": "p%"}, {"-like": "%6"}]}), json!([6])),
        (json!({"author": null}), json!([3])),
        (json!({"author": {"!=": null}}), json!([1, 2, 4, 6])),
        (json!({"author": {"!=": "wall, larry"}}), json!([2, 6])),
        (json!({"author": "Wall, Larry", "copyright_date": "2000"}), json!([1])),
        (json!({"copyright_date": {">": 900, "<": 2010}}), json!([1, 2])),
        (json!({"copyright_date": {"-between": [2000, 2010]}}), json!([1, 3, 6])),
        (json!({"copyright_date": {"-not_in": [2010]}}), json!([1, 2])),
        (json!([{"biblio_id": 2}, {"title": "perl"}]), json!([1, 2])),
        (json!({"-or": {"biblio_id": 2, "title": "perl"}}), json!([1, 2])),
        (json!({"-and": [{"copyright_date": 2010}, {"-not": {"author": null}}]}), json!([6])),
        (json!({"biblio_id": [6, "5", 1, 99, -1]}), json!([1, 6])),
        (json!({"biblio_id": {"-in": []}}), json!([])),
        (json!({"biblio_id": {">=": 4}}), json!([4, 6])),
        (json!({"isbn": "0596000278"}), json!([1])),
        (json!({"isbn": ["0596000278", null]}), json!([1, 2, 3, 4, 6])),
        (json!({"timestamp": {">": "2020-01-01"}, "library_id": 710100}), json!([1, 2, 3, 4, 6])),
        (json!({"timestamp": {"<": "2020-01-01T12:00:00+02:00"}}), json!([])),
    ] {
        let reply = get(&server, &format!("/biblios?q={}", encode(&query.to_string())));
        let total = expected.as_array().unwrap().len().to_string();
        assert_eq!(reply.header("x-total-count"), Some(total.as_str()), "{query}: {}", reply.body);
        assert_eq!(reply.header("x-base-total-count"), Some("5"));
        assert_eq!(column(reply, "biblio_id"), expected, "{query}");
    }
}

#[test]
fn filters_from_every_place_are_joined() {
    let server = library();
    let in_url = encode(r#"{"biblio_id":{">":1}}"#);
    let request = call(&server, "GET", &format!("/biblios?q%5B%5D={in_url}&title=A"))
        .header("x-koha-query", r#"{"biblio_id":{"!=":2}}"#);
    assert_eq!(column(send_json(request, &json!({"author": null})), "biblio_id"), json!([3]));
    assert_eq!(ids(&server, "title=l_"), json!([6]));
    assert_eq!(ids(&server, "title=perl&_match=starts_with"), json!([1, 6]));
    assert_eq!(ids(&server, "title=perl&_match=exact"), json!([1]));
    assert_eq!(ids(&server, "title=l&_match=ends_with"), json!([1]));
}

#[test]
fn cql_searches_and_goes_with_filters_orders_and_pages() {
    let server = library();
    let search = |cql: &str, more: &str| ids(&server, &format!("cql={}{more}", encode(cql)));
    eventually("the index", || search("title=cats", "") == json!([3, 4]));
    assert_eq!(
        search("cats or perl sortby title/sort.descending", "&_per_page=2&_page=2"),
        json!([4, 3])
    );
    assert_eq!(search("cats or perl sortby title", "&_order_by=-biblio_id"), json!([6, 4, 3, 1]));
    assert_eq!(search("cats or perl", "&author=wall&_order_by=title"), json!([4, 1]));
    let counted = get(&server, "/biblios?cql=cats&_per_page=1");
    assert_eq!(counted.header("x-total-count"), Some("2"));
    assert_eq!(link(&counted, "next").unwrap(), "/biblios?cql=cats&_page=2&_per_page=1");
    assert_eq!(get(&server, "/biblios?cql=nope%3Dx").is(400).json()["errors"][0]["path"], "/cql");
}

#[test]
fn rows_are_ordered_by_several_properties() {
    let server = library();
    assert_eq!(ids(&server, "_order_by=-copyright_date,-title"), json!([6, 3, 1, 2, 4]));
    assert_eq!(ids(&server, "_order_by=+me.author&_order_by=-biblio_id"), json!([3, 6, 4, 1, 2]));
}

#[test]
fn a_faulty_filter_is_refused_with_its_cause() {
    let server = library();
    let many = Value::from(vec![json!({"title": "x"}); 101]).to_string();
    for (query, cause) in [
        ("cats", "not JSON"),
        ("3", "a filter is an object"),
        (r#"{"titel":"x"}"#, "no property"),
        (r#"{"title":{"~":"x"}}"#, "not an operator"),
        (r#"{"biblio_id":"x"}"#, "cannot be compared"),
        (r#"{"timestamp":{">":"soon"}}"#, "cannot be compared"),
        (r#"{"version":{"-between":[1]}}"#, "two values"),
        (&"[".repeat(2000), "not JSON"),
        (&many, "limit is 100 conditions"),
    ] {
        assert_contains(
            &get(&server, &format!("/biblios?q={}", encode(query))).is(400).body,
            cause,
        );
    }
}

#[test]
fn a_page_past_the_limit_is_refused_and_never_cut_short() {
    let server = Server::start();
    let mut fields = vec!["245 10 $aMany copies"];
    fields.extend(["952    $yBK"; 10_001]);
    call(&server, "POST", "/biblios?items=1").body(MARCXML, marc21(&fields)).send().is(200);
    assert_contains(
        &get(&server, "/biblios/1/items?_per_page=-1").is(400).body,
        "at most 10000 rows",
    );
    let last = get(&server, "/biblios/1/items?_per_page=10000&_page=2");
    assert_eq!(column(last, "item_id"), json!([10_001]));
}

#[test]
fn a_filter_that_the_index_narrows_finds_what_reading_every_record_finds() {
    let server = Server::start();
    for (title, author) in [
        ("Sea-salt", "O'Neil"),
        ("Seasalt café", "Neil"),
        ("SEA SALT", "Ørsted"),
        ("燈塔 5%", "de la Mare"),
    ] {
        let fields = [format!("100 1  $a{author}"), format!("245 10 $a{title}")];
        server
            .new_bib(crate::support::OWNER, "", &crate::support::records::marc21(&fields))
            .biblionumber();
    }
    let list = |query: &serde_json::Value| {
        let call = call(&server, "GET", "/biblios").header("Accept", "application/json");
        call.body("application/json", query.to_string()).send().is(200).body
    };
    let patterns = [
        "%ea-sa%", "sea%", "%alt", "%café", "%cafe", "s_a%", "%塔%", "%5\\%", "%'n%", "ør%",
        "% la %",
    ];
    let mut found = 0;
    for (property, pattern) in
        ["title", "author"].into_iter().flat_map(|it| patterns.map(|pattern| (it, pattern)))
    {
        let narrowed = serde_json::json!({property: {"-like": pattern}});
        // No index can narrow by the notes, so every record is read.
        let unnarrowed = serde_json::json!([narrowed, {"notes": "nowhere"}]);
        assert_eq!(list(&narrowed), list(&unnarrowed), "{narrowed}");
        found += usize::from(list(&narrowed) != "[]");
    }
    assert!(found >= 10, "{found}");
}
