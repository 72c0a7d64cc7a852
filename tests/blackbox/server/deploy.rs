//! The files in `deploy/`.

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
