//! Import batches, through the commands and through `import_bib`.

mod commands;
mod copying;
mod danmarc;
mod import_bib;
mod interruptions;
mod matching;
mod overlays;
mod round_trip;
mod sameness;

use tempfile::TempDir;

use crate::support::records::marc21;
use crate::support::{Outcome, Reply, Server, run_with_input};

/// Somewhere to run commands: a running server's store, or one that no server has open.
trait Site {
    fn command(&self, args: &[&str], input: &[u8]) -> Outcome;

    fn import(&self, flags: &[&str], records: &[String]) -> Outcome {
        self.command(&[&["import"], flags].concat(), collection(records).as_bytes())
    }

    fn batch(&self, action: &str, id: u64) -> Outcome {
        self.command(&["batch", action, &id.to_string()], b"")
    }

    /// The exported fields with this tag, one a line.
    fn exported(&self, flags: &[&str], tag: &str) -> Vec<String> {
        let export = self.command(&[&["export", "--to", "marcxchange"], flags].concat(), b"").ok();
        fields(export).into_iter().filter(|field| field.starts_with(tag)).collect()
    }

    fn titles(&self) -> Vec<String> {
        self.exported(&[], "245").iter().map(|field| field["245 10 $a".len()..].into()).collect()
    }

    fn items(&self) -> Vec<String> {
        let items = self.exported(&["--items"], "952");
        items.iter().map(|field| field["952    ".len()..].into()).collect()
    }
}

impl Site for Server {
    fn command(&self, args: &[&str], input: &[u8]) -> Outcome {
        self.run(args, input)
    }
}

impl Site for TempDir {
    fn command(&self, args: &[&str], input: &[u8]) -> Outcome {
        run_with_input(&[args, &["--data", self.path().to_str().unwrap()]].concat(), input)
    }
}

fn folder() -> TempDir {
    tempfile::tempdir().unwrap()
}

fn fields(Outcome { bytes, stdout, .. }: Outcome) -> Vec<String> {
    Reply { status: 200, headers: Vec::new(), bytes, body: stdout }.fields()
}

fn collection(records: &[String]) -> String {
    format!("<collection>{}</collection>", records.concat())
}

fn book(title: &str, isbn: &str, more: &[&str]) -> String {
    let (isbn, title) = (format!("020    $a{isbn}"), format!("245 10 $a{title}"));
    marc21(&[&[isbn.as_str(), title.as_str()], more].concat())
}

const ISBN: &str = "9780596000271";
const OTHER_ISBN: &str = "9780804429573";
const REPLACE: &[&str] = &["--match", "ISBN", "--overlay-action", "replace"];

#[track_caller]
fn exits(code: i32, outcome: Outcome) -> Outcome {
    assert_eq!(outcome.code, code, "{:.3000}{:.3000}", outcome.stdout, outcome.stderr);
    outcome
}
