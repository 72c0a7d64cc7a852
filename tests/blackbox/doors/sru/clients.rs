//! Real clients, and the standard's own schema.

use std::fs;
use std::process::Command;

use super::library;
use crate::support::{Server, assert_contains, encode, eventually, output_of, shared};

#[test]
#[ignore = "needs yaz"]
fn yaz_client_searches_shows_and_scans_by_every_binding() {
    let server = library();
    for binding in ["", "sru get 1.1", "sru post 1.2", "sru get 2.0", "sru soap 1.1"] {
        let script = tempfile::NamedTempFile::new().unwrap();
        let url = server.url();
        let commands = format!(
            "{binding}\nopen {url}/biblios\nquerytype cql\nfind title=whale\nshow 2\nscan title=songs\nexplain\nfind foo=1\nquit\n"
        );
        fs::write(&script, commands).unwrap();
        let printed = output_of(
            Command::new("yaz-client").arg("-f").arg(script.path()).env("HOME", "/nonexistent"),
        );
        for part in [
            "Number of hits: 2",
            "pos=2 schema=info:srw/schema/1/marcxml-v1.1",
            "Whale songs",
            "whale: 2",
            "<indexInfo>",
            "info:srw/diagnostic/1/16",
        ] {
            assert_contains(&format!("{binding}: {printed}"), part);
        }
    }
}

#[test]
#[ignore = "needs sruthi"]
fn sruthi_pages_through_a_long_result_to_its_end() {
    let server = Server::start();
    let saved: Vec<_> =
        (1..=1015).map(|volume| server.save_titled(&format!("Annals {volume}"))).collect();
    eventually("the last save", || {
        server.sru_search("annals", "").text("numberOfRecords") == "1015"
    });
    let capped = server.sru_search("annals", "&maximumRecords=5000");
    assert_eq!(
        (super::hits(&capped), capped.text("nextRecordPosition")),
        (saved[..1000].to_vec(), "1001".into())
    );
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/interop/sruthi_client.py");
    let printed =
        output_of(Command::new("python3").arg(script).arg(format!("{}/biblios", server.url())));
    assert_eq!(printed.lines().map(|line| line.parse().unwrap()).collect::<Vec<u64>>(), saved);
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn replies_in_version_1_1_are_valid_by_the_standards_schema() {
    let (server, folder) = (library(), tempfile::tempdir().unwrap());
    let query = encode("(title any/ignoreCase \"whale havet\" or café) not a b sortby date");
    let requests = [
        format!(
            "query={query}&maximumRecords=3&startRecord=1&recordSchema=marcxml&recordPacking=xml&sortKeys=title"
        ),
        format!("query={query}&maximumRecords=9&recordSchema=dc&recordPacking=string"),
        format!("query={query}&startRecord=99"),
        "query=nothing&maximumRecords=1".into(),
        "query=(".into(),
        "query=a&startRecord=0".into(),
        "scanClause=title%3Da".into(),
        "scanClause=isbn%3D99".into(),
        "operation=scan".into(),
        "operation=explain".into(),
        "operation=explain&recordPacking=string".into(),
        "operation=unknown".into(),
    ];
    let mut xmllint = Command::new("xmllint");
    xmllint.args(["--noout", "--nonet", "--schema"]).arg(shared("data/xsd/srw-types.xsd"));
    for (number, request) in requests.iter().enumerate() {
        let path = folder.path().join(format!("{number}.xml"));
        fs::write(
            &path,
            server.get(&format!("/biblios?version=1.1&{request}")).send().is(200).body,
        )
        .unwrap();
        xmllint.arg(path);
    }
    output_of(&mut xmllint);
}
