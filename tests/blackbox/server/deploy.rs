//! The files in `deploy/`.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Command;

use crate::support::{Server, assert_contains, eventually, output_of, run, soap};

const CONFIG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/marcsmith.toml");

#[test]
fn a_site_starts_from_the_example_configuration_once_it_has_a_range() {
    let data = tempfile::tempdir().unwrap();
    let serve = [
        "serve",
        "--listen=127.0.0.1:0",
        "--data",
        data.path().to_str().unwrap(),
        "--config",
        CONFIG,
    ];
    assert_contains(&run(&serve).stderr, "needs --faust-range");
    let example = std::fs::read_to_string(CONFIG).unwrap();
    let filled_in = ["faust-range", "public-url", "public-reading"]
        .iter()
        .fold(example, |text, key| text.replace(&format!("# {key} ="), &format!("{key} =")));
    let server = Server::configured(&filled_in, &[]);
    assert_contains(&server.announcement, "production");
    let build = server.build(soap::build("bog", ""));
    build.send().is(401);
    assert!(build.header("X-Forwarded-For", "192.0.2.9").send().number().starts_with("520"));
    eventually("the log", || server.log().contains("\"library\":\"710100\""));
}

#[test]
fn the_images_health_check_passes_only_while_the_server_answers() {
    assert_contains(include_str!("../../../deploy/Dockerfile"), r#"CMD ["marcsmith", "health"]"#);
    let server = Server::start();
    let listen = format!("0.0.0.0:{}", server.address.port());
    assert_contains(&run(&["health", "--listen", &listen]).ok().stdout, "is serving");

    let broken = TcpListener::bind("127.0.0.1:0").unwrap();
    let listen = broken.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        let (mut stream, _) = broken.accept().unwrap();
        BufReader::new(&stream).lines().map(Result::unwrap).find(String::is_empty);
        stream.write_all(b"HTTP/1.1 503 Service Unavailable\r\n\r\n").unwrap();
    });
    let outcome = run(&["health", "--listen", &listen]);
    assert_eq!(outcome.code, 1);
    assert_contains(&outcome.stdout, "503 Service Unavailable");
}

#[test]
#[ignore = "needs systemd-analyze"]
fn systemd_accepts_the_unit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("marcsmith.service");
    let unit = include_str!("../../../deploy/marcsmith.service");
    std::fs::write(
        &path,
        unit.replace("/usr/local/bin/marcsmith", env!("CARGO_BIN_EXE_marcsmith")),
    )
    .unwrap();
    output_of(Command::new("systemd-analyze").args(["verify", "--recursive-errors=no"]).arg(path));
}
