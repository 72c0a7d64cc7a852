//! The database, the network or another server fails.

use std::sync::atomic::{AtomicBool, Ordering};

use super::relay::{Link, Relay};
use super::servers;
use crate::support::postgres::{Cluster, sql};
use crate::support::records::{local, titled};
use crate::support::{OWNER, Server, assert_contains, eventually, soap};

#[test]
#[ignore = "needs PostgreSQL"]
fn each_door_has_its_own_error_and_the_first_call_afterwards_works() {
    let cluster = Cluster::start();
    let server = Server::on_database(&cluster.url, &[]);
    let number = server.new_bib(OWNER, "", &titled("Before")).biblionumber();
    cluster.control(&["stop"]);
    server.bib(OWNER, "GET", number).send().is(503);
    server.new_bib(OWNER, "", &titled("Meanwhile")).is(503);
    let built = server.build(soap::build("bog", "")).send().is(200);
    assert_eq!(built.text("buildStatus"), "failed_update_internal_error");
    let updated = server.update(OWNER, "danmarc2", &local("1", "710100", &[]), "");
    assert_eq!(updated.refusal_codes(), ["unavailable"]);
    server.get("/healthz").send().is(200);

    cluster.control(&["start"]);
    assert_eq!(server.new_bib(OWNER, "", &titled("After")).biblionumber(), number + 1);
    // These leave dead connections in the pool.
    cluster.control(&["restart"]);
    server.bib(OWNER, "GET", number).send().is(200);
    cluster.control(&["restart", "--mode", "immediate"]);
    assert_eq!(server.number(), "10000009");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn callers_do_not_wait_in_turn_for_a_silent_database() {
    let cluster = Cluster::start();
    let relay = Relay::to(&cluster);
    let server = Server::on_database(&relay.url, &[]);
    let number = server.new_bib(OWNER, "", &titled("Before")).biblionumber();
    relay.set(Link::Silent);
    // One after the other, the timeouts of each kind would outlast the client's own.
    std::thread::scope(|scope| {
        for _ in 0..40 {
            scope.spawn(|| server.new_bib(OWNER, "", &titled("Meanwhile")).is(503));
            scope.spawn(|| server.bib(OWNER, "GET", number).send().is(503));
            scope.spawn(|| {
                let reply = server.build(soap::build("bog", "")).send();
                assert_contains(reply.header("x-failure-reason").unwrap(), "does not answer");
            });
        }
    });
    relay.set(Link::Sound);
    eventually("recovery", || server.bib(OWNER, "GET", number).send().status == 200);
    assert_eq!(server.new_bib(OWNER, "", &titled("After")).biblionumber(), number + 1);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_commit_without_an_answer_is_an_error_and_is_not_repeated() {
    let cluster = Cluster::start();
    let relay = Relay::to(&cluster);
    let server = Server::on_database(&relay.url, &[]);
    relay.set(Link::BreaksAtCommit);
    assert_contains(&server.new_bib(OWNER, "", &titled("Once")).is(503).body, "not confirmed");
    assert_eq!(server.new_bib(OWNER, "", &titled("Next")).biblionumber(), 2);
    assert_eq!(server.bib(OWNER, "GET", 1).send().subfield("245", "a").unwrap(), "Once");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_database_that_is_emptied_under_a_server_does_not_start_the_roll_again() {
    let cluster = Cluster::start();
    let server = Server::on_database(&cluster.url, &[]);
    sql(&cluster.url, "TRUNCATE marcsmith_entries");
    let reply = server.build(soap::build("bog", "")).send();
    assert_contains(reply.header("x-failure-reason").unwrap(), "no longer holds the store");
    assert_eq!(sql(&cluster.url, "SELECT count(*) FROM marcsmith_entries"), "0");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_frozen_server_loses_the_lock_and_acknowledges_nothing_that_it_lost() {
    let cluster = Cluster::start();
    let [frozen, other] = servers(&cluster.url);
    let holders = "SELECT count(*) FROM pg_locks JOIN pg_stat_activity USING (pid) \
                   WHERE locktype = 'advisory' AND granted AND state = 'idle in transaction' \
                   AND now() - state_change > '50 ms'";
    let done = AtomicBool::new(false);
    let saved = std::thread::scope(|scope| {
        let client = scope.spawn(|| {
            let rounds = (0..100_000).take_while(|_| !done.load(Ordering::SeqCst));
            let replies = rounds.map(|round| {
                (round.to_string(), frozen.new_bib(OWNER, "", &titled(&round.to_string())))
            });
            replies.collect::<Vec<_>>()
        });
        eventually("a freeze under the lock", || {
            frozen.signal("CONT");
            std::thread::sleep(std::time::Duration::from_millis(10));
            frozen.signal("STOP");
            std::thread::sleep(std::time::Duration::from_millis(60));
            sql(&cluster.url, holders) == "1"
        });
        let reply = other.new_bib(OWNER, "", &titled("Other"));
        done.store(true, Ordering::SeqCst);
        frozen.signal("CONT");
        let mut saved = client.join().unwrap();
        saved.pop().unwrap().1.is(503);
        saved.push(("Other".into(), reply));
        saved
    });
    for (title, reply) in saved {
        let stored = frozen.bib(OWNER, "GET", reply.biblionumber()).send();
        assert_eq!(stored.subfield("245", "a"), Some(title));
    }
    other.run(&["check"], b"").ok();
}
