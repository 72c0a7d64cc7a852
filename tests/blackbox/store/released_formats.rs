//! A data folder that a release has made opens whole in every later one.

use std::path::Path;

use crate::support::{OWNER, STRANGER, Server, assert_contains, run};

/// The fixture's files are gzipped, because sled's are mostly empty.
fn unpacked(fixture: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sled")).unwrap();
    for file in Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(fixture)
        .read_dir()
        .unwrap()
    {
        let path = file.unwrap().path();
        let mut packed = flate2::read::GzDecoder::new(std::fs::File::open(&path).unwrap());
        let name = path.file_stem().unwrap();
        let is_sleds = name != "redo" && name != "catalogue.sqlite";
        let target = folder.path().join(if is_sleds { "sled" } else { "" }).join(name);
        std::io::copy(&mut packed, &mut std::fs::File::create(target).unwrap()).unwrap();
    }
    folder
}

#[test]
fn a_data_folder_of_format_1_opens_whole() {
    let folder = unpacked("format-1-sled");
    let server = Server::on(folder.path(), &[]);
    server.run(&["check"], b"").ok();
    let kim = ("710100/kim", "kept");

    assert_eq!(
        server.bib(kim, "GET", 1).send().subfield("245", "a").unwrap(),
        "Fyrtårne i Kattegat"
    );
    let in_pieces = server.bib(kim, "GET", "2?items=1").send();
    let note: Vec<_> = (1..=4000).map(|number: u32| number.to_string()).collect();
    assert_eq!(in_pieces.subfield("500", "a").unwrap(), note.join(" "));
    assert_eq!(
        in_pieces.fields().iter().find(|field| field.starts_with("952")).unwrap(),
        "952    $pB1$91"
    );
    let version = |path| {
        server.get(&format!("/api/v1/biblios/{path}")).basic(kim).send().is(200).json()["title"]
            .clone()
    };
    assert_eq!(
        ["2/versions/1", "2/versions/2", "3/versions/1"].map(version),
        ["First", "Second", "Deleted"]
    );
    server.bib(kim, "GET", 3).send().is(404);
    server.bib(STRANGER, "DELETE", 1).send().is(403);
    server.new_bib(OWNER, "", include_str!("../../../examples/bog.xml")).is(409);

    assert_eq!(server.number(), "10000025");
    assert_contains(&server.run(&["batch", "commit", "1"], b"").ok().stdout, "1 added");
    assert_eq!(version("4/versions/1"), "Staged");
    assert_eq!(
        server.get("/biblios?version=1.2&query=kattegat").send().text("numberOfRecords"),
        "1"
    );
}

/// Its server was killed, so the last saves are only in the redo log.
#[test]
fn a_data_folder_of_format_2_opens_whole() {
    let folder = unpacked("format-2-sled");
    let (log, aside) = (folder.path().join("redo"), folder.path().join("aside"));
    std::fs::rename(&log, &aside).unwrap();
    for _ in 0..2 {
        let refused = run(&["export", "--to", "line", "--data", folder.path().to_str().unwrap()]);
        assert_contains(&refused.stderr, "the file redo is missing");
    }
    std::fs::rename(&aside, &log).unwrap();

    let server = Server::on(folder.path(), &[]);
    server.run(&["check"], b"").ok();
    let title = |number| server.bib(OWNER, "GET", number).send().subfield("245", "a").unwrap();
    assert_eq!([1, 2].map(title), ["Fyrtårne i Kattegat", "Second"]);
    let deleted = server.get("/api/v1/biblios/3/versions/1").basic(OWNER).send();
    assert_eq!(deleted.is(200).json()["title"], "Deleted");
    server.bib(OWNER, "GET", 3).send().is(404);
}

#[test]
fn a_data_folder_and_a_backup_of_format_3_open_whole() {
    let (folder, restored) = (unpacked("format-3"), tempfile::tempdir().unwrap());
    let backup = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-3.backup");
    let data = restored.path().to_str().unwrap();
    run(&["restore", backup, "--data", data]).ok();
    run(&["roll", "resume", "10000009", "--data", data]).ok();
    for folder in [folder, restored] {
        let (server, kim) = (Server::on(folder.path(), &[]), ("710100/kim", "kept"));
        server.run(&["check"], b"").ok();
        assert_contains(&server.run(&["batch", "commit", "1"], b"").ok().stdout, "1 added");
        let titles = [1, 2, 4].map(|number| server.titles_by_version(number).join(", "));
        assert_eq!(titles, ["Fyrtårne i Kattegat", "First, Second", "Staged"]);
        assert_eq!(server.bib(kim, "GET", "2?items=1").send().subfield("952", "p").unwrap(), "B1");
        server.bib(kim, "GET", 3).send().is(404);
        assert_contains(&server.run(&["roll", "who", "10000009"], b"").ok().stdout, "kim");
        assert_eq!(server.number(), "10000017");
    }
}

#[test]
fn a_redo_log_with_a_sound_entry_after_a_damaged_one_is_refused() {
    let folder = unpacked("format-2-sled");
    let sound = std::fs::read(folder.path().join("redo")).unwrap();
    // In the checksum, the length, the sequence number and the writes of the first entry.
    for at in [0, 6, 15, 30] {
        let mut damaged = sound.clone();
        damaged[at] ^= 1;
        std::fs::write(folder.path().join("redo"), damaged).unwrap();
        assert_contains(&Server::try_on(folder.path()).err().unwrap(), "redo is damaged at byte 0");
    }
    std::fs::write(folder.path().join("redo"), &sound).unwrap();
    Server::on(folder.path(), &[]).stop("TERM");
    assert_eq!(std::fs::read(folder.path().join("before-upgrade/redo")).unwrap(), sound);

    // The old files must not come back to life when the new ones are lost.
    std::fs::remove_file(folder.path().join("catalogue.sqlite")).unwrap();
    std::fs::remove_dir_all(folder.path().join("sled")).unwrap();
    assert_contains(&Server::try_on(folder.path()).err().unwrap(), "catalogue.sqlite is missing");
}

#[test]
#[ignore = "needs strace"]
fn an_upgrade_that_is_killed_at_any_sync_or_rename_loses_nothing() {
    let export =
        |folder: &Path| run(&["export", "--to", "line", "--data", folder.to_str().unwrap()]);
    let whole = export(unpacked("format-2-sled").path()).ok().stdout;
    for calls in ["fsync", "rename,renameat,renameat2"] {
        let is_killed = |when: &u32| {
            let (folder, mut strace) =
                (unpacked("format-2-sled"), std::process::Command::new("strace"));
            strace.args([
                "-o",
                "/dev/null",
                "-e",
                &format!("inject={calls}:signal=KILL:when={when}"),
            ]);
            strace.args([env!("CARGO_BIN_EXE_marcsmith"), "roll", "status", "--data"]);
            let status = strace.arg(folder.path()).output().unwrap().status;
            assert_eq!(export(folder.path()).ok().stdout, whole, "{calls} {when}");
            run(&["check", "--data", folder.path().to_str().unwrap()]).ok();
            !status.success()
        };
        let step = if calls == "fsync" { 3 } else { 1 };
        assert!((1..).step_by(step).take_while(is_killed).count() >= 4);
    }
}

#[test]
fn a_folder_of_a_newer_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    Server::on(folder.path(), &[]).stop("TERM");
    let catalogue = rusqlite::Connection::open(folder.path().join("catalogue.sqlite")).unwrap();
    catalogue.pragma_update(None, "user_version", 4).unwrap();
    drop(catalogue);
    assert_contains(&Server::try_on(folder.path()).err().unwrap(), "has format 4");
}
