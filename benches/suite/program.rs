//! Timing a program beside its peer.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use tempfile::NamedTempFile;

use crate::table::median;

/// What a run of a program cost.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_megabytes: f64,
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seconds, cpu_seconds, peak_megabytes } = self;
        write!(out, "{seconds:.2} s, {cpu_seconds:.2} s of CPU, {peak_megabytes:.0} MB")
    }
}

/// Runs a program and its arguments to a successful end under GNU time.
/// Without `output`, what it writes is thrown away.
pub fn measure(command: &[OsString], output: Option<&Path>) -> Cost {
    let report = NamedTempFile::new().unwrap();
    let mut time = Command::new("time");
    time.args(["--format", "%U %S %M", "--output"]).arg(report.path()).args(command);
    time.stdout(output.map_or(Stdio::null(), |path| File::create(path).unwrap().into()));
    let start = Instant::now();
    let outcome = time.output().expect("GNU time is not installed");
    let seconds = start.elapsed().as_secs_f64();
    assert!(outcome.status.success(), "{command:?}: {}", String::from_utf8_lossy(&outcome.stderr));
    let report = fs::read_to_string(report).unwrap();
    let figures: Vec<f64> =
        report.split_whitespace().map(|figure| figure.parse().unwrap()).collect();
    Cost {
        seconds,
        cpu_seconds: figures[0] + figures[1],
        peak_megabytes: figures[2] * 1024.0 / 1e6,
    }
}

/// Runs two programs by turns, so that both meet the same noise.
/// Gives each one's median times and highest peak.
pub fn alternate(commands: [&[OsString]; 2], rounds: usize) -> [Cost; 2] {
    let runs: Vec<_> =
        (0..rounds).map(|_| commands.map(|command| measure(command, None))).collect();
    [0, 1].map(|side| {
        let costs = || runs.iter().map(|round| round[side]);
        Cost {
            seconds: median(costs().map(|cost| cost.seconds)),
            cpu_seconds: median(costs().map(|cost| cost.cpu_seconds)),
            peak_megabytes: costs().map(|cost| cost.peak_megabytes).fold(0.0, f64::max),
        }
    })
}
