//! Requests that would keep threads or the write lock busy.

use super::{assert_builds_and_saves, assert_turned_away, await_idle, capped, fill, gauge};
use crate::support::records::marc21;
use crate::support::{OWNER, STRANGER, encode, eventually};

/// A filter that no index narrows, and that takes over a million steps on a note of 300 `a`s.
fn slow_filter() -> String {
    let like = serde_json::json!({"notes": {"-like": format!("%{}b%", "a".repeat(250))}});
    serde_json::Value::from(vec![like; 100]).to_string()
}

#[test]
fn a_search_stops_at_its_deadline() {
    let server = capped(&["--search-timeout=0.05"]);
    fill(&server, 2000, &"a".repeat(300));
    let list = server.get("/api/v1/biblios").basic(OWNER).body("application/json", slow_filter());
    assert_turned_away(&list.send(), "stopped at its limit of 1 s");
    await_idle(&server);
    assert_builds_and_saves(&server);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn searches_whose_clients_hang_up_stop_and_hold_nothing_up() {
    rlimit::increase_nofile_limit(4096).unwrap();
    let server = capped(&["--search-timeout=3600"]);
    fill(&server, 2000, &("a".repeat(300) + " #b #c #d #e #f #g #h #i #j #k"));
    let cql = encode(&vec!["cql.anywhere > 0"; 400].join(" or "));
    let search = server.get(&format!("/biblios?query={cql}"));
    let list = server.get("/api/v1/biblios").basic(OWNER).header("x-koha-query", &slow_filter());
    let calls = [&search, &list].into_iter().cycle().take(520);
    let clients: Vec<_> = calls.map(|call| call.open().unwrap()).collect();
    eventually("the searches", || gauge(&server, "searches_running") >= 8);
    drop(clients);
    assert_builds_and_saves(&server);
    server.bib(OWNER, "GET", 1).send().is(200);
    await_idle(&server);
    eventually("the log", || server.log().matches("the client closed").count() > 400);
    assert_builds_and_saves(&server);
}

#[test]
fn a_record_with_many_isbns_is_matched_against_its_holder_once() {
    let isbn = |at: u32| {
        let stem = format!("978{at:09}");
        let digits = stem.bytes().zip([1, 3].into_iter().cycle());
        let sum: u32 = digits.map(|(digit, weight)| u32::from(digit - b'0') * weight).sum();
        format!("020    $a{stem}{}", (10 - sum % 10) % 10)
    };
    let record = marc21(&(0..10_000).map(isbn).chain(["245 10 $aT".into()]).collect::<Vec<_>>());
    let server = capped(&[]);
    server.new_bib(OWNER, "", &record).biblionumber();
    let import = server.post("/svc/import_bib?import_mode=direct&match=ISBN").basic(STRANGER);
    assert_eq!(import.xml(&record).send().text("match_status"), "auto_match");
    assert_builds_and_saves(&server);
}
