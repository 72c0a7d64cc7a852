//! Schemas, their rules, and the commands `schema` and `validate`.

mod building;
mod files;
mod labels;
mod marc21;
mod rules;
mod template_sets;
mod validate;

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Outcome, run_with_input};

/// A folder of files that is removed when the test ends.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> String {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
        self.path(name)
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }
}

fn collection(records: &[String]) -> String {
    format!("<collection>{}</collection>", records.concat())
}

fn validate(flags: &[&str], records: &[String]) -> Outcome {
    let args = [&["validate", "--format", "json"], flags].concat();
    run_with_input(&args, collection(records).as_bytes())
}

fn json_lines(outcome: &Outcome) -> Vec<Value> {
    assert_eq!(outcome.stderr, "");
    outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each record's findings as `code@field.subfield`, with the severity in front unless it is `error`.
fn summaries(outcome: &Outcome) -> Vec<String> {
    let summary = |finding: &Value| {
        let text = |key: &str| finding[key].as_str().unwrap();
        let at = |sign, key: &str| finding[key].as_u64().map(|at| format!("{sign}{at}"));
        let severity = Some(text("severity")).filter(|severity| *severity != "error");
        let parts = [
            severity.map(|severity| format!("{severity}:")),
            Some(text("code").into()),
            at('@', "field"),
            at('.', "subfield"),
        ];
        parts.into_iter().flatten().collect::<String>()
    };
    let record = |line: &Value| {
        line["findings"].as_array().unwrap().iter().map(summary).collect::<Vec<_>>().join(" ")
    };
    json_lines(outcome).iter().map(record).collect()
}

/// Validates the record of each case, in one run, and compares the summaries of their findings.
#[track_caller]
fn assert_findings(flags: &[&str], record: impl Fn(&str) -> String, cases: &[(&str, &str)]) {
    let records: Vec<_> = cases.iter().map(|(fields, _)| record(fields)).collect();
    let found = summaries(&validate(flags, &records));
    assert_eq!(found.len(), cases.len());
    let wrong = cases.iter().zip(&found).filter(|((_, wanted), found)| wanted != found);
    let wrong: Vec<_> = wrong.collect();
    assert!(wrong.is_empty(), "((record, expected), found): {wrong:#?}");
}
