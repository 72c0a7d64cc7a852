//! Imports run one way, and no door knows another.

use std::path::{Path, PathBuf};

/// A folder imports only from those before it in this list.
const LAYERS: [&str; 15] = [
    "limits", "xml", "marc", "messages", "schema", "store", "faust", "auth", "search", "catalog",
    "http", "stand_in", "doors", "server", "cli",
];
/// The same for the folders of `catalog`.
const CATALOG: [&str; 10] = [
    "record",
    "draws",
    "rights",
    "dbc",
    "write",
    "read",
    "templates",
    "matching",
    "batch",
    "upkeep",
];

fn source(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder)
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|it| it == "rs")).collect()
}

/// The modules that a file's `crate::` and `super::` paths reach, each as its first two names.
fn reached(file: &Path) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(file).unwrap();
    let relative = file.strip_prefix(source("")).unwrap().with_extension("");
    let own: Vec<_> =
        relative.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod").collect();
    // In a test module, `super` is the file's own module.
    let text = text.split("\nmod tests {").next().unwrap();
    let starts = text.match_indices("crate::").chain(text.match_indices("super::"));
    let mut found = Vec::new();
    for (at, word) in starts.filter(|(at, _)| !text[..*at].ends_with(':')) {
        let (mut base, mut rest) = if word == "crate::" {
            (Vec::new(), &text[at + word.len()..])
        } else {
            (own.clone(), &text[at..])
        };
        while let Some(after) = rest.strip_prefix("super::") {
            base.pop();
            rest = after;
        }
        let path = rest
            .split(|sign: char| !sign.is_alphanumeric() && !"_:".contains(sign))
            .next()
            .unwrap();
        base.extend(path.split("::").filter(|name| !name.is_empty()));
        let group = rest[path.len()..]
            .strip_prefix('{')
            .map_or("", |group| group.split(';').next().unwrap());
        for member in group.split(',') {
            let names = base.iter().copied().chain(member.trim().trim_end_matches('}').split("::"));
            found.push(names.take(2).map(String::from).collect());
        }
    }
    found
}

fn folders(parent: &str) -> Vec<String> {
    let paths = source(parent).read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.is_dir())
        .map(|path| path.file_name().unwrap().to_str().unwrap().into())
        .collect()
}

/// `depth` is the place of these folders' names in a module's path.
fn assert_layered(parent: &str, depth: usize, layers: &[&str]) {
    for folder in folders(parent) {
        let place = layers.iter().position(|layer| *layer == folder);
        let later = &layers[place.unwrap_or_else(|| panic!("give {folder} its layer")) + 1..];
        for file in files(&source(parent).join(folder)) {
            for path in reached(&file).iter().filter(|path| depth == 0 || path[0] == parent) {
                let module = path[depth].as_str();
                assert!(!later.contains(&module), "{} uses {module}", file.display());
            }
        }
    }
}

#[test]
fn imports_point_down_the_layers() {
    assert_layered("", 0, &LAYERS);
    assert_layered("catalog", 1, &CATALOG);
    let save = reached(&source("catalog/write/save.rs"));
    assert!(save.contains(&vec!["store".into(), "records".into()]));
    assert!(save.contains(&vec!["catalog".into(), "record".into()]));
}

#[test]
fn facts_about_one_record_need_no_store() {
    for file in files(&source("catalog/record")) {
        let text = std::fs::read_to_string(&file).unwrap();
        for name in ["dyn Read", "Transaction", "Catalog"] {
            assert!(!text.contains(name), "{} uses {name}", file.display());
        }
    }
}

#[test]
fn no_door_knows_another_or_writes_to_the_store() {
    for door in folders("doors") {
        for file in files(&source("doors").join(&door)) {
            for path in reached(&file).iter().filter(|path| path[0] == "doors") {
                assert_eq!(path[1], door, "{}", file.display());
            }
            let text = std::fs::read_to_string(&file).unwrap();
            assert!(!text.contains(".transact"), "{}", file.display());
        }
    }
    assert!(reached(&source("doors/svc/mod.rs")).contains(&vec!["http".into(), "Door".into()]));
}
