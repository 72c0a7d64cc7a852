//! The index follows the store, and mends itself.

use std::fs;
use std::path::{Path, PathBuf};

use super::diagnostic;
use crate::support::records::titled;
use crate::support::{OWNER, Server, assert_contains, command, eventually, run, run_with_input};

const REBUILT: &str = "building the search index";

fn files(index: &Path, ending: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(index).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.to_str().unwrap().ends_with(ending)).collect()
}

/// A stopped server's folder, with the records 1 and 2 indexed.
fn folder_with_two_records() -> tempfile::TempDir {
    let data = tempfile::tempdir().unwrap();
    let server = Server::on(data.path(), &[]);
    server.await_hits("fish", &["One fish", "Two fish"].map(|title| server.save_titled(title)));
    server.stop("TERM");
    data
}

#[test]
fn saves_and_deletions_show_and_replies_are_never_stale() {
    let server = Server::start();
    let [first, second] = ["Old news", "Other news"].map(|title| server.save_titled(title));
    server.await_hits("news", &[first, second]);
    server.bib(OWNER, "POST", first).xml(titled("Fresh news")).send().biblionumber();
    server.bib(OWNER, "DELETE", second).send().is(200);
    let reply = server.sru_search("news", "&maximumRecords=5");
    assert_eq!(
        (reply.text("numberOfRecords"), reply.subfield("245", "a")),
        ("1".into(), Some("Fresh news".into()))
    );
    server.await_hits("fresh not old", &[first]);
    server.await_hits("old or other", &[]);
    assert_eq!(
        server.get("/biblios?scanClause=title%3Da").send().texts("value"),
        ["fresh", "news"]
    );
}

#[test]
fn the_first_search_after_sigkill_finds_every_acknowledged_save() {
    let (data, mut saved) = (tempfile::tempdir().unwrap(), Vec::new());
    for life in 0..5 {
        let server = Server::on(data.path(), &[]);
        assert_eq!(server.sru_hits("survivor"), saved, "life {life}");
        saved.extend((0..10 + 15 * life).map(|_| server.save_titled("Survivor")));
        server.bib(OWNER, "DELETE", saved.remove(life)).send().is(200);
    }
    let server = Server::on(data.path(), &[]);
    assert_eq!(server.sru_hits("survivor"), saved);
    assert!(!server.stop("TERM").contains(REBUILT), "a kill should need no rebuild");
}

#[test]
fn a_missing_or_damaged_index_is_rebuilt_at_the_start() {
    let data = folder_with_two_records();
    let index = data.path().join("index");
    let flip = |path: &PathBuf| {
        let mut bytes = fs::read(path).unwrap();
        bytes[10] ^= 1;
        fs::write(path, bytes).unwrap();
    };
    let damages: [&dyn Fn(); 5] = [
        &|| fs::remove_dir_all(&index).unwrap(),
        &|| fs::write(index.join("meta.json"), "{").unwrap(),
        &|| files(&index, ".idx").iter().for_each(flip),
        &|| files(&index, ".term").iter().for_each(|path| fs::write(path, "").unwrap()),
        &|| files(&index, ".pos").iter().for_each(|path| fs::remove_file(path).unwrap()),
    ];
    for damage in damages {
        damage();
        let server = Server::on(data.path(), &[]);
        assert_eq!(server.sru_hits("title=\"two fish\""), [2]);
        assert_contains(&server.stop("TERM"), REBUILT);
    }
}

#[test]
fn an_index_that_is_deleted_or_damaged_under_a_running_server_is_rebuilt() {
    let data = folder_with_two_records();
    let (server, index) = (Server::on(data.path(), &[]), data.path().join("index"));
    let rebuilds = || server.log().matches("the search index holds").count();
    assert_eq!(server.sru_hits("fish"), [1, 2]);
    fs::remove_dir_all(&index).unwrap();
    server.save_titled("Red fish");
    server.await_hits("fish", &[1, 2, 3]);
    eventually("a rebuild", || rebuilds() == 1);
    files(&index, ".idx").iter().for_each(|path| fs::write(path, "").unwrap());
    eventually("a second rebuild", || rebuilds() == 2);
    server.save_titled("Blue fish");
    server.await_hits("fish", &[1, 2, 3, 4]);
}

