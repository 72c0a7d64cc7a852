//! Durable saves, beside a loop that appends the same bytes to a file and syncs it.

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::load::{Load, Rate, by_turns};
use crate::service::{LOGIN, Service};
use crate::table::{Target, row};

const RECORD: &str = include_str!("../../examples/marc21-book.xml");

pub fn load(service: &Service) -> Load {
    assert!(service.call("/svc/new_bib", RECORD.as_bytes()).1.contains("<status>ok</status>"));
    Load::post(service.url("/svc/new_bib"), 32, RECORD).header(LOGIN)
}

pub fn run() {
    // Beside the build, because the temporary folder may be in memory, where a sync costs nothing.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let ours = Service::marcsmith(&folder.path().join("data"));
    let saves = load(&ours);
    let plain = || sync_loop(&folder.path().join("plain"), RECORD);
    let [own, peer] = by_turns([&|| saves.run(), &plain]);
    let ratio = own.against(&peer);
    let own = format!("{own}, {:.0} MB", ours.peak_megabytes());
    row(
        "Durable saves, 32 clients",
        &own,
        &format!("write and `fdatasync`: {peer}"),
        ratio,
        "×",
        Target::AtLeast(1.5),
    );
}

pub fn sync_loop(path: &Path, text: &str) -> Rate {
    // The index is still taking in the last saves, and must not slow the peer.
    std::thread::sleep(Duration::from_secs(2));
    let mut file = std::fs::File::create(path).unwrap();
    let (started, mut times) = (Instant::now(), Vec::new());
    while started.elapsed() < Duration::from_secs(2) {
        let before = Instant::now();
        file.write_all(text.as_bytes()).and_then(|()| file.sync_data()).unwrap();
        times.push(before.elapsed());
    }
    let per_second = times.len() as f64 / started.elapsed().as_secs_f64();
    times.sort();
    Rate { per_second, p99_ms: times[times.len() * 99 / 100].as_secs_f64() * 1e3 }
}
