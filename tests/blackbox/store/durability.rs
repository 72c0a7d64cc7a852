//! No acknowledged save is lost.

use std::collections::HashMap;
use std::process::Command;
use std::sync::Mutex;

use crate::support::records::marc21;
use crate::support::{OWNER, Server, assert_contains, eventually};

/// Text that does not compress, so that a large record is large on disk too.
fn noise(seed: u64, bytes: usize) -> String {
    let step = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(seed), step)
        .take(bytes)
        .map(|state| char::from(b'a' + (state >> 33) as u8 % 26))
        .collect()
}

fn record(seed: u64, bytes: usize) -> String {
    marc21(&[
        format!("245 10 $a{seed}"),
        format!("520    $a{}", noise(seed, bytes)),
        format!("952    $p{seed}"),
    ])
}

#[test]
fn kills_under_concurrent_saves_lose_none() {
    let (data, acknowledged) = (tempfile::tempdir().unwrap(), Mutex::new(HashMap::new()));
    let size = |seed: u64| if seed % 5 == 4 { 200_000 } else { 300 };
    for round in 0..8 {
        let server = Server::on(data.path(), &[]);
        let call = server.post("/svc/new_bib?items=1").basic(OWNER);
        let goal = acknowledged.lock().unwrap().len() + 20 + round as usize * 3;
        std::thread::scope(|scope| {
            for client in 0..6 {
                let (call, acknowledged) = (&call, &acknowledged);
                scope.spawn(move || {
                    for seed in (round * 10 + client) * 1_000_000.. {
                        let Ok(reply) = call.clone().xml(record(seed, size(seed))).try_send()
                        else {
                            break;
                        };
                        assert_eq!(
                            acknowledged.lock().unwrap().insert(reply.biblionumber(), seed),
                            None
                        );
                    }
                });
            }
            eventually("saves", || acknowledged.lock().unwrap().len() >= goal);
            drop(server);
        });
    }
    let server = Server::on(data.path(), &[]);
    for (number, seed) in acknowledged.into_inner().unwrap() {
        let stored = server.bib(OWNER, "GET", format!("{number}?items=1")).send().is(200);
        assert_eq!(stored.subfield("520", "a"), Some(noise(seed, size(seed))));
        assert_eq!(stored.subfield("952", "p"), Some(seed.to_string()));
        server.new_bib(OWNER, "?items=1", &record(seed, 1)).is(409);
    }
}

/// Saves until the server refuses, and returns the seeds that it acknowledged.
fn fill(server: &Server) -> Vec<u64> {
    let saved = |seed: &u64| {
        let reply = server.new_bib(OWNER, "", &record(*seed, 100_000));
        assert!(matches!(reply.status, 200 | 503), "{}", reply.body);
        reply.status == 200
    };
    let seeds: Vec<_> = (1..1000).take_while(saved).collect();
    assert!((3..999).contains(&seeds.len()), "{} saves", seeds.len());
    seeds
}

fn assert_kept(server: &Server, seeds: &[u64]) {
    for seed in seeds {
        assert_eq!(
            server.bib(OWNER, "GET", seed).send().is(200).subfield("520", "a"),
            Some(noise(*seed, 100_000))
        );
    }
}

fn serve_after(shell: &mut Command, script: &str, data: &std::path::Path) -> Server {
    let script = format!("{script} && exec \"$0\" serve --listen 127.0.0.1:0 --data \"$1\"");
    Server::from_command(shell.args(["-c", &script, env!("CARGO_BIN_EXE_marcsmith")]).arg(data))
}

#[test]
fn a_write_that_fails_is_an_error_and_loses_nothing() {
    let data = tempfile::tempdir().unwrap();
    let limited = serve_after(&mut Command::new("sh"), "ulimit -f 8192", data.path());
    let seeds = fill(&limited);
    limited.get("/healthz").send().is(200);
    drop(limited);
    let server = Server::on(data.path(), &[]);
    assert_kept(&server, &seeds);
    server.new_bib(OWNER, "", &record(0, 100_000)).biblionumber();
}

