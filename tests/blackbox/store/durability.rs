//! No acknowledged save is lost.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;

use crate::support::records::{local, marc21};
use crate::support::{OWNER, Server, assert_contains, eventually, output_of};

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

fn serve_after(shell: &mut Command, script: &str, data: &Path) -> Server {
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
    // A second server keeps the small file system alive while the first comes and goes.
    let script = format!("{script} && exec \"$0\" serve --listen 127.0.0.1:0 --ephemeral");
    let mut unshare = Command::new("unshare");
    let holder =
        serve_after(unshare.args(["--mount", "--map-root-user", "sh"]), &script, data.path());
    let within = |program: &str| {
        let mut command = Command::new("nsenter");
        command.args(["--user", "--mount", "--preserve-credentials", "--target"]);
        command.arg(holder.pid().to_string()).arg(program);
        command
    };
    let server = serve_after(&mut within("sh"), "true", data.path());
    let seeds = fill(&server);
    assert_contains(
        &server.new_bib(OWNER, "", &record(0, 1_000_000)).is(503).text("error"),
        "disk is full",
    );
    assert_kept(&server, &seeds);

    // Somebody else takes the last of the room, and the server is killed.
    let rest = format!("cat /dev/zero >> {}/filler; true", data.path().display());
    output_of(within("sh").args(["-c", &rest]));
    drop(server);
    let marcsmith = |job: &[&str]| {
        output_of(within(env!("CARGO_BIN_EXE_marcsmith")).args(job).arg("--data").arg(data.path()))
    };
    let backup = tempfile::NamedTempFile::new().unwrap();
    let records = format!("{} record(s)", seeds.len());
    assert_contains(&marcsmith(&["backup", backup.path().to_str().unwrap()]), &records);
    let server = serve_after(&mut within("sh"), "true", data.path());
    assert_kept(&server, &seeds);
    server.new_bib(OWNER, "", &record(0, 100)).is(503);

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
        .args([
            "-D",
            "-f",
            "-y",
            "-e",
            "trace=recvfrom,pwrite64,fsync,fdatasync,writev,sendto",
            "-o",
        ])
        .arg(&trace)
        .arg("sh");
    let server = serve_after(&mut strace, "true", &data);
    server.new_bib(OWNER, "", &record(0, 100)).biblionumber();
    server.number();
    server.new_bib(OWNER, "", &record(1, 100)).biblionumber();
    server.new_bib(OWNER, "", &record(2, 600_000)).biblionumber();
    let read = || std::fs::read_to_string(&trace).unwrap();
    eventually("the trace", || read().matches("\"HTTP/1.1 200").count() == 4);

    let trace = read();
    let calls: Vec<_> = trace.split("\"POST /").skip(2).collect();
    let log = "/catalogue.sqlite-wal>";
    for (call, file, least_bytes) in
        [(0, "/sled/db>", 1), (0, log, 1), (1, log, 100), (2, log, 600_000)]
    {
        let (mut written, mut unsynced, mut syncer) = (0, false, None);
        for line in calls[call].split("\"HTTP/1.1 200").next().unwrap().lines() {
            let (thread, on_file) = (line.split(' ').next(), line.contains(file));
            if line.contains("pwrite64(") && on_file {
                written += line.rsplit(", ").nth(1).unwrap().parse::<usize>().unwrap();
                (unsynced, syncer) = (true, None);
            } else if line.contains("sync(") && on_file {
                syncer = thread;
            }
            if line.contains("sync") && line.ends_with("= 0") && thread == syncer {
                unsynced = false;
                // What sled is given after its sync is the note, which needs none.
                if file != log {
                    break;
                }
            }
        }
        assert!(
            written >= least_bytes && !unsynced,
            "{written} bytes to {file}, in {}",
            calls[call]
        );
    }
}

/// Does this to each sync of the catalogue's log, until it is dropped.
struct Tampering(Child);

impl Tampering {
    fn with(server: &Server, data: &Path, effect: &str) -> Self {
        let mut strace = Command::new("strace");
        strace.args(["-f", "-o", "/dev/null", "-e", &format!("inject=fsync,fdatasync:{effect}")]);
        strace.arg("-P").arg(data.join("catalogue.sqlite-wal"));
        let strace = strace.args(["-p", &server.pid().to_string()]).stderr(Stdio::piped());
        let mut strace = strace.spawn().unwrap();
        let mut attached = String::new();
        BufReader::new(strace.stderr.as_mut().unwrap()).read_line(&mut attached).unwrap();
        assert_contains(&attached, "attached");
        Self(strace)
    }
}

impl Drop for Tampering {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

#[test]
#[ignore = "needs strace"]
fn after_a_failed_sync_every_door_says_to_look_and_what_is_found_stays_true() {
    let data = tempfile::tempdir().unwrap();
    let server = Server::on(data.path(), &[]);
    server.new_bib(OWNER, "", &record(1, 100)).biblionumber();
    let failing = Tampering::with(&server, data.path(), "error=EIO");
    let rest = server.post("/api/v1/biblios").basic(OWNER);
    for reply in [
        server.new_bib(OWNER, "", &record(2, 100)).is(503),
        rest.body("application/marcxml+xml", record(2, 100)).send().is(503),
        server.update(OWNER, "danmarc2", &local("1", "710100", &[]), ""),
    ] {
        assert_contains(&reply.body, "look before you send it again");
    }
    server.bib(OWNER, "GET", 2).send().is(404);
    drop((server, failing));

    let server = Server::on(data.path(), &[]);
    server.bib(OWNER, "GET", 2).send().is(404);
    let failing = Tampering::with(&server, data.path(), "error=EIO");
    server.new_bib(OWNER, "", &record(2, 100)).is(503);
    drop(failing);
    assert_eq!(server.new_bib(OWNER, "", &record(2, 100)).biblionumber(), 2);
    server.run(&["check"], b"").ok();
}

#[test]
#[ignore = "needs strace"]
fn while_a_save_waits_for_the_disk_nobody_sees_it_and_builds_go_on() {
    let data = tempfile::tempdir().unwrap();
    let server = Server::on(data.path(), &[]);
    // Most of the first block, so that the next is reserved ahead.
    (0..5).for_each(|_| drop(server.number()));
    let log_length = || data.path().join("catalogue.sqlite-wal").metadata().unwrap().len();
    eventually("a second block", || {
        let catalogue = std::fs::read(data.path().join("catalogue.sqlite-wal")).unwrap();
        let blocks = memchr::memmem::find_iter(&catalogue, b"\"used\":[{");
        blocks.count() > 1
    });
    server.new_bib(OWNER, "", &record(1, 100)).biblionumber();
    let (before, stalled) =
        (log_length(), Tampering::with(&server, data.path(), "delay_enter=600s"));
    std::thread::scope(|scope| {
        let save = scope.spawn(|| server.new_bib(OWNER, "", &record(2, 100)).biblionumber());
        eventually("the write", || log_length() > before);
        (0..8).for_each(|_| drop(server.number()));
        server.bib(OWNER, "GET", 2).send().is(404);
        drop(stalled);
        assert_eq!(save.join().unwrap(), 2);
    });
}
