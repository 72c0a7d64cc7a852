//! Real PostgreSQL, as `.ci/postgres` starts it. The store's unit tests use this file too.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

/// Runs SQL, and returns what it printed.
#[track_caller]
pub fn sql(url: &str, statements: &str) -> String {
    let output =
        Command::new("psql").args(["-XqAt", "-d", url, "-c", statements]).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8_lossy(&output.stdout).trim().into()
}

/// The URL of a new, empty schema in this database.
pub fn fresh_schema(url: &str) -> String {
    let name = format!("test_{}", uuid::Uuid::new_v4().simple());
    sql(url, &format!("CREATE SCHEMA {name}"));
    format!("{url}{}options=-csearch_path%3D{name}", if url.contains('?') { '&' } else { '?' })
}

/// A PostgreSQL of the test's own, which it may stop and start.
pub struct Cluster {
    script: Child,
    pub url: String,
    pub folder: PathBuf,
}

impl Cluster {
    pub fn start() -> Self {
        // It lasts until its standard input is closed, as happens however the test ends.
        let hold = r#"echo "$MARCSMITH_TEST_DATABASE $MARCSMITH_TEST_CLUSTER"; cat"#;
        let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/postgres"));
        script.args(["sh", "-c", hold]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let (mut script, mut line) = (script.spawn().unwrap(), String::new());
        BufReader::new(script.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let (url, folder) = line.trim().split_once(' ').expect("PostgreSQL did not start");
        Self { script, url: url.into(), folder: folder.into() }
    }

    /// Runs `pg_ctl`, which waits until it is done.
    pub fn control(&self, args: &[&str]) {
        assert!(Command::new(self.folder.join("pg_ctl")).args(args).status().unwrap().success());
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.script.wait().ok();
    }
}
