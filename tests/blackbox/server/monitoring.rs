//! `/readyz`, `/metrics` and the log.

use std::process::Command;

use serde_json::Value;

use crate::support::records::titled;
use crate::support::{OWNER, Server, assert_contains, eventually, soap};

#[test]
fn metrics_count_by_operation_and_no_client_can_add_a_series() {
    let server = Server::with(&["--faust-range=10000000..10000099"]);
    let series = || server.get("/metrics").send().is(200).body;
    let value = |name: &str| {
        let found =
            series().lines().find_map(|line| line.strip_prefix(name)?.trim().parse::<f64>().ok());
        found.unwrap_or_else(|| panic!("no {name} in {}", series()))
    };
    let left = value("marcsmith_faust_numbers_left");
    server.number();
    assert_eq!(value("marcsmith_failures_total{operation=\"build\"}"), 0.0);
    server.build(soap::build("nothing", "")).send().is(200);
    assert_eq!(value("marcsmith_requests_total{operation=\"build\",status=\"200\"}"), 2.0);
    assert_eq!(value("marcsmith_failures_total{operation=\"build\"}"), 1.0);
    assert_eq!(value("marcsmith_request_duration_seconds_count{operation=\"build\"}"), 2.0);
    assert_eq!(value("marcsmith_faust_numbers_left"), left - 1.0);
    assert_eq!(value("marcsmith_store_up"), 1.0);

    server.new_bib(OWNER, "", &titled("T")).biblionumber();
    eventually("the index", || value("marcsmith_index_lag_changes") == 0.0);

    server.get("/first").send().is(404);
    let before = series().lines().count();
    server.call("BREW", "/second").send().is(404);
    server.build(soap::build("another", "")).send();
    assert_eq!(series().lines().count(), before);
}

#[test]
fn it_is_not_ready_while_the_store_fails() {
    let data = tempfile::tempdir().unwrap();
    let limited = "ulimit -S -f 4096; exec \"$0\" serve --listen 127.0.0.1:0 --data \"$1\"";
    let server = Server::from_command(
        Command::new("sh").args(["-c", limited, env!("CARGO_BIN_EXE_marcsmith")]).arg(data.path()),
    );
    server.get("/readyz").send().is(200);
    let noise = || (0..3000).map(|_| uuid::Uuid::new_v4().to_string()).collect::<String>();
    eventually("the store to fail", || {
        server.new_bib(OWNER, "?override=1", &titled(&noise())).status == 503
            && server.get("/readyz").send().status == 503
    });
    server.get("/healthz").send().is(200);
    server.get("/metrics").send().is(200);
    let unlimited = Some((rlimit::INFINITY, rlimit::INFINITY));
    rlimit::prlimit(server.pid() as i32, rlimit::Resource::FSIZE, unlimited, None).unwrap();
    eventually("the recovery", || server.get("/readyz").send().status == 200);
    server.new_bib(OWNER, "", &titled("T")).biblionumber();
}

#[test]
fn every_line_of_a_json_log_is_json_and_a_request_has_its_tracking_id() {
    let id = "a \"b\"\n\\ æ";
    let request = soap::build("bog", "")
        .replace("</buildRequest>", &format!("<trackingId>{id}</trackingId></buildRequest>"));
    let log = |format| {
        let server = Server::with(&["--log-format", format]);
        server.build(&request).basic(OWNER).send().number();
        server.stop("TERM")
    };
    let lines: Vec<Value> =
        log("json").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = lines.iter().find(|line| line["tracking_id"] == id).unwrap();
    for (name, value) in [
        ("level", "INFO"),
        ("operation", "build"),
        ("library", "710100"),
        ("number", "10000009"),
        ("peer", "127.0.0.1"),
    ] {
        assert_eq!(line[name], value);
    }
    let time =
        |line: &Value| line["timestamp"].as_str().unwrap().parse::<jiff::Timestamp>().unwrap();
    let until_the_stop = time(lines.last().unwrap()).duration_since(time(line));
    assert!((0..60).contains(&until_the_stop.as_secs()) && until_the_stop.is_positive());
    assert_contains(&log("text"), &format!(" tracking_id={id:?} operation=\"build\""));
}
