//! The list of changes, the log's line of a save, and changing a login's role.

use serde_json::{Value, json};

use crate::support::records::{local, titled};
use crate::support::{ADMIN, OWNER, READER, STRANGER, Server, assert_contains};

/// Makes five changes, one a day from 1 March 2026, through four doors.
fn with_changes(flags: &[&str]) -> Server {
    let server = Server::with(flags);
    let on = |day| {
        let time = json!({"now": format!("2026-03-0{day}T12:00:00Z")});
        server.post("/_test/clock").body("application/json", time.to_string()).send().is(200);
    };
    on(1);
    server.update(OWNER, "danmarc2", &local("7", "710100", &[]), "").accepted();
    on(2);
    server.new_bib(STRANGER, "", &titled("T")).biblionumber();
    server.bib(OWNER, "DELETE", 2).send().is(403);
    on(3);
    server.call("DELETE", "/api/v1/biblios/1").basic(ADMIN).send().is(204);
    on(4);
    server.run(&["import", "-"], (titled("A") + &titled("B")).as_bytes()).ok();
    server
}

#[test]
fn changes_are_listed_in_order_filtered_and_continued() {
    let server = with_changes(&[]);
    let get = |query: &str| server.get(&format!("/api/v1/changes?{query}")).basic(READER).send();
    let rows = |query: &str| get(query).is(200).json().as_array().unwrap().clone();
    let all = rows("");
    let told = |row: &Value| {
        json!(["biblio_id", "version", "record_id", "by", "door", "deleted"].map(|key| &row[key]))
    };
    assert_eq!(
        all.iter().map(told).collect::<Value>(),
        json!([
            [1, 1, "710100:7", "710100/netpunkt", "soap", false],
            [2, 1, null, "761500/netpunkt", "svc", false],
            [1, 2, "710100:7", "010100/admin", "rest", true],
            [3, 1, null, "local/operator", "command-line", false],
            [4, 1, null, "local/operator", "command-line", false],
        ])
    );
    assert_eq!(all[2]["timestamp"], "2026-03-03T12:00:00+00:00");
    assert_eq!(rows("library_id=761500"), all[1..2]);
    assert_eq!(rows("library_id=010100"), all[2..3]);
    assert_eq!(rows("library_id=710100&before=2026-03-04"), [all[0].clone(), all[2].clone()]);
    assert_eq!(rows("since=2026-03-02T13:00:00+01:00&before=2026-03-04T12:00:00Z"), all[1..3]);
    for (place, row) in all.iter().enumerate() {
        assert_eq!(rows(&format!("after={}", row["position"])), all[place + 1..]);
    }
    let (mut query, mut paged) = (Some("_per_page=2".to_owned()), Vec::new());
    while let Some(next) = query {
        paged.push(rows(&next));
        query = get(&next).header("link").map(|link| link.split(['?', '>']).nth(1).unwrap().into());
    }
    assert_eq!(paged, all.chunks(2).collect::<Vec<_>>());
    for faulty in ["after=x", "since=yesterday", "_per_page=0", "libary=710100"] {
        get(faulty).is(400);
    }
}

#[test]
fn the_line_of_a_save_names_its_record_and_user() {
    let log = with_changes(&["--log-format=json"]).stop("TERM");
    let lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let saves = lines.filter(|line| line["method"].is_string() && line["user"].is_string());
    assert_eq!(
        saves
            .map(|line| json!([line["user"], line["record"], line["record_id"]]))
            .collect::<Value>(),
        json!([
            ["710100/netpunkt", "1", "710100:7"],
            ["761500/netpunkt", "2", null],
            ["010100/admin", "1", "710100:7"]
        ])
    );
}

#[test]
fn a_new_role_holds_even_in_a_session() {
    let server = Server::start();
    let session = server.get("/svc/authentication?userid=api&password=api").send().cookie();
    let save = server.post("/svc/new_bib").xml(titled("T"));
    let saves = [save.clone().header("Cookie", &session), save.basic(("api", "api"))];
    let statuses = || saves.each_ref().map(|save| save.send().status);
    assert_eq!(statuses(), [200; 2]);
    assert_contains(
        &server.run(&["user", "role", "710100/api", "reader"], b"").ok().stdout,
        "reader",
    );
    // On PostgreSQL, a server trusts a checked login for a second.
    crate::support::eventually("the new role", || statuses() == [403; 2]);
    server.run(&["user", "role", "710100/api", "--role", "cataloguer"], b"").ok();
    crate::support::eventually("the old role", || statuses() == [200; 2]);
    assert_contains(
        &server.run(&["user", "role", "710100/ingen", "admin"], b"").stderr,
        "there is no login",
    );
}

#[test]
fn a_very_short_password_is_warned_of_outside_test() {
    for (environment, is_warned) in [("test", false), ("production", true)] {
        let server =
            Server::with(&["--environment", environment, "--faust-range=20000000..29999999"]);
        let warns = |action: &[&str], password: &str| {
            let args = [&["user"], action, &["710100/kim", "--password-stdin"]].concat();
            server.run(&args, password.as_bytes()).ok().stderr.contains("easily guessed")
        };
        assert_eq!(warns(&["add", "--role=reader"], "æøåæøåæ"), is_warned);
        assert!(!warns(&["passwd"], "otte tegn"));
        assert_eq!(warns(&["passwd"], "x"), is_warned);
    }
}
