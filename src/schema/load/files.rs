//! Finds and parses schema files: those in the binary and those in folders.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use include_dir::{Dir, include_dir};
use serde_json::Value;

use super::{Node, Problem, Problems, koha};
use crate::schema::Framework;

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/schemas");

pub const MAPPING_FILE: &str = "templateMapping.json";

/// DBC's largest template has 300 kB.
const MAX_FILE_BYTES: u64 = 16 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// marcsmith's TOML.
    Own,
    /// DBC's JSON.
    Dbc,
}

pub struct Source {
    /// The file's stem.
    pub name: String,
    pub path: String,
    pub dialect: Dialect,
    pub built_in: bool,
    pub root: Value,
    /// If it is one of Koha's frameworks, which is read as if it were written in the own dialect.
    pub framework: Option<Arc<Framework>>,
}

impl Source {
    pub fn node(&self) -> Node<'_> {
        Node { value: &self.root, source: self }
    }

    pub fn parse(path: &Path, dialect: Dialect, text: &str) -> Result<Self, Problem> {
        let root = match dialect {
            Dialect::Dbc => {
                serde_json::from_str(text).map_err(|error| format!("not JSON: {error}"))
            }
            Dialect::Own => toml::from_str(text).map_err(|error| {
                let before = error.span().and_then(|span| text.get(..span.start));
                let line = before.unwrap_or("").split('\n').count();
                format!("not TOML: {} at line {line}", error.message().trim_end())
            }),
        };
        Ok(Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            path: path.display().to_string(),
            dialect,
            built_in: false,
            framework: None,
            root: root.map_err(|message| Problem::in_file(path.display(), message))?,
        })
    }

    pub fn read(path: &Path, dialect: Dialect) -> Result<Self, Problem> {
        let unreadable = |error| cannot_read(path, error);
        if fs::metadata(path).map_err(unreadable)?.len() > MAX_FILE_BYTES {
            let message = format!("a schema file may have at most {} MiB", MAX_FILE_BYTES >> 20);
            return Err(Problem::in_file(path.display(), message));
        }
        let bytes = fs::read(path).map_err(unreadable)?;
        // A byte order mark may make it UTF-16. A guessed code page could garble a code list.
        let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
        if malformed {
            let line = text.chars().take_while(|&char| char != char::REPLACEMENT_CHARACTER);
            let line = line.filter(|&char| char == '\n').count() + 1;
            let message = format!("line {line} is not UTF-8; save the file in that encoding");
            return Err(Problem::in_file(path.display(), message));
        }
        if koha::is_csv(path) { koha::read(path, &text) } else { Self::parse(path, dialect, &text) }
    }
}

pub fn built_in(problems: &Problems) -> Vec<Source> {
    let files = BUILT_IN.dirs().flat_map(Dir::files);
    let files = files.filter(|file| dialect_of(file.path()) == Some(Dialect::Own));
    let parsed = files.filter_map(|file| {
        let text = String::from_utf8_lossy(file.contents());
        problems.note(Source::parse(file.path(), Dialect::Own, &text))
    });
    parsed.map(|source| Source { built_in: true, ..source }).collect()
}

/// What a `--schemas` folder holds.
pub struct Folder {
    /// Where two have the same name, the one that counts comes last.
    pub sources: Vec<Source>,
    pub mapping: Option<PathBuf>,
}

pub fn folder(folder: &Path, problems: &Problems) -> Folder {
    let mut paths = Vec::new();
    walk(folder, &mut HashSet::new(), &mut paths, problems);
    let (mappings, mut paths): (Vec<_>, Vec<_>) =
        paths.into_iter().partition(|path| path.ends_with(MAPPING_FILE));
    let beside = Some(folder.join("..").join(MAPPING_FILE)).filter(|path| path.is_file());

    // DBC seeks a name in dataio, then fbs, then common. A converted file outranks its original.
    paths.sort_by_cached_key(|path| {
        let common = path.strip_prefix(folder).is_ok_and(|path| path.starts_with("common"));
        std::cmp::Reverse((dialect_of(path) == Some(Dialect::Dbc), common, path.clone()))
    });
    let read = |path: &PathBuf| problems.note(Source::read(path, dialect_of(path)?));
    let sources: Vec<_> = paths.iter().filter_map(read).collect();
    for (at, source) in sources.iter().enumerate() {
        if let Some(other) = sources[at + 1..].iter().rfind(|other| other.name == source.name) {
            problems.warn(Problem::in_file(&source.path, format!("hidden by {}", other.path)));
        }
    }
    if paths.is_empty() && folder.is_dir() {
        problems
            .warn(Problem::in_file(folder.display(), "holds no .toml, .json or .csv schema file"));
    }
    Folder { sources, mapping: mappings.into_iter().min().or(beside) }
}

fn walk(folder: &Path, seen: &mut HashSet<PathBuf>, found: &mut Vec<PathBuf>, problems: &Problems) {
    let mut list = || -> io::Result<Vec<PathBuf>> {
        // Links may lead in a circle.
        if !seen.insert(folder.canonicalize()?) {
            return Ok(Vec::new());
        }
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
    };
    let listed = problems.note(list().map_err(|error| cannot_read(folder, error)));
    for path in listed.into_iter().flatten() {
        if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
            continue;
        }
        if path.is_dir() {
            walk(&path, seen, found, problems);
        } else if koha::is_csv(&path) && !koha::is_framework(&path) {
            problems
                .warn(Problem::in_file(path.display(), "is no MARC framework, and is left out"));
        } else if dialect_of(&path).is_some() {
            found.push(path);
        }
    }
}

pub fn dialect_of(path: &Path) -> Option<Dialect> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "toml" | "csv" => Some(Dialect::Own),
        "json" => Some(Dialect::Dbc),
        _ => None,
    }
}

fn cannot_read(path: &Path, error: io::Error) -> Problem {
    Problem::in_file(path.display(), format!("cannot be read: {error}"))
}