#[test]
fn an_index_of_another_store_or_of_a_lost_past_is_not_believed() {
    let (data, index) = (folder_with_two_records(), tempfile::tempdir().unwrap());
    let flags = ["--index-dir", index.path().to_str().unwrap()];
    fs::write(index.path().join("notes.txt"), "the operator's").unwrap();
    let copy = tempfile::tempdir().unwrap();
    let mut cp = std::process::Command::new("cp");
    crate::support::output_of(cp.arg("-r").arg(data.path().join(".")).arg(copy.path()));

    let server = Server::on(data.path(), &flags);
    server.await_hits("cat", &[server.save_titled("Cat")]);
    drop(server);
    Server::on(copy.path(), &[]).save_titled("Dog");
    assert_eq!(Server::on(copy.path(), &flags).sru_hits("dog not cat"), [3]);
    assert_eq!(Server::with(&flags).sru_hits("cql.allRecords=1"), [0; 0]);
    assert!(index.path().join("notes.txt").exists());
}

#[test]
fn an_index_that_cannot_be_written_stops_no_save_and_is_logged_once() {
    let place = tempfile::tempdir().unwrap();
    let index = place.path().join("index");
    fs::write(&index, "a file is in the way").unwrap();
    let server = Server::with(&["--index-dir", index.to_str().unwrap()]);
    let number = server.save_titled("Patient");
    assert_eq!(diagnostic(&server.sru_search("patient", "")), Some(2));
    assert_eq!(server.run(&["reindex", "--index-dir", index.to_str().unwrap()], b"").code, 2);
    fs::remove_file(&index).unwrap();
    eventually("the index", || diagnostic(&server.sru_search("patient", "")).is_none());
    assert_eq!(server.sru_hits("patient"), [number]);
    assert_eq!(server.stop("TERM").matches("cannot be kept up").count(), 1);
}

#[test]
fn reindex_works_with_and_without_a_server_and_other_commands_leave_the_index_alone() {
    let data = folder_with_two_records();
    let (path, index) = (data.path().to_str().unwrap(), data.path().join("index"));
    fs::remove_dir_all(&index).unwrap();
    run(&["user", "list", "--data", path]).ok();
    assert!(!index.exists());
    assert_eq!(run(&["reindex", "--data", path]).ok().stdout, "indexed 2 record(s)\n");

    let (before, server) = (files(&index, ".idx"), Server::on(data.path(), &[]));
    assert_eq!(server.sru_hits("fish"), [1, 2]);
    assert_eq!(files(&index, ".idx"), before);
    assert_eq!(server.run(&["reindex"], b"").ok().stdout, "indexed 2 record(s)\n");
    assert_ne!(files(&index, ".idx"), before);
    assert_eq!(server.sru_hits("fish"), [1, 2]);
}

#[test]
fn an_ephemeral_server_searches_in_memory() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::from_command(
        command()
            .args(["serve", "--ephemeral", "--listen", "127.0.0.1:0"])
            .current_dir(&folder)
            .env("TMPDIR", folder.path()),
    );
    server.await_hits("mayfly", &[server.save_titled("Mayfly")]);
    assert!(files(folder.path(), "").is_empty());
}

/// Enough different words that the index's files are read piece by piece, not held in memory.
fn import_annals(data: &Path) {
    let volume = |number| {
        let words: Vec<_> = (0..100).map(|word| format!("w{number}x{word}")).collect();
        titled(&format!("Annals {}", words.join(" ")))
    };
    let file = format!("<collection>{}</collection>", (1..=600).map(volume).collect::<String>());
    run_with_input(&["import", "--data", data.to_str().unwrap(), "-"], file.as_bytes()).ok();
}

#[test]
fn an_import_leaves_its_records_searchable_and_a_revert_takes_them_out() {
    let data = tempfile::tempdir().unwrap();
    import_annals(data.path());
    assert!(!files(&data.path().join("index"), ".idx").is_empty());
    let server = Server::on(data.path(), &[]);
    assert_eq!(server.sru_hits("title=\"annals w599x0\" or w7x9*"), [7, 599]);
    server.run(&["batch", "revert", "1"], b"").ok();
    assert_eq!(server.sru_hits("annals"), [0; 0]);
    assert!(!server.stop("TERM").contains(REBUILT));
}

#[test]
fn a_search_that_meets_a_truncated_file_is_answered_all_the_same() {
    let data = tempfile::tempdir().unwrap();
    import_annals(data.path());
    let server = Server::on(data.path(), &[]);
    assert_eq!(server.sru_hits("w1x1"), [1]);
    assert_eq!(diagnostic(&server.sru_search("title=\"annals w*\"", "")), Some(29));
    for path in files(&data.path().join("index"), ".idx") {
        fs::write(path, "").unwrap();
    }
    assert_eq!(server.sru_hits("w500x1 or w99x1"), [99, 500]);
    assert_contains(&server.stop("TERM"), REBUILT);
}
