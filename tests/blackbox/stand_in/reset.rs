//! Fixtures, and the way back to them.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::json;
use tempfile::TempDir;

use super::{RANGE, list, order};
use crate::support::records::{bog, danmarc, marc21, titled};
use crate::support::{
    ADMIN, OWNER, STRANGER, Server, assert_contains, command, output_of, run, soap,
};

const OWN_ADMIN: (&str, &str) = ("870970/drift", "kodeord");

/// Records 1 and 2 are 710100's, and record 3 is 761500's.
fn fixtures() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("761500")).unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("a.xml", &danmarc(&bog("10000017", "710100", "Første")));
    write(
        "b.mrk",
        "=LDR  00000nam a2200000 i 4500\r\n=245  00$aHavets fugle\r\n=952  \\\\$p5001\r\n",
    );
    write("761500/c.xml", &titled("Skovens fugle"));
    write("README.md", "Not a record.");
    write(
        "logins.toml",
        "\u{FEFF}[\"870970/drift\"]\r\npassword = \"kodeord\"\r\nrole = \"admin\"",
    );
    folder
}

fn flag(fixtures: &TempDir) -> String {
    format!("--fixtures={}", fixtures.path().display())
}

fn ephemeral(flags: &[&str]) -> Server {
    Server::from_command(
        command().args(["serve", "--ephemeral", "--listen=127.0.0.1:0"]).args(flags),
    )
}

#[track_caller]
fn reset(server: &Server) {
    server.post("/_test/reset").basic(OWN_ADMIN).send().is(200);
}

fn hits(server: &Server, word: &str) -> String {
    let search = format!("/biblios?version=1.2&operation=searchRetrieve&query=dc.title%3D{word}");
    server.get(&search).send().text("numberOfRecords")
}

/// Checks that the server is at its start, and then changes all that a test may change.
fn one_test_run(server: &Server) {
    assert_eq!([hits(server, "fugle"), hits(server, "fisk")], ["2", "0"]);
    assert_eq!([server.number(), server.number()], ["10000009", "10000025"]);
    let fetched = server.bib(OWNER, "GET", "2?items=1").send();
    assert_eq!(fetched.header("etag"), Some("\"2-1\""));
    assert_eq!(fetched.subfield("952", "p").unwrap(), "5001");
    server.update(OWNER, "bog", &danmarc(&bog("10000025", "710100", "Ny")), "").accepted();
    server.bib(OWNER, "POST", 2).xml(titled("Havets fisk")).send().is(200);
    server.bib(OWNER, "DELETE", 3).send().is(403);
    server.bib(STRANGER, "DELETE", 3).send().is(200);
    let with_item = marc21(&["245 00 $aSøens fisk", "952    $p5002"]);
    let added = server.new_bib(OWNER, "?items=1&override=1", &with_item);
    assert_eq!((added.biblionumber(), added.subfield("952", "9").unwrap()), (5, "2".into()));
}

#[test]
fn each_run_sees_the_same_records_and_numbers() {
    let fixtures = fixtures();
    for server in [ephemeral(&[&flag(&fixtures)]), Server::on_folder(&[&flag(&fixtures)])] {
        for _ in 0..3 {
            one_test_run(&server);
            reset(&server);
        }
    }
}

#[test]
fn a_disposable_store_keeps_its_work_and_its_start_over_a_restart() {
    let (fixtures, data) = (fixtures(), tempfile::tempdir().unwrap());
    one_test_run(&Server::on(data.path(), &[&flag(&fixtures)]));
    for flags in [&[flag(&fixtures).as_str()][..], &[]] {
        let server = Server::on(data.path(), flags);
        server.bib(OWNER, "GET", 5).send().is(200);
        reset(&server);
        server.run(&["check"], b"").ok();
        one_test_run(&server);
    }
    fs::remove_file(fixtures.path().join("a.xml")).unwrap();
    let server = Server::on(data.path(), &[&flag(&fixtures)]);
    reset(&server);
    assert_eq!(server.bib(OWNER, "GET", 1).send().subfield("245", "a").unwrap(), "Havets fugle");
    assert_eq!(server.new_bib(OWNER, "", &titled("T")).biblionumber(), 3);
}

#[test]
fn it_ends_sessions_and_clears_faults_limits_and_the_journal() {
    let server = ephemeral(&["--draw-limit=1"]);
    let login =
        server.post("/svc/authentication").form(&[("userid", OWNER.0), ("password", OWNER.1)]);
    let status = server.get("/svc/authentication").header("Cookie", &login.send().cookie());
    assert_eq!(status.send().text("status"), "ok");
    server.number();
    server.build(soap::build("bog", "")).send().is(429);
    order(&server, json!({"operation": "build", "drop": true}));
    server.post("/_test/reset").send().is(200);
    assert!(list(&server, "/_test/requests").is_empty());
    assert_eq!(status.send().text("status"), "expired");
    assert_eq!(server.number(), "10000009");
}

