//! Imports that are killed, and callers who meet at one batch.

use std::io::Write;
use std::process::{Child, Stdio};

use super::{Site, exits, folder};
use crate::support::records::titled;
use crate::support::{Server, assert_contains, command, eventually};

const COUNT: usize = 400;

fn titles() -> Vec<String> {
    (0..COUNT).map(|number| format!("Title {number} {}", "x".repeat(1000))).collect()
}

fn records() -> Vec<String> {
    titles().iter().map(|title| titled(title)).collect()
}

/// An import that has got part of its input, and waits for the rest.
fn stalled(server: &Server, data: &std::path::Path, flags: &[&str]) -> Child {
    let mut import = command();
    import.args(["import", "--data"]).arg(data).args(flags);
    let mut child = import.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let part = format!("<collection>{}", records()[..COUNT - 20].concat());
    child.stdin.as_mut().unwrap().write_all(part.as_bytes()).unwrap();
    eventually("a slice to be stored", || server.batch("show", 1).code == 0);
    child
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn an_import_whose_server_is_killed_resumes_exactly_and_only_with_the_same_input() {
    for flags in [&[][..], &["--stage"]] {
        let site = folder();
        let server = Server::on(site.path(), &[]);
        let import = stalled(&server, site.path(), flags);
        // Any acknowledged write takes the slices before it to the disk.
        server.import(&["--stage"], &[titled("Other")]).ok();
        drop(server);
        kill(import);
        assert_contains(&site.batch("show", 1).stdout, "(unfinished)");
        assert_contains(&exits(2, site.batch("commit", 1)).stderr, "resume the import");

        let afresh = site.import(&["--dry-run"], &records()[..1]).ok();
        assert_contains(&afresh.stderr, "batch 1 of standard input is unfinished");
        let mut other = records();
        other[3] = titled("Another");
        for input in [&other[..], &records()[..10]] {
            let refused = exits(2, site.import(&["--resume", "1", "--strict"], input));
            assert_contains(&refused.stderr, "keeps the options that it began with");
            assert_contains(&refused.stderr, "this input does not begin with the");
        }
        assert_contains(
            &site.import(&["--resume", "1"], &records()).ok().stdout,
            "400 records: 400",
        );
        if !flags.is_empty() {
            site.batch("commit", 1).ok();
        }
        assert_eq!(site.titles(), titles());
        exits(2, site.import(&["--resume", "1"], &records()));
    }
}

#[test]
fn a_running_import_keeps_others_out_and_a_killed_one_can_be_reverted() {
    let site = folder();
    let server = Server::on(site.path(), &[]);
    let import = stalled(&server, site.path(), &[]);
    assert_contains(&exits(2, server.batch("revert", 1)).stderr, "somebody else is working on");
    kill(import);
    eventually("the job to end", || {
        server.batch("show", 1).stdout.contains("loading (unfinished)")
    });
    assert!(!server.titles().is_empty());
    server.batch("revert", 1).ok();
    assert_eq!(server.titles(), [""; 0]);
}

#[test]
fn of_callers_who_commit_or_revert_at_once_only_one_does() {
    let server = Server::start();
    server.import(&["--stage"], &records()).ok();
    for (action, left) in [("commit", titles()), ("revert", Vec::new())] {
        let mut codes = std::thread::scope(|scope| {
            let callers = [(); 3].map(|()| scope.spawn(|| server.batch(action, 1).code));
            callers.map(|caller| caller.join().unwrap())
        });
        codes.sort_unstable();
        assert_eq!(codes, [0, 2, 2]);
        assert_eq!(server.titles(), left);
    }
}

#[test]
fn a_finished_import_survives_a_kill() {
    let site = folder();
    Server::on(site.path(), &[]).import(&[], &records()).ok();
    assert_eq!(site.titles(), titles());
}
