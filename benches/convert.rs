//! `marcsmith convert` beside `yaz-marcdump`. Needs `../shared`, YAZ and GNU time.
//! Fails if ISO 2709 to MARCXML misses its targets for speed or memory.

mod support;

use std::ffi::OsString;
use std::path::Path;

use support::{Cost, MARCSMITH, alternate, gpo, measure};

const ROUNDS: usize = 5;
const LEAST_RATIO: f64 = 3.0;
const MOST_MEGABYTES: f64 = 30.0;

fn main() {
    let (iso, xml) = (gpo(10), tempfile::NamedTempFile::new().unwrap());
    measure(&marcsmith("marcxml", iso.path()), Some(xml.path()));

    println!(
        "| 49,400 records | marcsmith | yaz-marcdump | Ratio | Ratio of CPU time | Peak memory |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let [ours, theirs] = compare("ISO 2709 to MARCXML", iso.path(), "marcxml", ["marc", "marcxml"]);
    compare("ISO 2709 to JSON", iso.path(), "json", ["marc", "json"]);
    compare("MARCXML to ISO 2709", xml.path(), "iso2709", ["marcxml", "marc"]);

    let larger = measure(&marcsmith("marcxml", gpo(50).path()), None);
    println!(
        "| ISO 2709 to MARCXML, five times as many | {:.2} s | | | | {:.1} MB |",
        larger.seconds, larger.peak_megabytes
    );
    assert!(theirs.seconds / ours.seconds >= LEAST_RATIO, "under {LEAST_RATIO} times YAZ's speed");
    let peak = ours.peak_megabytes.max(larger.peak_megabytes);
    assert!(peak < MOST_MEGABYTES, "over {MOST_MEGABYTES} MB");
}

fn marcsmith(to: &str, file: &Path) -> Vec<OsString> {
    command(&[MARCSMITH, "convert", "--to", to], file)
}

fn command(words: &[&str], file: &Path) -> Vec<OsString> {
    words.iter().map(OsString::from).chain([file.into()]).collect()
}

fn compare(name: &str, file: &Path, to: &str, [yaz_from, yaz_to]: [&str; 2]) -> [Cost; 2] {
    let yaz = command(&["yaz-marcdump", "-i", yaz_from, "-o", yaz_to], file);
    let [ours, theirs] = alternate([&marcsmith(to, file), &yaz], ROUNDS);
    println!(
        "| {name} | {:.2} s | {:.2} s | {:.1} | {:.1} | {:.1} MB against {:.1} MB |",
        ours.seconds,
        theirs.seconds,
        theirs.seconds / ours.seconds,
        theirs.cpu_seconds / ours.cpu_seconds,
        ours.peak_megabytes,
        theirs.peak_megabytes,
    );
    [ours, theirs]
}
