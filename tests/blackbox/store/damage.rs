//! Each stored file is flipped, cut, deleted and rolled back, after a clean stop and after a kill.
//! What is expected comes from what the clients were told, and never from the store.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use tempfile::TempDir;

use crate::support::records::marc21;
use crate::support::{OWNER, Outcome, Server, assert_contains, run, soap};

const CATALOGUE: &str = "catalogue.sqlite";
const LOG: &str = "catalogue.sqlite-wal";

type Files = BTreeMap<PathBuf, Vec<u8>>;

#[derive(Default)]
struct Told {
    numbers: Vec<String>,
    /// Each record's biblionumber, and the record as it was then fetched.
    records: BTreeMap<u64, String>,
}

impl Told {
    fn work(&mut self, server: &Server) {
        for _ in 0..10 {
            let number = server.number();
            let record = marc21(&[format!("001 {number}"), format!("245 10 $aTitle of {number}")]);
            let biblionumber = server.new_bib(OWNER, "", &record).biblionumber();
            self.records.insert(biblionumber, server.bib(OWNER, "GET", biblionumber).send().body);
            // One that no record has, so that only the roll remembers it.
            self.numbers.extend([number, server.number()]);
        }
    }

    /// How many of the records are served. None may be altered, and no number may come again.
    fn hold_against(&self, server: &Server) -> usize {
        for _ in 0..3 {
            let built = server.build(soap::build("bog", "")).send();
            assert!(built.text("buildStatus") != "ok" || !self.numbers.contains(&built.number()));
        }
        let is_served = |(number, record): &(&u64, &String)| {
            let reply = server.bib(OWNER, "GET", number).send();
            assert!(reply.status != 200 || reply.body == **record, "altered: {}", reply.body);
            reply.status == 200
        };
        self.records.iter().filter(is_served).count()
    }
}

fn files_of(folder: &Path) -> Files {
    let paths = ["", "sled"].into_iter().flat_map(|part| folder.join(part).read_dir().unwrap());
    let paths = paths.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    let read =
        |path: PathBuf| (path.strip_prefix(folder).unwrap().into(), fs::read(&path).unwrap());
    paths.map(read).filter(|(_, bytes): &(_, Vec<u8>)| !bytes.is_empty()).collect()
}

fn folder_of(files: &Files) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

fn on(folder: &TempDir, args: &[&str]) -> Outcome {
    run(&[args, &["--data", folder.path().to_str().unwrap()]].concat())
}

/// The files during a first life, and after a second that ends in a clean stop or a kill.
fn history(is_killed: bool) -> (Files, Files, Told) {
    let (folder, mut told) = (tempfile::tempdir().unwrap(), Told::default());
    let server = Server::on(folder.path(), &[]);
    told.work(&server);
    let earlier = files_of(folder.path());
    told.work(&server);
    server.stop("TERM");
    let server = Server::on(folder.path(), &[]);
    told.work(&server);
    if is_killed {
        drop(server)
    } else {
        drop(server.stop("TERM"))
    }
    (earlier, files_of(folder.path()), told)
}

/// Returns whether every record is served. Otherwise the operator must have been told.
fn survives(files: &Files, told: &Told) -> bool {
    let folder = folder_of(files);
    let server = match Server::try_on(folder.path()) {
        Ok(server) => server,
        Err(refusal) => {
            assert!(!refusal.contains("panicked"), "{refusal}");
            assert!(refusal.contains("backup") || refusal.contains("newer marcsmith"), "{refusal}");
            assert_eq!(on(&folder, &["backup", "-"]).code, 2);
            if refusal.contains("marcsmith recover") {
                let said = on(&folder, &["recover"]).ok().stdout;
                let highest = said.lines().next().unwrap().rsplit(' ').next().unwrap();
                on(&folder, &["roll", "resume", highest]).ok();
                let server = Server::on(folder.path(), &[]);
                assert!(server.number() > *told.numbers.last().unwrap());
                told.hold_against(&server);
            }
            return false;
        }
    };
    let is_whole = told.hold_against(&server) == told.records.len();
    if !is_whole {
        assert_ne!(on(&folder, &["check"]).code, 0);
        assert_eq!(on(&folder, &["backup", "-"]).code, 2);
    }
    is_whole
}

fn any_one_file_may_be_harmed(is_killed: bool, flips: usize) {
    let (earlier, files, told) = history(is_killed);
    assert_eq!(files.contains_key(Path::new(LOG)), is_killed);
    assert!(survives(&files, &told));
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    for (name, bytes) in &files {
        let mut harms = vec![("deleted".into(), None)];
        let mut places = (0..bytes.len()).filter(|at| bytes[*at] != 0).collect::<Vec<_>>();
        let mut place = || places.swap_remove(random.next_u32() as usize % places.len());
        let cut = place();
        harms.push((format!("cut at {cut}"), Some(bytes[..cut].to_vec())));
        harms.extend(earlier.get(name).map(|old| ("rolled back".into(), Some(old.clone()))));
        let is_small = bytes.len() < 200;
        for at in (0..if is_small { 1 } else { flips }).map(|_| place()) {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1 << (at % 8);
            harms.push((format!("flipped at {at}"), Some(flipped)));
        }
        for (harm, bytes) in harms {
            println!("{} {harm}", name.display());
            let mut files = files.clone();
            files.remove(name);
            files.extend(bytes.map(|bytes| (name.clone(), bytes)));
            let is_whole = survives(&files, &told);
            assert!(
                is_whole || !name.starts_with("sled"),
                "the catalogue has all that the roll has"
            );
        }
    }
}

