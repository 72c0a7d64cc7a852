//! A restored roll.

use super::Place;
use crate::support::{Server, assert_contains, soap};

const EARLIER: &str = "30000000..30999999";
const LATEST: &str = "50000000..50999999";

/// Its servers have had two ranges, and drew one number from the later.
fn backup() -> Vec<u8> {
    let place = Place::folder();
    place.serve(&["--faust-range", EARLIER]).stop("TERM");
    place.serve(&["--faust-range", LATEST]).number();
    place.backup()
}

#[track_caller]
fn assert_suspended(server: &Server) {
    let reply = server.build(soap::build("bog", "")).send();
    assert_contains(reply.header("x-failure-reason").unwrap(), "restored from a backup");
}

#[test]
fn only_a_range_that_overlaps_none_known_issues_at_once() {
    let place = Place::restored(&backup());
    assert_contains(
        &place.run(&["roll", "status"]).ok().stdout,
        "next   none: the roll was restored",
    );
    for range in [LATEST, EARLIER, "50999000..51999999", "20000000..69999999"] {
        let server = place.serve(&["--faust-range", range]);
        assert_suspended(&server);
        assert_contains(&server.stop("TERM"), "marcsmith roll resume");
    }
    let fresh = ["--faust-range", "40000000..40999999"];
    assert!(place.serve(&fresh).number().starts_with("400000"));
    assert_suspended(&place.serve(&["--faust-range", LATEST]));
    assert_suspended(&Place::restored(&place.backup()).serve(&fresh));
}

#[test]
fn the_highest_number_spends_all_below_it_unless_a_lowest_is_given() {
    let backup = backup();
    let next = |place: &Place, range| place.serve(&["--faust-range", range]).number();
    let place = Place::restored(&backup);
    for (args, cause) in [
        (&["5000123"][..], "8 to 18 digits"),
        (&["20171065"], "below every range"),
        (&["50001234", "--lowest", "50002000"], "is above"),
    ] {
        assert_contains(&place.run(&[&["roll", "resume"], args].concat()).stderr, cause);
    }
    assert_contains(&place.run(&["roll", "resume", "50984508"]).ok().stdout, "next   50984516");
    assert_eq!(next(&place, "10000000..59999999"), "50984516");
    assert_contains(&place.run(&["roll", "resume", "50984508"]).stderr, "resumed already");

    let place = Place::restored(&backup);
    place.run(&["roll", "resume", "50984508", "--lowest", "50000000"]).ok();
    assert_eq!(next(&place, LATEST), "50984516");
    assert!(next(&place, EARLIER).starts_with("300000"));
}

#[test]
fn the_default_range_of_test_is_known_though_no_server_has_started() {
    let place = Place::folder();
    let add = ["user", "add", "1/a", "--role", "admin", "--password-stdin", "--data", &place.name];
    crate::support::run_with_input(&add, b"secret").ok();
    assert_suspended(&Place::restored(&place.backup()).serve(&[]));
}

#[test]
fn a_lowest_number_counts_only_when_it_is_typed() {
    let place = Place::restored(&backup());
    let mut resume = crate::support::command();
    resume.args(["roll", "resume", "50984508", "--data", &place.name]);
    crate::support::output_of(resume.env("MARCSMITH_LOWEST", "50000000"));
    assert_eq!(place.serve(&["--faust-range", "10000000..59999999"]).number(), "50984516");
}
