//! `import` followed by `export` returns the records, apart from the stamps.

use std::fs;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use super::{Site, collection, fields, folder};
use crate::support::records::{local, marc21};
use crate::support::{OWNER, Server, assert_contains, run, run_with_input, shared};

fn unstamped(fields: Vec<String>) -> Vec<String> {
    let is_stamp = |field: &String| field.starts_with("005 ") || field.starts_with("999    $c");
    fields.into_iter().filter(|field| !is_stamp(field)).collect()
}

#[test]
fn random_records_come_back_through_every_format() {
    let field = "[1-8][0-9]{2} [0-9 ]{2} (\\$[a-z0-9][a-zæøå漢😀<&\"\\\\{}*@ ]{0,12}){1,4}";
    let records = prop::collection::vec(prop::collection::vec(field, 1..8), 100);
    let rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut runner = TestRunner::new_with_rng(ProptestConfig::default(), rng);
    let sent = records.new_tree(&mut runner).unwrap().current();
    let mut input = collection(&sent.iter().map(|fields| marc21(fields)).collect::<Vec<_>>());
    for format in ["iso2709", "json", "mrk", "marcxchange", "marcxml"] {
        let site = folder();
        site.command(&["import", "--flavour", "marc21"], input.as_bytes()).ok();
        assert_eq!(unstamped(site.exported(&[], "")), sent.concat(), "before {format}");
        input = site.command(&["export", "--to", format], b"").ok().stdout;
    }
}

#[test]
fn danmarc2_comes_back_with_its_own_952() {
    let site = folder();
    site.import(&[], &[local("1", "710100", &["952 00 $aEgen"])]).ok();
    let line = site.command(&["export", "--to", "line"], b"").ok();
    let copy = folder();
    copy.command(&["import"], &line.bytes).ok();
    assert_eq!(
        copy.exported(&[], "")[1..],
        ["004 00 $rn$ae", "245 00 $aEn titel", "952 00 $aEgen"]
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_gpo_records_come_back() {
    let files = fs::read_dir(shared("data/gpo")).unwrap().map(|file| file.unwrap().path());
    let mut paths: Vec<_> = files.map(|path| path.to_str().unwrap().to_owned()).collect();
    paths.sort();
    let paths: Vec<_> = paths.iter().map(String::as_str).collect();
    let server = Server::start();
    let import = server.command(&[&["import"], &paths[..]].concat(), b"").ok();
    assert_contains(&import.stdout, "4940 added");
    let export = server.command(&["export", "--to", "iso2709"], b"").ok();
    let returned = fields(run_with_input(&["convert", "--to", "marcxml"], &export.bytes).ok());
    let sent = fields(run(&[&["convert", "--to", "marcxml"], &paths[..]].concat()).ok());
    assert!(unstamped(returned) == unstamped(sent));
}

#[test]
#[ignore = "needs ../shared"]
fn damaged_files_load_with_a_report_and_are_served_well_formed() {
    for (file, count) in [
        ("wrong-length-by-1.mrc", 1),
        ("too-long.mrc", 2),
        ("control-characters.mrc", 1),
        ("utf8-without-leader-flag.mrc", 1),
    ] {
        let server = Server::start();
        let path = shared(&format!("data/marc/faults/{file}"));
        let import = server.command(&["import", path.to_str().unwrap()], b"");
        assert_contains(&import.stderr, &format!("{file}: record 1 at byte 0: "));
        for number in 1..=count {
            assert!(!server.bib(OWNER, "GET", number).send().is(200).fields().is_empty());
        }
    }
}
