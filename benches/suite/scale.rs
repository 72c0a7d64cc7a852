//! A catalogue of two million records beside one of 50,000.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::load::{Load, Rate, by_turns};
use crate::program::{Cost, measure};
use crate::records::{RECORDS, gpo};
use crate::service::{LOGIN, MARCSMITH, Service};
use crate::table::{Target, median, row};
use crate::{build, saves};

/// Found once in each catalogue, whatever its size.
const NEEDLE: &str = "/biblios?version=1.2&maximumRecords=10&query=title%3Dkattegat+and+subject%3Dlighthouses+not+title%3Dreport";

pub fn run() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let sizes = [10, 405];
    let data = sizes.map(|times| folder.path().join(times.to_string()));
    let [small, large] = [0, 1].map(|side| import(MARCSMITH, &data[side], gpo(sizes[side]).path()));
    let each = |cost: Cost, times: usize| cost.seconds * 1e6 / (times * RECORDS) as f64;
    let words = |cost: Cost, times| {
        format!("{:.0} µs a record, {:.0} MB", each(cost, times), cost.peak_megabytes)
    };
    compare(
        "Import of 2,000,700 records",
        &words(large, sizes[1]),
        &words(small, sizes[0]),
        each(large, sizes[1]) / each(small, sizes[0]),
    );

    let [small, large] = data.each_ref().map(|data| start_seconds(data) * 1e3);
    compare(
        "Start on that catalogue",
        &format!("{large:.0} ms"),
        &format!("{small:.0} ms"),
        large / small,
    );
    let services = data.each_ref().map(|data| Service::marcsmith(data));
    let against = |work, loads: [Load; 2]| {
        let [small, large] = by_turns([&|| loads[0].run(), &|| loads[1].run()]);
        compare(work, &large.to_string(), &small.to_string(), small.against(&large));
    };
    let fetch = |side: usize| fetches(&services[side], sizes[side]);
    against("Fetch of any of them, 8 clients", [0, 1].map(fetch));
    let saving = services.each_ref().map(saves::load);
    against("A selective search among them, 8 clients", services.each_ref().map(search));
    against("Saves among them, 32 clients", saving);
    let [small, large] = services.each_ref().map(Service::peak_megabytes);
    row(
        "The server's peak memory in all that",
        "",
        &format!("49,400: {small:.0} MB"),
        large,
        " MB",
        Target::AtMost(300.0),
    );
}

fn compare(work: &str, large: &str, small: &str, slower: f64) {
    row(work, large, &format!("49,400: {small}"), slower, "× the time", Target::AtMost(1.5));
}

pub fn import(program: &str, data: &Path, file: &Path) -> Cost {
    let words = [program, "import", "--data"].map(OsString::from);
    measure(&[&words[..], &[data.into(), file.into()]].concat(), None)
}

pub fn start_seconds(data: &Path) -> f64 {
    median((0..5).map(|_| {
        let started = Instant::now();
        let _service = Service::marcsmith(data);
        started.elapsed().as_secs_f64()
    }))
}

/// Of any record in a catalogue that was imported from `gpo(times)`.
pub fn fetches(service: &Service, times: usize) -> Load {
    let path = format!("'/svc/bib/' .. math.random({})", times * RECORDS);
    Load::get(service.url("/"), 8).paths(&path).header(LOGIN)
}

fn search(service: &Service) -> Load {
    let started = Instant::now();
    while !service.call(NEEDLE, b"").1.contains("numberOfRecords>1<") {
        assert!(started.elapsed().as_secs() < 30, "the saved record was not found");
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    Load::get(service.url(NEEDLE), 8)
}

/// Empty builds while the same server imports.
pub fn build_during_import() {
    let (data, file) = (tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), gpo(20));
    let service = Service::marcsmith(data.path());
    let builds = build::load(&service).seconds(4);
    let quiet = builds.run();
    let mut import = Command::new(MARCSMITH);
    import.args(["import", "--data"]).arg(data.path()).arg(file.path());
    let mut import = import.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let busy: Rate = builds.run();
    assert!(import.try_wait().unwrap().is_none(), "the import ended too soon");
    import.kill().and_then(|()| import.wait()).unwrap();
    row(
        "Empty `build` while an import runs",
        &busy.to_string(),
        &format!("without one: {quiet}"),
        busy.p99_ms,
        " ms p99",
        Target::None,
    );
}
