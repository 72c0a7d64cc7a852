//! `marcsmith import` on a file and on one five times its size, indexing included. Needs
//! `../shared` and GNU time. Fails if memory grows with the file, or time faster than it.

pub mod support;

use std::ffi::OsString;

use support::{Cost, MARCSMITH, gpo, measure};

const MOST_MEMORY_RATIO: f64 = 1.5;
const MOST_TIME_RATIO: f64 = 7.5;

fn main() {
    println!("| Records | Time | CPU time | Peak memory |");
    println!("| --- | --- | --- | --- |");
    let [small, large] = [10, 50].map(import);
    assert!(large.peak_megabytes / small.peak_megabytes < MOST_MEMORY_RATIO, "memory grows");
    assert!(large.cpu_seconds / small.cpu_seconds < MOST_TIME_RATIO, "time outgrows the file");
}

fn import(times: usize) -> Cost {
    let (file, data) = (gpo(times), tempfile::tempdir().unwrap());
    let words = [MARCSMITH, "import", "--data"].map(OsString::from);
    let cost = measure(&[&words[..], &[data.path().into(), file.path().into()]].concat(), None);
    let Cost { seconds, cpu_seconds, peak_megabytes } = cost;
    println!("| {} | {seconds:.1} s | {cpu_seconds:.1} s | {peak_megabytes:.0} MB |", times * 4940);
    cost
}
