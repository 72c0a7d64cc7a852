//! Whole or not at all.

use std::io::Write;
use std::process::Stdio;

use super::{Backup, Place};
use crate::support::postgres::Cluster;
use crate::support::records::titled;
use crate::support::{OWNER, assert_contains, command, eventually, run};

fn small_backup() -> Vec<u8> {
    let place = Place::folder();
    place.serve(&[]).new_bib(OWNER, "", &titled("Kept")).biblionumber();
    place.backup()
}

/// The same with so many more entries that a restore takes several transactions.
fn padded(backup: &[u8]) -> Vec<u8> {
    let mut backup = Backup::parse(backup);
    backup.entries.extend((0..5000_u64).map(|it| ((b'n', it.to_be_bytes().into()), vec![0; 200])));
    backup.bytes()
}

#[test]
fn a_file_that_is_no_sound_backup_is_refused_and_leaves_no_folder() {
    let (sound, file) = (small_backup(), tempfile::NamedTempFile::new().unwrap());
    let (mut flipped, mut newer) = (sound.clone(), Backup::parse(&sound));
    flipped[sound.len() - 40] ^= 1;
    newer.heading = serde_json::json!({ "format": 4 });
    for (bytes, cause) in [
        (&b""[..], "not a marcsmith backup"),
        (titled("A record").as_bytes(), "not a marcsmith backup"),
        (&sound[..500], "damaged at byte 500: it ends too soon"),
        (&flipped, "the checksum does not match"),
        (&sound.repeat(2), "more follows the checksum"),
        (&newer.bytes(), "newer marcsmith, and has format 4"),
    ] {
        std::fs::write(&file, bytes).unwrap();
        let place = Place::folder();
        let outcome = place.run(&["restore", file.path().to_str().unwrap()]);
        assert_contains(&outcome.stderr, cause);
        assert!(outcome.code == 2 && !std::fs::exists(&place.name).unwrap());
    }
    std::fs::write(&file, sound).unwrap();
    let other = ["restore", file.path().to_str().unwrap(), "--environment", "production"];
    assert_contains(&Place::folder().run(&other).stderr, "a backup of test");
}

fn is_restored_whole_or_not_at_all(new_place: impl Fn() -> Place) {
    let small = small_backup();
    let large = padded(&small);
    let holds_only = |place: &Place, backup: &[u8]| {
        let keys = |bytes: &[u8]| Vec::from_iter(Backup::parse(bytes).entries.into_keys());
        assert_eq!(keys(&place.backup()), keys(backup));
    };

    let place = new_place();
    assert_contains(&place.restore(&large[..large.len() - 1]).stderr, "ends too soon");
    place.serve(&[]).bib(OWNER, "GET", 1).send().is(404);
    let before = place.backup();
    assert_contains(&place.restore(&small).stderr, "not empty");
    holds_only(&place, &before);

    let (place, mut restore) = (new_place(), command());
    restore.args(["restore", "-", place.flag, &place.name]).stdin(Stdio::piped());
    let mut restore = restore.spawn().unwrap();
    // A pipe holds little, so most of this has been stored when the write returns.
    restore.stdin.as_ref().unwrap().write_all(&large[..large.len() - 1]).unwrap();
    restore.kill().unwrap();
    restore.wait().unwrap();
    for args in [&["serve", "--listen", "127.0.0.1:0"][..], &["check"]] {
        assert_contains(&place.run(args).stderr, "a restore into this store has not finished");
    }
    place.restore(&small).ok();
    holds_only(&place, &small);
}

#[test]
fn a_restore_into_a_folder_that_fails_or_is_killed_leaves_no_half() {
    is_restored_whole_or_not_at_all(Place::folder);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_restore_into_postgresql_that_fails_or_is_killed_leaves_no_half() {
    let cluster = Cluster::start();
    is_restored_whole_or_not_at_all(|| Place::database(&cluster));
}

#[test]
fn a_restore_that_is_killed_before_its_first_byte_leaves_the_folder_shut() {
    let (place, mut restore) = (Place::folder(), command());
    restore.args(["restore", "-", place.flag, &place.name]).stdin(Stdio::piped());
    let mut restore = restore.spawn().unwrap();
    eventually("the folder", || std::fs::exists(&place.name).unwrap());
    restore.kill().unwrap();
    restore.wait().unwrap();
    assert_contains(&place.restore(b"no backup").stderr, "not a marcsmith backup");
    let serve = place.run(&["serve", "--listen", "127.0.0.1:0"]);
    assert_contains(&serve.stderr, "a restore into this store has not finished");
}

#[test]
fn a_backup_replaces_only_a_backup_and_only_when_it_is_whole() {
    let (place, folder) = (Place::restored(&small_backup()), tempfile::tempdir().unwrap());
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    std::fs::write(path("notes"), "mine").unwrap();
    assert_contains(&place.run(&["backup", &path("notes")]).stderr, "not a backup");
    assert_contains(&place.run(&["backup", &path("")]).stderr, "not a plain file");
    assert_contains(&place.run(&["backup", &path("no/folder")]).stderr, "No such file");
    place.run(&["backup", &path("nightly")]).ok();
    let first = std::fs::read(path("nightly")).unwrap();
    assert_eq!(run(&["backup", &path("nightly"), "--data", &path("none")]).code, 2);
    assert_eq!(std::fs::read(path("nightly")).unwrap(), first);
    place.run(&["backup", &path("nightly")]).ok();
    assert_ne!(std::fs::read(path("nightly")).unwrap(), first);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
