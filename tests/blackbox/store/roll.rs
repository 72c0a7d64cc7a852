//! No number is issued twice.

use std::collections::HashSet;
use std::sync::Mutex;

use crate::support::records::{danmarc, local, marc21};
use crate::support::{OWNER, STRANGER, Server, assert_contains, eventually, run, soap};

#[test]
fn twenty_kills_under_load_repeat_no_number() {
    let (data, issued) = (tempfile::tempdir().unwrap(), Mutex::new(Vec::new()));
    for round in 0..20 {
        let server = Server::on(data.path(), &[]);
        let call = server.build(soap::build("bog", ""));
        let goal = issued.lock().unwrap().len() + 5 + round * 13;
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    while let Ok(reply) = call.try_send() {
                        issued.lock().unwrap().push(reply.number());
                    }
                });
            }
            eventually("numbers", || issued.lock().unwrap().len() >= goal);
            drop(server);
        });
    }
    let issued = issued.into_inner().unwrap();
    assert_eq!(issued.iter().collect::<HashSet<_>>().len(), issued.len());
}

#[test]
fn clean_stops_waste_nothing_and_later_ranges_skip_what_is_spent() {
    let data = tempfile::tempdir().unwrap();
    let draw = |range, count, signal| {
        let server = Server::on(data.path(), &["--faust-range", range]);
        let numbers: Vec<_> = (0..count).map(|_| server.number()).collect();
        server.stop(signal);
        numbers
    };
    assert_eq!(draw("20171065..29999999", 1, "TERM"), ["20171065"]);
    assert_eq!(draw("20171065..29999999", 2, "INT"), ["20171073", "20171081"]);
    assert_eq!(draw("20171050..29999999", 2, "TERM"), ["20171057", "20171103"]);
    assert_eq!(draw("100000000000000000..999999999999999999", 1, "TERM"), ["100000000000000005"]);
    let status = run(&["roll", "status", "--data", data.path().to_str().unwrap()]).ok().stdout;
    assert_contains(&status, "spent  20171057..20171103");
}

#[test]
fn a_used_up_roll_says_so_after_warnings() {
    // On PostgreSQL, the command would count what the server has reserved as spent.
    let server = Server::on_folder(&["--faust-range", "10000009..10000181"]);
    let status = || server.run(&["roll", "status"], b"").ok().stdout;
    assert_contains(&status(), "left   17 of 17");
    let numbers: Vec<_> = (0..15).map(|_| server.number()).collect();
    assert!(numbers.is_sorted());
    assert_contains(&status(), "left   2 of 17");
    eventually("a warning", || server.log().contains("FAUST numbers are left"));
    assert_eq!([server.number(), server.number()][1], "10000181");
    let reply = server.build(soap::build("bog", "")).send().is(200);
    assert_eq!(reply.text("buildStatus"), "failed_update_internal_error");
    assert_contains(reply.header("x-failure-reason").unwrap(), "used up");
}

#[test]
fn a_number_that_a_record_has_is_never_issued() {
    let server = Server::start();
    server.new_bib(OWNER, "", &local("10000009", "710100", &[])).biblionumber();
    assert_eq!(server.number(), "10000017");
    // These two are in the block that the server now holds in memory.
    server.new_bib(OWNER, "", &local("1 000 002 5", "710100", &[])).biblionumber();
    let deleted =
        server.new_bib(OWNER, "", &marc21(&["001 10000033", "245 10 $aT"])).biblionumber();
    server.bib(OWNER, "DELETE", deleted).send().is(200);
    assert_eq!(server.number(), "10000041");
}

#[test]
fn each_library_has_its_own_draw_limit() {
    let server = Server::configured("draw-limit = 2\n[libraries.761500]\ndraw-limit = 3", &[]);
    for (login, allowed) in [(OWNER, 2), (STRANGER, 3)] {
        server.build(soap::build("nothing", "")).basic(login).send().is(200);
        let call = server.build(soap::build("bog", "")).basic(login);
        (0..allowed).for_each(|_| drop(call.send().number()));
        let refused = call.send().is(429);
        assert!(refused.header("retry-after").unwrap().parse::<u32>().unwrap() > 600);
        assert_eq!(refused.text("faultcode"), "S:Client");
    }
    server
        .new_bib(OWNER, "", &danmarc(&["001 00 $b710100$fa", "004 00 $rn$ae", "245 00 $aT"]))
        .is(429);
    assert_eq!(server.number(), "10000068");
}