#[test]
#[ignore = "needs the right to mount a small file system"]
fn a_full_disk_refuses_saves_serves_reads_and_recovers() {
    let data = tempfile::tempdir().unwrap();
    let script =
        "mount -t tmpfs -o size=16m tmpfs \"$1\" && head -c 6000000 /dev/zero > \"$1/filler\"";
    let server = serve_after(
        Command::new("unshare").args(["--mount", "--map-root-user", "sh"]),
        script,
        data.path(),
    );
    let seeds = fill(&server);
    assert_contains(
        &server.new_bib(OWNER, "", &record(0, 1_000_000)).is(503).text("error"),
        "disk is full",
    );
    assert_kept(&server, &seeds);
    std::fs::remove_file(format!("/proc/{}/root{}/filler", server.pid(), data.path().display()))
        .unwrap();
    assert_eq!(
        server.new_bib(OWNER, "", &record(0, 100_000)).biblionumber(),
        seeds.len() as u64 + 1
    );
}

#[test]
#[ignore = "needs strace"]
fn data_is_synced_before_the_reply_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let (trace, data) = (folder.path().join("trace"), folder.path().join("data"));
    let mut strace = Command::new("strace");
    strace
        .args(["-D", "-f", "-y", "-e", "trace=recvfrom,pwrite64,fdatasync,writev,sendto", "-o"])
        .arg(&trace)
        .arg("sh");
    let server = serve_after(&mut strace, "true", &data);
    // The first write goes to sled, small ones then to the redo log, and a large one to sled.
    server.new_bib(OWNER, "", &record(0, 100)).biblionumber();
    server.number();
    server.new_bib(OWNER, "", &record(1, 100)).biblionumber();
    server.new_bib(OWNER, "", &record(2, 600_000)).biblionumber();
    let read = || std::fs::read_to_string(&trace).unwrap();
    eventually("the trace", || read().matches("\"HTTP/1.1 200").count() == 4);

    let trace = read();
    let calls = trace.split("\"POST /").skip(2);
    for (call, (file, least_bytes)) in
        calls.zip([("/redo>", 1), ("/redo>", 100), ("/sled/db>", 600_000)])
    {
        let (mut written, mut unsynced, mut syncer) = (0, false, None);
        for line in call.split("\"HTTP/1.1 200").next().unwrap().lines() {
            let (thread, on_store) = (line.split(' ').next(), line.contains(file));
            if line.contains("pwrite64(") && on_store {
                written += line.rsplit(", ").nth(1).unwrap().parse::<usize>().unwrap();
                (unsynced, syncer) = (true, None);
            } else if line.contains("fdatasync(") && on_store {
                syncer = thread;
            }
            if line.contains("fdatasync") && line.ends_with("= 0") && thread == syncer {
                unsynced = false;
            }
        }
        assert!(written >= least_bytes && !unsynced, "{written} bytes to {file}, in {call}");
    }
    assert_eq!(data.join("sled/blobs").read_dir().unwrap().count(), 0, "sled never syncs these");
}

/// sled writes over a page's old place once two of its 512 KiB segments have followed the new one.
#[test]
#[ignore = "needs strace"]
fn sled_never_gets_far_ahead_of_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    let [trace, data, file] = ["trace", "data", "records.xml"].map(|name| folder.path().join(name));
    std::fs::write(&file, (0..3000).map(|seed| record(seed, 500)).collect::<String>()).unwrap();
    let mut strace = Command::new("strace");
    strace.args(["--seccomp-bpf", "-f", "-y", "-s0", "-e", "trace=pwrite64,fdatasync", "-o"]);
    strace.arg(&trace).args([env!("CARGO_BIN_EXE_marcsmith"), "import", "--data"]);
    assert_contains(&crate::support::output_of(strace.args([data, file])), "3000 added");

    let (mut unsynced, mut all) = (0, 0);
    let trace = std::fs::read_to_string(trace).unwrap();
    for call in trace.lines().filter(|call| call.contains("/sled/db>")) {
        match call.split(", ").nth(2).map(|length| length.parse::<u64>().unwrap()) {
            Some(length) => (unsynced, all) = (unsynced + length, all + length),
            None => unsynced = 0,
        }
        assert!(unsynced < 2 << 20, "{unsynced} bytes without a sync");
    }
    assert!(all > 4 << 20, "only {all} bytes were written");
}
