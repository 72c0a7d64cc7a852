//! Requests and replies that would use up the memory.

use std::io::{Read, Write};

use super::{
    assert_builds_and_saves, assert_turned_away, at_once, await_idle, capped, fill, gauge,
};
use crate::server::bodies::gzip;
use crate::support::records::{marc21, titled};
use crate::support::{OWNER, Server, assert_contains, eventually};

#[test]
fn an_item_of_two_million_values_is_refused() {
    let server = capped(&[]);
    server.new_bib(OWNER, "", &titled("T")).biblionumber();
    let item = format!("{{\"a\":[{}0]}}", "{\"\":0},".repeat(2_100_000));
    let call = server.post("/api/v1/biblios/1/items").basic(OWNER).body("application/json", item);
    assert_contains(&call.send().is(400).body, "limit of 150000 values");
    assert_builds_and_saves(&server);
}

#[test]
fn past_the_budget_large_requests_are_turned_away_and_change_nothing() {
    let server = capped(&["--request-memory=16"]);
    let large = marc21(&[vec!["245 10 $aT"], vec!["500    $aA note"; 9000]].concat());
    let number = server.new_bib(OWNER, "", &large).biblionumber();
    let stall = |length: usize| {
        let before = gauge(&server, "request_memory_bytes");
        let mut stream = server.build("").header("Content-Length", "16000000").open().unwrap();
        stream.write_all(&vec![b' '; length]).unwrap();
        eventually("the body", || gauge(&server, "request_memory_bytes") == before + length as u64);
        stream
    };
    await_idle(&server);
    let stalled = [stall(12 << 20), stall(3 << 20)];
    let save = server.post("/svc/new_bib").basic(OWNER).xml(&large);
    let upload = server.post("/api/v1/batches").basic(OWNER).xml(gzip(&large));
    let calls = [
        save,
        upload,
        server.bib(OWNER, "GET", number),
        server.bib(OWNER, "DELETE", number),
        server.get(&format!("/records/{number}")),
        server.get("/api/v1/biblios?_per_page=1").basic(OWNER),
    ];
    calls.iter().for_each(|call| assert_turned_away(&call.send(), "busy"));
    assert_builds_and_saves(&server);
    drop(stalled);
    await_idle(&server);
    assert_eq!(server.get("/api/v1/batches").basic(OWNER).send().body, "[]");
    assert_eq!(server.bib(OWNER, "GET", number).send().body.matches("A note").count(), 9000);
    assert_eq!(calls[0].send().biblionumber(), number + 2);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn json_calls_of_five_million_texts_with_no_login() {
    let server = capped(&[]);
    let content = "\"\",".repeat(5_000_000);
    let body =
        format!(r#"{{"bibliographicRecordDTO":{{"recordDataDTO":{{"content":[{content}""]}}}}}}"#);
    let call =
        server.post("/UpdateService/rest/api/v1/updateservice").body("application/json", body);
    for reply in at_once(&server, &call, 15) {
        assert_eq!(reply.is(200).json()["updateStatusEnumDTO"], "FAILED");
    }
    assert_builds_and_saves(&server);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn small_uploads_that_unpack_to_five_million_subfields() {
    let server = capped(&[]);
    let head = gzip("=LDR  00000nam a2200000 a 4500\n=245  10");
    let file = [head, gzip("$ax".repeat(100_000)).repeat(49)].concat();
    let call = server.post("/api/v1/batches").basic(OWNER).header("Prefer", "wait=600");
    for reply in at_once(&server, &call.body("text/plain", file), 8) {
        assert_eq!(reply.is(201).json()["counts"]["skipped"], 1);
    }
    assert_builds_and_saves(&server);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn a_record_of_170_000_fields_is_shown_fetched_and_replaced() {
    let server = capped(&[]);
    let record = marc21(&[vec!["245 10 $aLong"], vec!["500    $ax"; 170_000]].concat());
    let number = server.new_bib(OWNER, "", &record).biblionumber();
    for page in at_once(&server, &server.get(&format!("/records/{number}")), 4) {
        assert_contains(&page.is(200).body, "too long to show whole");
    }
    let editor = server.page(OWNER, &format!("/records/{number}/edit")).send();
    assert_contains(&editor.is(413).body, "too long for the editor");
    let fetched = server.bib(OWNER, "GET", number).send().is(200);
    assert_eq!(fetched.body.matches("tag=\"500\"").count(), 170_000);
    let replace = server.bib(OWNER, "POST", number).xml(record.replace("Long", "Longer"));
    assert_contains(&replace.send().is(200).body, "<status>ok</status>");
    let history = server.page(OWNER, &format!("/records/{number}/history")).send();
    assert_contains(&history.is(200).body, "too long to compare whole");
    assert_builds_and_saves(&server);
}

/// The statuses of replies of which the client reads no more, and the connections.
fn unread(server: &Server, target: &str, times: usize) -> (Vec<String>, Vec<std::net::TcpStream>) {
    let call = server.get(target).basic(OWNER).header("Accept", "application/marcxml+xml");
    let mut streams: Vec<_> = (0..times).map(|_| call.open().unwrap()).collect();
    let status = |stream: &mut std::net::TcpStream| {
        let mut start = [0; 12];
        stream.read_exact(&mut start).unwrap();
        String::from_utf8_lossy(&start[9..]).into_owned()
    };
    (streams.iter_mut().map(status).collect(), streams)
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn pages_that_are_never_read() {
    let server = capped(&["--search-timeout=600", "--body-timeout=600"]);
    fill(&server, 1000, &"-".repeat(10_000));
    for target in
        ["/biblios?query=cql.allRecords%3D1&maximumRecords=1000", "/api/v1/biblios?_per_page=10000"]
    {
        let (mut statuses, streams) = unread(&server, target, 170);
        statuses.sort();
        statuses.dedup();
        assert_eq!(statuses, ["200", "503"]);
        assert_builds_and_saves(&server);
        drop(streams);
        await_idle(&server);
    }
}
