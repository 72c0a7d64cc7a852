//! Imports run one way, and no door knows another.

use std::path::{Path, PathBuf};

/// Each module, and the others that it may use.
const LAYERS: [(&str, &[&str]); 11] = [
    ("xml", &[]),
    ("marc", &["xml"]),
    ("schema", &["marc"]),
    ("store", &["marc"]),
    ("faust", &["marc", "store"]),
    ("auth", &["store"]),
    ("search", &["marc", "store"]),
    ("catalog", &["marc", "schema", "store", "faust", "auth", "search"]),
    ("api", &["xml", "marc", "schema", "store", "faust", "auth", "search", "catalog"]),
    ("server", &["xml", "api"]),
    (
        "cli",
        &["xml", "marc", "schema", "store", "faust", "auth", "search", "catalog", "api", "server"],
    ),
];
const DOORS: [&str; 6] = ["soap", "svc", "rest", "sru", "web", "controls"];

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

#[test]
fn imports_point_down_the_layers() {
    let folders =
        source("").read_dir().unwrap().filter(|entry| entry.as_ref().unwrap().path().is_dir());
    assert_eq!(folders.count(), LAYERS.len(), "give the new module its place in LAYERS");
    for (layer, allowed) in LAYERS {
        for file in files(&source(layer)) {
            for path in reached(&file) {
                let module = path[0].as_str();
                assert!(
                    [layer, "seeded"].contains(&module) || allowed.contains(&module),
                    "{} uses {module}",
                    file.display()
                );
            }
        }
    }
    assert!(reached(&source("catalog/save.rs")).contains(&vec!["store".into(), "records".into()]));
}

#[test]
fn no_door_knows_another_or_writes_to_the_store() {
    for door in DOORS {
        for file in files(&source("api").join(door)) {
            for path in reached(&file).iter().filter(|path| path[0] == "api") {
                let other = path[1].as_str();
                assert!(
                    other == door || !DOORS.contains(&other),
                    "{} uses {other}",
                    file.display()
                );
            }
            assert!(
                !std::fs::read_to_string(&file).unwrap().contains(".transact"),
                "{}",
                file.display()
            );
        }
    }
    assert!(reached(&source("api/svc/mod.rs")).contains(&vec!["api".into(), "Door".into()]));
}
