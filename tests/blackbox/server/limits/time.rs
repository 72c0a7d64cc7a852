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
    assert_turned_away(&list.send(), "stopped at its limit of 0.05 s");
    await_idle(&server);
    assert_builds_and_saves(&server);
}

#[test]
fn a_filter_stops_in_the_middle_of_a_long_record() {
    let server = capped(&["--search-timeout=0.05"]);
    fill(&server, 1, &"a".repeat(100_000));
    let list = server.get("/api/v1/biblios").basic(OWNER);
    assert_turned_away(&list.body("application/json", slow_filter()).send(), "stopped");
    await_idle(&server);
    assert_builds_and_saves(&server);
}

#[test]
fn every_kind_of_list_has_the_deadline() {
    let server = capped(&["--search-timeout=0.000001"]);
    fill(&server, 500, "#");
    for target in [
        "/biblios?query=title&maximumRecords=500",
        "/search?q=title",
        "/oai?verb=ListRecords&metadataPrefix=marcxml",
        "/api/v1/changes?_per_page=500",
        "/api/v1/items?callnumber=x",
        "/api/v1/batches/1/records?_per_page=500",
    ] {
        eventually(target, || server.get(target).basic(OWNER).send().body.contains("was stopped"));
    }
    assert_builds_and_saves(&server);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn the_server_is_not_ready_while_every_thread_for_saves_is_taken() {
    let server = capped(&["--search-timeout=3600"]);
    fill(&server, 2000, &"a".repeat(300));
    let list = server.get("/api/v1/biblios").basic(OWNER).header("x-koha-query", &slow_filter());
    let search = list.open().unwrap();
    eventually("the search", || gauge(&server, "searches_running") == 1);
    // A reset waits for the search, and later calls wait behind the reset, each on its thread.
    let mut waiting = Vec::new();
    eventually("the threads to be taken", || {
        waiting = vec![server.post("/_test/reset").open().unwrap()];
        waiting.extend((0..200).map(|_| server.post("/svc/new_bib").open().unwrap()));
        server.get("/readyz").send().status == 503
    });
    server.get("/healthz").send().is(200);
    drop(search);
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
fn the_holder_of_many_isbns_is_read_once_by_a_match_and_by_a_filter() {
    let isbn = |at: u32| {
        let stem = format!("978{at:09}");
        let digits = stem.bytes().zip([1, 3].into_iter().cycle());
        let sum: u32 = digits.map(|(digit, weight)| u32::from(digit - b'0') * weight).sum();
        format!("{stem}{}", (10 - sum % 10) % 10)
    };
    let isbns: Vec<_> = (0..10_000).map(isbn).collect();
    let fields = isbns.iter().map(|isbn| format!("020    $a{isbn}"));
    let record = marc21(&fields.chain(["245 10 $aT".into()]).collect::<Vec<_>>());
    let server = capped(&[]);
    server.new_bib(OWNER, "", &record).biblionumber();
    let import = server.post("/svc/import_bib?import_mode=direct&match=ISBN").basic(STRANGER);
    assert_eq!(import.xml(&record).send().text("match_status"), "auto_match");
    let single = server.new_bib(
        OWNER,
        "",
        &marc21(&[format!("020    $a{}", isbns[7]), "245 10 $aT".into()]),
    );
    let filter = serde_json::json!({"isbn": isbns}).to_string();
    let list = server.get("/api/v1/biblios").basic(OWNER).header("Accept", "application/json");
    let found = list.body("application/json", filter).send().is(200).json();
    assert_eq!(found[0]["biblio_id"], single.biblionumber());
    assert_builds_and_saves(&server);
}

#[test]
fn searches_alone_run_at_a_lower_priority() {
    let server = capped(&["--search-timeout=3600"]);
    fill(&server, 500, &"a".repeat(300));
    let list = server.get("/api/v1/biblios").basic(OWNER).header("x-koha-query", &slow_filter());
    let _search = list.open().unwrap();
    // A thread's name and its nice value are the 2nd and the 19th fields.
    let priorities = || {
        let threads = std::fs::read_dir(format!("/proc/{}/task", server.pid())).unwrap();
        let each = threads.filter_map(|thread| {
            let stat = std::fs::read_to_string(thread.ok()?.path().join("stat")).ok()?;
            let nice: i32 = stat.rsplit_once(") ")?.1.split(' ').nth(16)?.parse().ok()?;
            Some((stat.contains("(search)"), nice))
        });
        Vec::from_iter(each.collect::<std::collections::BTreeSet<_>>())
    };
    let (_, usual) = priorities()[0];
    eventually("the search", || priorities() == [(false, usual), (true, (usual + 10).min(19))]);
    assert_builds_and_saves(&server);
}
