//! `check` finds each kind of damage. It is done to a backup, which is then restored.

use super::{Backup, Place};
use crate::support::records::{local, marc21};
use crate::support::{OWNER, assert_contains};

fn key(table: u8, numbers: &[u64]) -> (u8, Vec<u8>) {
    (table, numbers.iter().flat_map(|number| number.to_be_bytes()).collect())
}

fn meta(name: &str) -> (u8, Vec<u8>) {
    (b'm', name.into())
}

fn barcode(record: u64) -> (u8, Vec<u8>) {
    (b'k', [&b"x123\xFF"[..], &record.to_be_bytes()].concat())
}

#[test]
fn each_kind_of_damage_is_named() {
    let place = Place::folder();
    let server = place.serve(&[]);
    let record = local("10000009", "710100", &[]);
    server.new_bib(OWNER, "", &record).biblionumber();
    (0..2).for_each(|_| drop(server.bib(OWNER, "POST", 1).xml(&record).send().is(200)));
    server.new_bib(OWNER, "?items=1", &marc21(&["245 10 $aT", "952    $p123"])).biblionumber();
    assert_contains(&place.run(&["check"]).ok().stdout, "checked 2 record(s), 4 version(s)");
    let sound = Backup::parse(&place.backup());

    let second = sound.entries[&key(b'r', &[2])].clone();
    let disorder = br#"{"used":[{"start":5,"end":9},{"start":7,"end":8}]}"#;
    for (entry, value, fault) in [
        (key(b'r', &[2]), Some(&second[..30]), "a version of record 2 cannot be read"),
        (key(b'r', &[1]), Some(&second), "it says that it is record 2"),
        (key(b'r', &[1]), None, "record 1 has an earlier version, but no latest"),
        (key(b'r', &[2]), None, "the key x \"123\" leads to record 2, which does not have it"),
        (key(b'v', &[1, 2]), None, "record 1, version 3: it stands where version 2 should"),
        (barcode(2), None, "record 2 lacks the key x \"123\""),
        (barcode(1), Some(b""), "records 1 and 2 both have the key x \"123\""),
        (key(b'n', &[10_000_009]), None, "the roll does not know that it has the number 10000009"),
        (key(b'c', &[2]), None, "the change log goes from 1 to 3"),
        (key(b'c', &[4]), None, "the change log ends at 3, but its counter is at 4"),
        (meta("last/biblionumber"), None, "record 1 is beyond the counter"),
        (meta("last/item"), None, "item 1 is beyond the counter"),
        (meta("roll"), Some(disorder), "spent intervals are out of order"),
    ] {
        let mut damaged = sound.clone();
        match value {
            Some(value) => damaged.entries.insert(entry, value.to_vec()),
            None => damaged.entries.remove(&entry),
        };
        let outcome = Place::restored(&damaged.bytes()).run(&["check"]);
        assert_eq!(outcome.code, 1, "{fault}: {}", outcome.stderr);
        assert_contains(&outcome.stdout, fault);
    }
}

#[test]
fn a_folder_without_a_store_is_not_vouched_for_and_stays_empty() {
    let place = Place::folder();
    std::fs::create_dir(&place.name).unwrap();
    for args in [&["check"][..], &["backup", "-"]] {
        let outcome = place.run(args);
        assert_eq!((outcome.code, outcome.stdout.as_str()), (2, ""));
        assert_contains(&outcome.stderr, "there is no store in");
    }
    let trial = place.run(&["import", "--dry-run", "examples/bog.xml"]).ok();
    assert_contains(&trial.stderr, "the trial is on an empty one");
    assert_contains(&trial.stdout, "1 would be added");
    assert_eq!(std::fs::read_dir(&place.name).unwrap().count(), 0);
}
