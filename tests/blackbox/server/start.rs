//! Starting, configuring and stopping the server, and its limits.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::support::soap::{self, BUILD_PATH};
use crate::support::{Reply, Server, assert_contains, command, eventually, run};

#[test]
fn with_no_configuration_it_serves_test_from_the_current_folder() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::from_command(
        command().args(["serve", "--listen", "localhost:0"]).current_dir(&folder),
    );
    assert_contains(&server.announcement, "test environment");
    assert_contains(&server.announcement, "./marcsmith-data");
    assert!(folder.path().join("marcsmith-data").is_dir());
    server.get("/healthz").send().is(200);
    assert_contains(&server.get("/").send().is(200).body, &format!("{BUILD_PATH}?wsdl"));
    server.get("/nothing").send().is(404);
    assert_eq!(server.call("PUT", BUILD_PATH).send().is(405).header("allow"), Some("GET, POST"));
}

#[test]
fn a_start_that_cannot_work_gets_one_sentence() {
    let (data, files) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let server = Server::on(data.path(), &[]);
    std::fs::write(files.path().join("broken.toml"), "lisen = \"x\"\n").unwrap();
    let config = files.path().join("broken.toml");
    let [data, files, config] =
        [data.path(), files.path(), &config].map(|path| path.to_str().unwrap());
    let refused = |flags: &[&str], cause| {
        let listen =
            if flags.contains(&"--listen") { &[][..] } else { &["--listen", "127.0.0.1:0"] };
        let outcome = run(&[&["serve"], listen, flags].concat());
        assert_eq!((outcome.code, outcome.stderr.lines().count()), (2, 1), "{}", outcome.stderr);
        assert_contains(&outcome.stderr, cause);
    };
    let range = "--faust-range=10000000..19999999";
    refused(&["--ephemeral", "--listen", &server.address.to_string()], "already in use");
    refused(&["--data", data], "in use by another marcsmith");
    refused(&["--data", config], "as the data folder");
    refused(&["--ephemeral", "--schemas", files], "broken.toml");
    refused(&["--ephemeral", "--config", config], "did you mean \"listen\"");
    refused(&["--ephemeral", "--listen", "0.0.0.0:0"], "state --environment");
    refused(&["--environment", "production", range], "--data");
    refused(&["--environment", "staging", "--ephemeral", range], "refuses --ephemeral");
    refused(&["--environment", "production", "--data", data], "--faust-range");
    drop(server);
    refused(&["--environment", "production", "--data", data, range], "made for test");
    for range in
        ["1000000..19999999", "29999999..19999999", "10000000", "10000000..1000000000000000000"]
    {
        assert_eq!(run(&["serve", "--ephemeral", "--faust-range", range]).code, 2);
    }
}

#[test]
fn the_command_line_beats_the_environment_and_that_beats_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("site.toml");
    std::fs::write(&config, "\u{FEFF}data = \"kept\"\r\nfaust_range = \"20000000..29999999\"\r\n[serve]\r\nlisten = \"127.0.0.1:0\"").unwrap();
    let first_digit = |flags: &[&str], variables: &[(&str, &str)]| {
        let server = Server::from_command(
            command()
                .arg("serve")
                .args(flags)
                .env("MARCSMITH_CONFIG", &config)
                .envs(variables.iter().copied()),
        );
        server.number().remove(0)
    };
    let variables = [("MARCSMITH_FAUST_RANGE", "30000000..39999999"), ("MARCSMITH_EPHEMERAL", "1")];
    assert_eq!(first_digit(&["--faust-range", "40000000..49999999"], &variables), '4');
    assert_eq!(first_digit(&[], &variables), '3');
    assert!(!folder.path().join("kept").exists());
    assert_eq!(first_digit(&[], &[]), '2');
    assert!(folder.path().join("kept").exists(), "a path in the file is relative to the file");
}

#[test]
fn a_request_may_have_16_mib_and_no_more() {
    let server = Server::start();
    let mut request = soap::build("bog", "");
    request += &" ".repeat((16 << 20) - request.len());
    server.build(&request).send().number();
    assert_contains(&server.build(request + " ").send().is(413).text("faultstring"), "16 MiB");
    let unsent = server
        .post(BUILD_PATH)
        .header("Content-Length", "999999999999")
        .header("Expect", "100-continue");
    unsent.send().is(413);
    let mut chunked =
        server.post(BUILD_PATH).header("Transfer-Encoding", "chunked").open().unwrap();
    chunked
        .write_all(format!("100000\r\n{}\r\n", " ".repeat(1 << 20)).repeat(17).as_bytes())
        .unwrap();
    Reply::read(&mut chunked).unwrap().is(413);
    server.get("/healthz").header("X-Filler", &"x".repeat(70_000)).send().is(431);
}

#[test]
fn slow_clients_lose_their_place_to_those_who_wait() {
    let server =
        Server::with(&["--max-connections", "2", "--header-timeout", "1", "--body-timeout", "1"]);
    let mut silent = TcpStream::connect(server.address).unwrap();
    silent.write_all(b"POST / HT").unwrap();
    let mut stalled = server.build(soap::build("bog", "")).open().unwrap();
    server.get("/healthz").send().is(200);
    // The third client was served only because one of these two had been sent away.
    let mut sent_away = |stream: &mut TcpStream| {
        stream.set_nonblocking(true).and_then(|()| stream.peek(&mut [0])).is_ok()
    };
    assert!([&mut silent, &mut stalled].map(&mut sent_away).contains(&true));
    [&silent, &stalled].iter().for_each(|stream| stream.set_nonblocking(false).unwrap());
    Reply::read(&mut stalled).unwrap().is(408);
    assert_eq!(silent.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_stop_finishes_the_request_in_flight() {
    let server = Server::start();
    let request = soap::build("bog", "");
    let mut stream = server.build(&request).header("Expect", "100-continue").open().unwrap();
    stream.read_exact(&mut [0; 25]).unwrap();
    server.signal("TERM");
    eventually("the port to close", || TcpStream::connect(server.address).is_err());
    stream.write_all(request.as_bytes()).unwrap();
    assert_eq!(Reply::read(&mut stream).unwrap().number(), "10000009");
    eventually("the stop", || server.log().contains("stopped"));
}
