//! Whatever others ask of a server with little memory, builds and saves get through.

mod memory;
mod multiplied;
mod time;

use crate::support::records::titled;
use crate::support::{Call, OWNER, Reply, Server, eventually};

/// On the data segment, which takes in the heap and every thread's stack. Past it the server aborts.
const CAP: u64 = 1_200_000_000;

fn capped(flags: &[&str]) -> Server {
    let server = Server::with(flags);
    rlimit::prlimit(server.pid() as i32, rlimit::Resource::DATA, Some((CAP, CAP)), None).unwrap();
    server.get("/svc/bib_profile").basic(OWNER).send().is(200);
    server
}

#[track_caller]
fn assert_builds_and_saves(server: &Server) {
    server.number();
    server.new_bib(OWNER, "", &titled("Still here")).biblionumber();
    server.get("/readyz").send().is(200);
}

fn gauge(server: &Server, name: &str) -> u64 {
    let (report, name) = (server.get("/metrics").send().body, format!("marcsmith_{name} "));
    report.lines().find_map(|line| line.strip_prefix(&name)).unwrap().parse().unwrap()
}

#[track_caller]
fn assert_turned_away(reply: &Reply, cause: &str) {
    assert_eq!(
        (reply.status, reply.header("retry-after")),
        (503, Some("1")),
        "{:.300}",
        reply.body
    );
    crate::support::assert_contains(&reply.body, cause);
}

/// Sends the call many times at once. Those that are turned away are left out, and if all are, it is
/// sent once more on its own.
fn at_once(server: &Server, call: &Call, times: usize) -> Vec<Reply> {
    let replies: Vec<_> = std::thread::scope(|scope| {
        let senders: Vec<_> = (0..times).map(|_| scope.spawn(|| call.send())).collect();
        assert_builds_and_saves(server);
        senders.into_iter().map(|sender| sender.join().unwrap()).collect()
    });
    let (busy, answered): (Vec<_>, Vec<_>) = replies.into_iter().partition(|it| it.status == 503);
    busy.iter().for_each(|reply| assert_turned_away(reply, "busy"));
    await_idle(server);
    if answered.is_empty() { vec![call.send()] } else { answered }
}

fn await_idle(server: &Server) {
    eventually("all to be given back", || {
        gauge(server, "request_memory_bytes") + gauge(server, "searches_running") == 0
    });
}

/// Imports records whose notes each have this text, with `#` standing for the record's place.
fn fill(server: &Server, count: usize, note: &str) {
    let record = |at: usize| {
        let note = note.replace('#', &at.to_string());
        format!("=LDR  00000nam a2200000 a 4500\n=245  10$aTitle {at}\n=500  \\\\$a{note}\n\n")
    };
    let upload = server.post("/api/v1/batches?import_mode=direct").header("Prefer", "wait=600");
    upload
        .basic(OWNER)
        .body("text/plain", (0..count).map(record).collect::<String>())
        .send()
        .is(201);
    eventually("the index", || gauge(server, "index_lag_changes") == 0);
}
