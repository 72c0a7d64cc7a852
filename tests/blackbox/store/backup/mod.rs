//! `backup`, `restore` and `check`.

mod check;
mod copies;
mod file;
mod refusals;
mod roll;

use std::collections::HashSet;
use std::os::unix::fs::PermissionsExt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

pub use file::Backup;
use tempfile::TempDir;

use crate::support::postgres::{Cluster, fresh_schema};
use crate::support::records::{local, marc21, titled};
use crate::support::{OWNER, Outcome, Server, assert_contains, eventually, run_with_input, soap};

/// A data folder or a database with nothing in it yet.
struct Place {
    flag: &'static str,
    name: String,
    _folder: Option<TempDir>,
}

impl Place {
    fn folder() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let name = folder.path().join("data").to_str().unwrap().into();
        Self { flag: "--data", name, _folder: Some(folder) }
    }

    fn database(cluster: &Cluster) -> Self {
        Self { flag: "--database-url", name: fresh_schema(&cluster.url), _folder: None }
    }

    fn serve(&self, flags: &[&str]) -> Server {
        Server::on_store([self.flag, &self.name], flags)
    }

    fn run(&self, args: &[&str]) -> Outcome {
        run_with_input(&[args, &[self.flag, &self.name]].concat(), b"")
    }

    fn backup(&self) -> Vec<u8> {
        self.run(&["backup", "-"]).ok().bytes
    }

    fn restore(&self, backup: &[u8]) -> Outcome {
        run_with_input(&["restore", "-", self.flag, &self.name], backup)
    }

    /// A new folder with this backup in it.
    fn restored(backup: &[u8]) -> Self {
        let place = Self::folder();
        place.restore(backup).ok();
        place
    }
}

/// Each record has the titles `client-round-1` to `-3`, and each version another control number and item.
fn keep_saving(
    server: &Server,
    client: usize,
    saved: &Mutex<Vec<(u64, usize)>>,
    over: &AtomicBool,
) {
    for round in (0..10_000).take_while(|_| !over.load(Ordering::SeqCst)) {
        let record = |version| {
            let title = format!("{client}-{round}-{version}");
            marc21(&[
                format!("001 {title}"),
                format!("245 10 $a{title}"),
                format!("952    $p{title}"),
            ])
        };
        let number = server.new_bib(OWNER, "?items=1", &record(1)).biblionumber();
        saved.lock().unwrap().push((number, 1));
        for version in 2..=3 {
            let change = server.bib(OWNER, "POST", format!("{number}?items=1"));
            change.xml(record(version)).send().biblionumber();
            saved.lock().unwrap().push((number, version));
        }
    }
}

fn survives_the_move(source: &Place, targets: &[Place]) {
    let (server, folder) = (source.serve(&[]), tempfile::tempdir().unwrap());
    let file = folder.path().join("catalogue.backup");
    let path = file.to_str().unwrap();
    let login = server.post("/svc/authentication");
    let session = login.form(&[("userid", OWNER.0), ("password", OWNER.1)]).send().cookie();
    let (saved, over) = (&Mutex::new(Vec::new()), &AtomicBool::new(false));
    let (before, mut issued) = std::thread::scope(|scope| {
        let server = &server;
        for client in 0..4 {
            scope.spawn(move || keep_saving(server, client, saved, over));
        }
        let rounds = (0..100_000).take_while(|_| !over.load(Ordering::SeqCst));
        let builder = scope.spawn(|| rounds.map(|_| server.number()).collect::<Vec<_>>());
        eventually("saves", || saved.lock().unwrap().len() > 400);
        let before = saved.lock().unwrap().clone();
        let outcome = source.run(&["backup", path]);
        over.store(true, Ordering::SeqCst);
        assert_contains(&outcome.ok().stdout, "backed up");
        (before, builder.join().unwrap())
    });
    assert!(saved.lock().unwrap().len() > before.len());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    // More than the block that the backup knows to be reserved.
    issued.extend((0..issued.len() + 50).map(|_| server.number()));
    let (highest, issued) = (issued.last().unwrap().clone(), HashSet::<_>::from_iter(issued));
    let backup = Backup::parse(&std::fs::read(&file).unwrap());
    let records = backup.entries.keys().filter(|(table, _)| *table == b'r').count() as u64;

    for target in targets {
        assert_contains(&target.run(&["restore", path]).ok().stdout, &format!("{records} record"));
        assert_contains(&target.run(&["check"]).ok().stdout, " 0 fault(s)");
        let mut again = Backup::parse(&target.backup()).entries;
        again.retain(|place, value| backup.entries.get(place) != Some(value));
        assert_eq!(Vec::from_iter(again.into_keys()), [(b'm', b"roll".to_vec())]);

        let restored = target.serve(&[]);
        let histories: Vec<_> = (1..=records).map(|it| restored.titles_by_version(it)).collect();
        for (number, history) in (1..).zip(&histories) {
            assert!(!history.is_empty() && server.titles_by_version(number).starts_with(history));
        }
        assert!(before.iter().all(|(it, version)| histories[*it as usize - 1].len() >= *version));
        assert_ne!(restored.get("/svc/bib/1").header("Cookie", &session).send().status, 200);
        assert_eq!(restored.new_bib(OWNER, "", &titled("New")).biblionumber(), records + 1);

        let refused = restored.build(soap::build("bog", "")).send();
        assert_eq!(refused.text("buildStatus"), "failed_update_internal_error");
        target.run(&["roll", "resume", &highest]).ok();
        assert!((0..100).all(|_| !issued.contains(&restored.number())));
    }
}

#[test]
fn a_backup_under_load_keeps_every_version_and_repeats_no_number() {
    survives_the_move(&Place::folder(), &[Place::folder()]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_same_holds_from_and_to_postgresql() {
    let cluster = Cluster::start();
    survives_the_move(&Place::folder(), &[Place::database(&cluster)]);
    survives_the_move(&Place::database(&cluster), &[Place::folder(), Place::database(&cluster)]);
}

/// The file stays as it is, so that a change which would strand an old store fails here.
#[test]
fn a_store_of_format_1_is_read_whole() {
    let place = Place::restored(include_bytes!("../../../fixtures/format-1.backup"));
    let server = place.serve(&["--faust-range", "50000000..50999999"]);
    assert_eq!(server.titles_by_version(1), ["First", "Second"]);
    assert_eq!(server.titles_by_version(2), ["Blåbærgrød"]);
    server.new_bib(OWNER, "?items=1", &marc21(&["245 10 $aT", "952    $p123"])).is(409);
    server.new_bib(OWNER, "", &local("50984508", "710100", &[])).is(409);
    place.run(&["roll", "resume", "50984499"]).ok();
    assert_eq!(server.number(), "50984516");
}