/// `MARCSMITH_TEST_FLIPS=500` makes a long search of it.
fn flips() -> usize {
    std::env::var("MARCSMITH_TEST_FLIPS").map_or(3, |count| count.parse().unwrap())
}

#[test]
fn after_a_clean_stop_any_one_file_may_be_harmed() {
    any_one_file_may_be_harmed(false, flips());
}

#[test]
fn after_a_kill_any_one_file_may_be_harmed() {
    any_one_file_may_be_harmed(true, flips());
}

#[test]
fn damage_names_its_record_spares_the_others_and_replaces_no_backup() {
    let (_, files, told) = history(false);
    let elsewhere = tempfile::tempdir().unwrap();
    let backup = elsewhere.path().join("nightly").to_str().unwrap().to_owned();
    on(&folder_of(&files), &["backup", &backup]).ok();
    let good = fs::read(&backup).unwrap();
    let with = |harm: &dyn Fn(&Path)| {
        let folder = folder_of(&files);
        harm(&folder.path().join(CATALOGUE));
        assert_eq!(on(&folder, &["backup", &backup]).code, 2);
        assert_eq!(fs::read(&backup).unwrap(), good);
        (on(&folder, &["check"]), Server::on(folder.path(), &[]), folder)
    };
    let flip = |needle: &'static [u8], offset: usize| {
        move |path: &Path| {
            let mut bytes = fs::read(path).unwrap();
            let places = Vec::from_iter(memchr::memmem::find_iter(&bytes, needle));
            assert!(!places.is_empty());
            places.into_iter().for_each(|at| bytes[at + offset] ^= 0x40);
            fs::write(path, bytes).unwrap();
        }
    };

    let (check, server, _folder) = with(&flip(b"\"biblionumber\":7,\"version\":1,\"flavour\"", 45));
    assert_contains(&check.stdout, "record 7 does not match its checksum");
    assert_contains(&server.bib(OWNER, "GET", 7).send().body, "record 7");
    assert_eq!((check.code, told.hold_against(&server)), (1, 29));
    server.run(&["reindex"], b"").ok();
    let found = server.get("/biblios?version=1.2&query=title&maximumRecords=0").send();
    assert_eq!(found.text("numberOfRecords"), "29");

    // A record whose key is damaged must not pass for one that never was.
    let (check, server, _folder) = with(&flip(b"r\0\0\0\0\0\0\0\x07", 8));
    let reply = server.bib(OWNER, "GET", 7).send();
    assert!(check.code == 1 && reply.status >= 500 && reply.body.contains("record 7"), "{reply:?}");

    let (check, ..) = with(&|path| {
        let remove = "DELETE FROM entries WHERE key = CAST('lapi/710100' AS BLOB)";
        assert_eq!(rusqlite::Connection::open(path).unwrap().execute(remove, []), Ok(1));
    });
    assert_contains(&check.stdout, "some entries are missing");
}

#[test]
fn damage_that_is_met_late_in_a_start_names_the_way_out_too() {
    let folder = folder_of(&history(false).1);
    // The mark of a disposable store is read only when the store itself has opened.
    let harm = "INSERT INTO entries VALUES (CAST('f!' AS BLOB), 0, 0, x'00')";
    let catalogue = folder.path().join(CATALOGUE);
    assert_eq!(rusqlite::Connection::open(catalogue).unwrap().execute(harm, []), Ok(1));
    let refusal = Server::try_on(folder.path()).err().unwrap();
    assert_contains(&refusal, "the table Baseline");
    assert_contains(&refusal, "restore a backup");
}

#[test]
fn a_folder_that_is_put_back_whole_is_made_safe_by_recover() {
    let (earlier, _, told) = history(false);
    let folder = folder_of(&earlier);
    let highest = told.numbers.last().unwrap();
    assert_contains(&on(&folder, &["roll", "resume", highest]).stderr, "marcsmith recover");
    on(&folder, &["recover"]).ok();
    let server = Server::on(folder.path(), &[]);
    let refused = server.build(soap::build("bog", "")).send();
    assert_contains(refused.header("x-failure-reason").unwrap(), "roll resume");
    assert_contains(&on(&folder, &["recover"]).stderr, "in use by another marcsmith");
    on(&folder, &["roll", "resume", highest]).ok();
    assert!(server.number() > *highest);
    assert_eq!(told.hold_against(&server), 10);
}

#[test]
fn a_backup_may_be_restored_beside_a_roll_that_has_lost_its_catalogue() {
    let (earlier, mut files, told) = history(false);
    let backup = on(&folder_of(&earlier), &["backup", "-"]).ok().bytes;
    files.remove(Path::new(CATALOGUE));
    let folder = folder_of(&files);
    let restore = ["restore", "-", "--data", folder.path().to_str().unwrap()];
    crate::support::run_with_input(&restore, &backup).ok();
    // The roll knows better than an operator who names too low a number.
    on(&folder, &["roll", "resume", &told.numbers[0]]).ok();
    let server = Server::on(folder.path(), &[]);
    assert!(server.number() > *told.numbers.last().unwrap());
}
