//! Import batches.

use serde_json::json;

use super::{MARCXML, call, call_as, column, create, get};
use crate::support::records::{local, marc21, titled};
use crate::support::{ADMIN, READER, STRANGER, Server, assert_contains, eventually};

fn collection(records: &[String]) -> String {
    format!("<collection>{}</collection>", records.concat())
}

#[test]
fn a_file_is_staged_committed_and_reverted() {
    let server = Server::start();
    create(&server, &marc21(&["020    $a0596000278", "245 10 $aOld"]));
    let file = collection(&[
        marc21(&["020    $a9780596000271", "245 10 $aBetter"]),
        marc21(&["98765 10 $aBroken"]),
        titled("New"),
    ]);
    let upload =
        call(&server, "POST", "/batches?match=ISBN&overlay_action=replace&file_name=a.xml");
    let staged = upload.body("application/octet-stream", file).send().is(201);
    assert!(staged.header("location").unwrap().ends_with("/api/v1/batches/1"));
    assert_eq!(get(&server, "/batches").json(), json!([staged.json()]));
    assert_eq!(staged.json()["state"], "staged");
    let records =
        |query: &str, name| column(get(&server, &format!("/batches/1/records{query}")), name);
    assert_eq!(records("", "action"), json!(["replace", "skip", "add"]));
    assert_eq!(records("", "matched_biblio_id"), json!([1, null, null]));
    assert_eq!(records("?_page=2&_per_page=2", "title"), json!(["New"]));

    let titles = || column(get(&server, "/biblios"), "title");
    let step = |name: &str| call(&server, "POST", &format!("/batches/1/{name}")).send();
    assert_eq!(titles(), json!(["Old"]));
    assert_eq!(step("commit").is(200).json()["counts"]["replaced"], 1);
    assert_eq!(titles(), json!(["Better", "New"]));
    assert_eq!(column(get(&server, "/biblios/1/versions"), "batch_id"), json!([null, 1]));
    step("commit").is(409);
    assert_eq!(step("revert").is(200).json()["state"], "reverted");
    assert_eq!(titles(), json!(["Old"]));
    assert_eq!(get(&server, "/biblios").header("x-total-count"), Some("1"));
}

#[test]
fn a_batch_is_its_librarys_and_a_faulty_upload_makes_none() {
    let server = Server::start();
    let upload = |login, query: &str, body: &str| {
        call_as(&server, login, "POST", &format!("/batches{query}"))
            .body(MARCXML, body)
            .send()
            .status
    };
    let file = titled("One");
    assert_eq!(upload(READER, "", &file), 403);
    assert_eq!(upload(STRANGER, "?library_id=710100", &file), 403);
    for (query, body) in [
        ("", "plain words"),
        ("", ""),
        ("?match=title", &file),
        ("?import_mode=now", &file),
        ("?schema=x", &file),
    ] {
        assert_eq!(upload(STRANGER, query, body), 400, "{query}{body}");
    }
    get(&server, "/batches/1").is(404);

    assert_eq!(upload(ADMIN, "?library_id=710100&import_mode=direct", &file), 201);
    assert_eq!(get(&server, "/biblios/1").json()["library_id"], "710100");
    for (method, path) in
        [("GET", ""), ("GET", "/records"), ("POST", "/commit"), ("POST", "/revert")]
    {
        call_as(&server, STRANGER, method, &format!("/batches/1{path}")).send().is(403);
    }
    assert_eq!(call_as(&server, STRANGER, "GET", "/batches").send().json(), json!([]));
}

#[test]
fn work_goes_on_after_a_202() {
    let server = Server::start();
    let file =
        collection(&Vec::from_iter((0..500).map(|number| titled(&format!("Title {number}")))));
    let steps = [
        (call(&server, "POST", "/batches").body(MARCXML, file), "staged", "0"),
        (call(&server, "POST", "/batches/1/commit"), "committed", "500"),
        (call(&server, "POST", "/batches/1/revert"), "reverted", "0"),
    ];
    for (step, state, total) in steps {
        let accepted = step.header("Prefer", "respond-async").send().is(202);
        assert!(accepted.header("location").unwrap().ends_with("/batches/1"));
        assert_eq!(accepted.json()["at_work"], true);
        eventually(state, || get(&server, "/batches/1").json()["at_work"] == false);
        assert_eq!(get(&server, "/batches/1").json()["state"], state);
        assert_eq!(get(&server, "/biblios").header("x-total-count"), Some(total));
    }
}

#[test]
fn the_id_in_a_202_outlives_a_crash() {
    let data = tempfile::tempdir().unwrap();
    let file =
        collection(&Vec::from_iter((0..500).map(|number| titled(&format!("Title {number}")))));
    for id in 1..=3 {
        let server = Server::on(data.path(), &[]);
        let upload = call(&server, "POST", "/batches").body(MARCXML, &file);
        let accepted = upload.header("Prefer", "respond-async").send().is(202);
        drop(server);
        assert_eq!(accepted.json()["batch_id"], id);
    }
}

#[test]
fn an_admins_commit_gives_a_librarys_batch_no_more_rights() {
    let server = Server::start();
    create(&server, &titled("Other"));
    let upload = "/batches?match=ISBN&overlay_action=replace";
    let file = collection(&[marc21(&["020    $a0596000278", "245 10 $aTaken over"])]);
    call_as(&server, STRANGER, "POST", upload).body(MARCXML, file).send().is(201);
    create(&server, &marc21(&["020    $a0596000278", "245 10 $aOurs"]));
    let committed = call_as(&server, ADMIN, "POST", "/batches/1/commit").send().is(200);
    assert_eq!(committed.json()["counts"]["skipped"], 1);
    assert_eq!(column(get(&server, "/biblios"), "title"), json!(["Other", "Ours"]));
}

#[test]
fn a_commit_that_runs_out_of_numbers_keeps_the_rest_for_later() {
    let server = Server::with(&["--draw-limit", "2"]);
    let file = collection(&vec![local("", "710100", &[]); 5]);
    let staged = call(&server, "POST", "/batches").body(MARCXML, file).send().is(201);
    assert_eq!(staged.json()["counts"]["skipped"], 0);
    call(&server, "POST", "/batches/1/commit").send().is(429);
    assert_eq!(get(&server, "/biblios").header("x-total-count"), Some("2"));
    assert_contains(&server.run(&["batch", "commit", "1"], b"").ok().stdout, "5 added, 0 skipped");
}
