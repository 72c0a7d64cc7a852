//! The server as a stand-in in somebody's tests, and who may steer it.

mod answers;
mod clock;
mod faults;
mod journal;
mod reset;

use serde_json::{Value, json};

use crate::support::{ADMIN, Call, OWNER, Server, run};

const RANGE: &str = "--faust-range=20000000..29999999";
const CONTROLS: [(&str, &str); 7] = [
    ("GET", "/_test/clock"),
    ("DELETE", "/_test/clock"),
    ("GET", "/_test/requests"),
    ("DELETE", "/_test/requests"),
    ("GET", "/_test/faults"),
    ("DELETE", "/_test/faults"),
    ("POST", "/_test/reset"),
];

fn ordering(server: &Server, fault: &Value) -> Call {
    server.post("/_test/faults").body("application/json", fault.to_string())
}

#[track_caller]
fn order(server: &Server, fault: Value) -> Value {
    ordering(server, &fault).send().is(201).json()
}

#[track_caller]
fn list(server: &Server, target: &str) -> Vec<Value> {
    server.get(target).send().is(200).json().as_array().unwrap().clone()
}

fn with_logins(flags: &[&str]) -> Server {
    let server = Server::with(&[flags, &[RANGE]].concat());
    for ((name, password), role) in [(ADMIN, "admin"), (OWNER, "cataloguer")] {
        server
            .run(&["user", "add", name, "--role", role, "--password-stdin"], password.as_bytes())
            .ok();
    }
    server
}

#[test]
fn production_has_no_controls_and_staging_none_unless_asked() {
    for environment in ["production", "staging"] {
        let server = with_logins(&["--environment", environment]);
        let nothing = server.get("/_test-is-not-here").send().is(404).body;
        for (method, path) in
            CONTROLS.into_iter().chain([("POST", "/_test/faults"), ("PUT", "/_test/reset")])
        {
            assert_eq!(server.call(method, path).basic(ADMIN).send().is(404).body, nothing);
        }
    }
    let data = tempfile::tempdir().unwrap();
    let serve = [
        "serve",
        "--listen=127.0.0.1:0",
        "--environment=production",
        RANGE,
        "--data",
        data.path().to_str().unwrap(),
    ];
    let refused = run(&[&serve[..], &["--test-controls"]].concat());
    assert!(refused.code == 2 && refused.stderr.contains("--test-controls"), "{refused:?}");
}

#[test]
fn in_staging_the_controls_are_for_admins() {
    let server = with_logins(&["--environment=staging", "--test-controls"]);
    for (method, path) in CONTROLS {
        let call = server.call(method, path);
        assert!(call.send().is(401).header("www-authenticate").is_some());
        call.clone().basic((ADMIN.0, "guess")).send().is(401);
        call.clone().basic(OWNER).send().is(403);
    }
    let fault = ordering(&server, &json!({"operation": "build", "drop": true}));
    fault.clone().basic(ADMIN).send().is(201);

    let anonymous = server.get("/svc/authentication").send();
    let login = server
        .post("/svc/authentication")
        .header("Cookie", &anonymous.cookie())
        .header("CSRF-Token", anonymous.header("csrf-token").unwrap())
        .form(&[("login_userid", ADMIN.0), ("login_password", ADMIN.1)])
        .send();
    server.get("/_test/requests").header("Cookie", &login.cookie()).send().is(200);
    let by_cookie = fault.header("Cookie", &login.cookie());
    by_cookie.send().is(403);
    by_cookie.header("CSRF-Token", login.header("csrf-token").unwrap()).send().is(201);
}

#[test]
fn no_control_obeys_another_sites_page() {
    let server = Server::start();
    let fault = json!({"operation": "build", "drop": true});
    for (name, value) in [
        ("Sec-Fetch-Site", "cross-site"),
        ("Sec-Fetch-Site", "same-site"),
        ("Origin", "https://elsewhere.example"),
        ("Origin", "null"),
    ] {
        for (method, path) in CONTROLS {
            server.call(method, path).header(name, value).send().is(403);
        }
        ordering(&server, &fault).header(name, value).send().is(403);
    }
    assert!(list(&server, "/_test/faults").is_empty());
    ordering(&server, &fault).header("Origin", &server.url()).send().is(201);
}