#[test]
fn in_staging_no_number_comes_twice() {
    let fixtures = fixtures();
    let server =
        Server::on_folder(&["--environment=staging", "--test-controls", RANGE, &flag(&fixtures)]);
    let draw = || server.build(soap::build("bog", "")).basic(OWN_ADMIN).send().number();
    let mut taken = HashSet::from([draw(), "20000104".into()]);
    server.update(OWN_ADMIN, "bog", &danmarc(&bog("20000104", "710100", "Ny")), "").accepted();
    server.post("/_test/reset").send().is(401);
    server.post("/_test/reset").basic(ADMIN).send().is(401);
    reset(&server);
    server.bib(OWN_ADMIN, "GET", 4).send().is(404);
    assert!((0..20).all(|_| taken.insert(draw())));
}

#[test]
fn nobody_sees_a_reset_half_done() {
    let fixtures = fixtures();
    let server = Server::on_folder(&[&flag(&fixtures)]);
    std::thread::scope(|scope| {
        let client = || {
            for _ in 0..40 {
                assert!(server.new_bib(OWNER, "", &titled("Fisk")).biblionumber() > 3);
                assert_eq!(hits(&server, "fugle"), "2");
                assert_ne!(server.number(), "10000017");
            }
        };
        let clients = [scope.spawn(client), scope.spawn(client)];
        while !clients.iter().all(|client| client.is_finished()) {
            reset(&server);
            server.run(&["check"], b"").ok();
        }
    });
    reset(&server);
    one_test_run(&server);
}

#[test]
fn a_store_that_is_worth_keeping_is_neither_loaded_nor_reset() {
    let (fixtures, data) = (fixtures(), tempfile::tempdir().unwrap());
    let refused = |flags: &[&str], cause: &str| {
        let outcome = run(&[&["serve", "--listen=127.0.0.1:0", &flag(&fixtures)], flags].concat());
        assert_eq!(outcome.code, 2);
        assert_contains(&outcome.stderr, cause);
        outcome.stderr
    };
    let on_data = format!("--data={}", data.path().display());
    refused(&[&on_data, "--environment=production", RANGE], "production refuses --fixtures");
    let unanswered = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("--database-url=postgres://u@{}/d", unanswered.local_addr().unwrap());
    refused(&[&url], "do not go into PostgreSQL");

    // A load that fails leaves the store empty, and not disposable.
    let (broken, logins) =
        (fixtures.path().join("z.xml"), fixtures.path().join("761500/logins.toml"));
    fs::write(&broken, danmarc(&bog("10000017", "710100", "T")).replace("</record>", "")).unwrap();
    refused(&[&on_data], "z.xml");
    fs::remove_file(broken).unwrap();
    fs::write(&logins, "[\"761500/a\"]\npassword = 987654\nrole = \"reader\"").unwrap();
    assert!(!refused(&[&on_data], "password of 761500/a").contains("987654"));
    fs::remove_file(logins).unwrap();
    let server = Server::on(data.path(), &[]);
    assert_eq!(server.new_bib(OWNER, "", &titled("T")).biblionumber(), 1);
    assert_contains(&server.post("/_test/reset").send().is(409).body, "not disposable");
    server.bib(OWNER, "GET", 1).send().is(200);
    drop(server);
    refused(&[&on_data], "only into an empty store");
}

#[test]
fn the_manual_quotes_the_pytest_example_as_it_is() {
    let (_, section) =
        include_str!("../../../docs/testing.md").split_once("## With pytest").unwrap();
    for (language, file) in [
        ("python", include_str!("../../../examples/pytest/test_cataloguing.py")),
        ("ini", include_str!("../../../examples/pytest/pytest.ini")),
    ] {
        let (_, rest) = section.split_once(&format!("```{language}\n")).unwrap();
        assert_contains(file, rest.split_once("```").unwrap().0);
    }
}

/// With the plugin as it is in the checkout. `tools/check-packages` runs it from the wheel. The
/// example is copied first, as a user would copy it, so that it can use no file outside its folder.
#[test]
#[ignore = "needs pytest"]
fn the_pytest_example_passes() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let copy = tempfile::tempdir().unwrap();
    output_of(Command::new("cp").arg("-r").arg(root.join("examples/pytest")).arg(copy.path()));
    let mut pytest = Command::new("python3");
    pytest.args(["-B", "-m", "pytest", "-p", "no:cacheprovider", "-p", "pytest_marcsmith.plugin"]);
    pytest.arg(copy.path().join("pytest")).env("PYTHONPATH", root.join("python"));
    assert_contains(
        &output_of(pytest.env("MARCSMITH", env!("CARGO_BIN_EXE_marcsmith"))),
        "8 passed",
    );
}
