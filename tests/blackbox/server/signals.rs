//! SIGHUP, SIGTERM, and clients who would hold the server up.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::support::soap::{self, BUILD_PATH};
use crate::support::{Server, assert_contains, eventually};

#[test]
fn sighup_reloads_the_schemas_unless_they_are_faulty() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("egen.toml");
    let server = Server::with(&["--schemas", folder.path().to_str().unwrap()]);
    let build = || server.build(soap::build("egen", "")).send();
    assert_eq!(build().text("buildStatus"), "failed_invalid_schema");
    std::fs::write(&file, "extends = \"bog\"\n").unwrap();
    server.signal("HUP");
    eventually("the reload", || server.log().contains("reloaded the schemas"));
    build().number();
    std::fs::write(&file, "extends = \n").unwrap();
    server.signal("HUP");
    eventually("the refusal", || server.log().contains("kept the old schemas"));
    assert_contains(&server.log(), "egen.toml");
    build().number();
}

#[test]
fn a_stop_waits_no_longer_than_its_deadline_and_wastes_no_number() {
    let data = tempfile::tempdir().unwrap();
    let server = Server::on(data.path(), &["--stop-timeout=1", "--body-timeout=3600"]);
    assert_eq!(server.number(), "10000009");
    let mut stalled = server.build("never sent").header("Expect", "100-continue").open().unwrap();
    stalled.read_exact(&mut [0; 25]).unwrap();
    assert_contains(&server.stop("TERM"), "1 requests unfinished");
    assert_eq!(Server::on(data.path(), &[]).number(), "10000017");
}

#[test]
fn a_client_that_never_reads_loses_its_place() {
    let server =
        Server::with(&["--max-connections=1", "--body-timeout=1", "--header-timeout=3600"]);
    let mut deaf = TcpStream::connect(server.address).unwrap();
    let extra = format!("</recordData><extraRecordData>{}</extraRecordData>", "x".repeat(15 << 20));
    let body = soap::build("bog", "").replace("</recordData>", &extra);
    write!(
        deaf,
        "POST {BUILD_PATH} HTTP/1.1\r\nHost: h\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
    .unwrap();
    assert_eq!(server.number(), "10000017");
}
