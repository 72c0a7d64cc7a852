//! Every message has both languages, and each uses exactly the arguments that it is declared with.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use fluent_bundle::FluentResource;

type Arguments = BTreeSet<String>;

/// DBC's client matches this message's Danish exactly, so that can have no arguments.
const FIXED_BY_PROTOCOL: &str = "nothing-to-delete";

fn name_at_start(text: &str) -> String {
    text.chars().take_while(|sign| sign.is_ascii_alphanumeric() || "_-".contains(*sign)).collect()
}

/// The messages in a topic's Rust file, by their Fluent ids.
fn declared(rust: &str) -> BTreeMap<String, Arguments> {
    let code: String = rust.lines().filter(|line| !line.trim().starts_with("//")).collect();
    let (_, list) = code.split_once("messages! {").unwrap();
    let declarations = list.split(';').filter_map(|declaration| declaration.split_once('('));
    let read = |(id, arguments): (&str, &str)| {
        let names = arguments.split(',').filter_map(|it| Some(it.split_once(':')?.0.trim().into()));
        (id.trim().replace('_', "-"), names.collect())
    };
    declarations.map(read).collect()
}

/// The text of each message in a Fluent file, in one language.
fn worded(fluent: &str, language: &str) -> BTreeMap<String, String> {
    let (mut texts, mut id, mut attribute) = (BTreeMap::new(), String::new(), String::new());
    for line in fluent.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if !line.starts_with(' ') {
            (id, attribute) = (name_at_start(line), String::new());
            assert!(!texts.contains_key(&id), "{id} is worded twice");
        } else if let Some(rest) = line.trim().strip_prefix('.') {
            attribute = name_at_start(rest);
        }
        if attribute == language {
            texts.entry(id.clone()).or_insert_with(String::new).push_str(line);
        }
    }
    texts
}

fn used(text: &str) -> Arguments {
    text.split('{')
        .skip(1)
        .filter_map(|it| it.trim().strip_prefix('$'))
        .map(name_at_start)
        .collect()
}

#[test]
fn every_message_has_both_languages_with_the_declared_arguments() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/messages");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut ids = BTreeSet::new();
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "ftl")) {
        let fluent = std::fs::read_to_string(&path).unwrap();
        if let Err((_, faults)) = FluentResource::try_new(fluent.clone()) {
            panic!("{}: {faults:?}", path.display());
        }
        let declared = declared(&std::fs::read_to_string(path.with_extension("rs")).unwrap());
        for language in ["en", "da"] {
            let mut worded = worded(&fluent, language);
            for (id, arguments) in &declared {
                let text = worded.remove(id).unwrap_or_else(|| panic!("{id} has no .{language}"));
                if (id.as_str(), language) != (FIXED_BY_PROTOCOL, "da") {
                    assert_eq!(&used(&text), arguments, "the arguments of {id}.{language}");
                }
            }
            assert!(worded.is_empty(), "worded but not declared: {worded:?}");
        }
        for id in declared.into_keys() {
            assert!(ids.insert(id.clone()), "two topics have {id}");
        }
    }
    assert!(ids.contains(FIXED_BY_PROTOCOL) && ids.len() > 150);
}
