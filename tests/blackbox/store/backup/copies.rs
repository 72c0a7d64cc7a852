//! A backup of production, restored as a copy for staging or test.

use super::Place;
use crate::support::records::titled;
use crate::support::{OWNER, Server, assert_contains, run_with_input, soap};

const PRODUCTION: &str = "--faust-range=52000000..52999999";
const OWN: &str = "--faust-range=90000000..90999999";
const REAL: (&str, &str) = ("710100/netpunkt", "a real password");

fn backup() -> Vec<u8> {
    let place = Place::folder();
    let server = place.serve(&["--environment=production", PRODUCTION]);
    server
        .run(&["user", "add", REAL.0, "--role=cataloguer", "--password-stdin"], REAL.1.as_bytes())
        .ok();
    server.new_bib(REAL, "", &titled("Real")).biblionumber();
    server.build(soap::build("bog", "")).basic(REAL).send().number();
    place.backup()
}

fn copy(backup: &[u8], flags: &[&str]) -> (Place, crate::support::Outcome) {
    let place = Place::folder();
    let outcome =
        run_with_input(&[&["restore", "-", "--data", &place.name], flags].concat(), backup);
    (place, outcome)
}

fn refusal(server: &Server, login: (&str, &str)) -> String {
    let reply = server.build(soap::build("bog", "")).basic(login).send();
    reply.header("x-failure-reason").unwrap().into()
}

#[test]
fn a_copy_has_the_records_but_neither_the_logins_nor_the_numbers_of_production() {
    let backup = backup();
    let (test, outcome) = copy(&backup, &["--environment=test"]);
    assert_contains(&outcome.ok().stdout, "a copy for test, without the logins of production");
    let server = test.serve(&[]);
    assert_eq!(server.titles_by_version(1), ["Real"]);
    assert_ne!(server.bib(REAL, "GET", 1).send().status, 200);
    assert_contains(&refusal(&server, OWNER), "a --faust-range of the copy's own");
    assert_eq!(test.run(&["roll", "resume", "52000100"]).code, 2);
    drop(server);
    assert!(test.serve(&[OWN]).number().starts_with("900000"));

    let (staging, outcome) = copy(&backup, &["--environment=staging", "--keep-logins"]);
    outcome.ok();
    let server = staging.serve(&["--environment=staging", PRODUCTION]);
    assert_contains(&refusal(&server, REAL), "a copy of another site");
    let of_copy = staging.backup();
    let back = copy(&of_copy, &["--environment=production"]).1;
    assert_contains(&back.stderr, "cannot become a store for production");

    let (second, outcome) = copy(&of_copy, &["--environment=test", "--keep-logins"]);
    outcome.ok();
    assert_contains(&refusal(&second.serve(&[PRODUCTION]), REAL), "a copy of another site");
}
