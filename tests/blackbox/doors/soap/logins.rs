//! Logins on the SOAP services, and the `user` command.

use std::os::unix::fs::PermissionsExt;

use crate::support::soap::{self, UPDATE_PATH};
use crate::support::{
    ADMIN, OWNER, READER, STRANGER, Server, assert_contains, eventually, run, run_with_input,
};

const STAGING: [&str; 4] = ["--environment", "staging", "--faust-range", "10000000..19999999"];

fn username_token((name, password): (&str, &str), kind: &str) -> String {
    format!(
        "<w:Security s:mustUnderstand=\"1\" xmlns:w=\"http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd\">\
         <w:UsernameToken><w:Username>{name}</w:Username><w:Password Type=\"urn:profile#{kind}\">{password}</w:Password></w:UsernameToken></w:Security>"
    )
}

#[test]
fn build_takes_a_login_in_three_ways_and_a_wrong_one_draws_nothing() {
    let server = Server::with(&STAGING);
    server
        .run(
            &["user", "add", "710100/åse", "--role", "reader", "--password-stdin"],
            "pæss: word\r\n".as_bytes(),
        )
        .ok();
    let request = soap::build("bog", "");
    let calls = |login| {
        let in_header = |block: String| server.build(soap::with_header(&request, &block));
        [
            server.build(&request).basic(login),
            in_header(soap::authentication(login)),
            in_header(username_token(login, "PasswordText")),
        ]
    };
    let right = ("710100/åse", "pæss: word");
    let digest =
        server.build(soap::with_header(&request, &username_token(right, "PasswordDigest")));
    let others = [
        server.build(&request),
        server.build(&request).basic(OWNER),
        server.build(&request).header("Authorization", "Basic !"),
        digest,
    ];
    for call in calls(("710100/åse", "guess")).into_iter().chain(others) {
        let reply = call.send().is(401);
        assert_eq!(reply.text("faultcode"), "S:Client");
        assert_contains(reply.header("www-authenticate").unwrap(), "Basic");
    }
    assert_eq!(calls(right).map(|call| call.send().number()), ["10000009", "10000017", "10000025"]);
    let log = server.stop("TERM");
    assert!(log.contains("401") && !log.contains("guess") && !log.contains("pæss"), "{log}");
}

#[test]
fn the_built_in_logins_work_and_a_bare_user_must_be_unique() {
    let server = Server::start();
    let status = |login| server.build(soap::build("bog", "")).basic(login).send().status;
    assert_eq!([OWNER, STRANGER, READER, ADMIN, ("api", "api")].map(status), [200; 5]);
    assert_eq!(
        [("netpunkt", "test"), ("761500/api", "api"), ("nobody", "no such login")].map(status),
        [401; 3]
    );
}

#[test]
fn a_mapped_network_builds_without_a_login() {
    let status = |network: &str| {
        Server::configured(&format!("[libraries.710100]\nnetworks = [\"{network}\"]"), &STAGING)
            .build(soap::build("bog", ""))
            .send()
            .status
    };
    assert_eq!(["127.0.0.0/8", "127.0.0.1", "127.0.0.2"].map(status), [200, 200, 401]);
}

#[test]
fn get_schemas_checks_its_authentication_block() {
    let server = Server::start();
    let ask = |login| server.post(UPDATE_PATH).xml(soap::get_schemas(login)).send().is(200);
    let names = ask(READER).accepted().texts("schemaName");
    assert!(
        ["bog", "musik", "marc21-book"].iter().all(|name| names.contains(&(*name).into())),
        "{names:?}"
    );
    let wrong = ask(("710100/netpunkt", "guess"));
    assert_eq!(
        (wrong.text("updateStatus"), wrong.text("message")),
        ("failed".into(), "Authentication error".into())
    );
    assert!(wrong.texts("schema").is_empty());
    assert_contains(&ask(("710100/netpunkt", "")).text("message"), "passwordAut is missing");
}

#[test]
#[ignore = "needs ../shared"]
fn a_template_set_decides_what_a_library_is_offered() {
    let templates = crate::support::shared("data/dbc/templates");
    let server = Server::configured(
        "[libraries.710100]\ntemplate-set = \"ph\"",
        &["--schemas", templates.to_str().unwrap()],
    );
    let names = |login| {
        server.post(UPDATE_PATH).xml(soap::get_schemas(login)).send().accepted().texts("schemaName")
    };
    assert!(names(OWNER).contains(&"ph-bog".into()) && !names(OWNER).contains(&"bog".into()));
    assert!(names(STRANGER).contains(&"bog".into()));
    let record =
        crate::support::records::danmarc(&crate::support::records::bog("20171065", "710100", "T"));
    assert_eq!(server.update(OWNER, "bog", &record, "").refusal_codes(), ["unknown-schema"]);
}

#[test]
fn user_commands_take_effect_at_once_with_or_without_a_server() {
    let parent = tempfile::tempdir().unwrap();
    // Longer than a socket's path may be.
    let folder = parent.path().join("a-long-name-".repeat(12));
    let user = |args: &[&str], password: &str| {
        run_with_input(
            &[&["user"], args, &["--data", folder.to_str().unwrap()]].concat(),
            password.as_bytes(),
        )
    };
    let add = ["add", "710100/kim", "--role", "cataloguer", "--password-stdin"];
    user(&add, "first\n").ok();

    let server = Server::on(&folder, &[]);
    assert_eq!(folder.join("control.sock").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    let status =
        |password| server.build(soap::build("bog", "")).basic(("kim", password)).send().status;
    let cookie = server.get("/svc/authentication?userid=kim&password=first").send().cookie();
    assert_eq!([status("first"), status("first")], [200, 200]);
    assert_contains(&user(&add, "again").stderr, "exists already");
    user(&["passwd", "710100/kim", "--password-stdin"], "second").ok();
    assert_eq!([status("first"), status("second")], [401, 200]);
    assert_eq!(
        server.get("/svc/authentication").header("Cookie", &cookie).send().text("status"),
        "expired"
    );
    assert_contains(&user(&["list"], "").ok().stdout, "710100/kim");
    assert_contains(&user(&["list", "--environment", "production"], "").stderr, "made for test");
    user(&["remove", "710100/kim"], "").ok();
    assert_eq!(status("second"), 401);
    user(&["remove", "710100/api"], "").ok();
    drop(server);

    let left = user(&["list"], "").ok().stdout;
    assert!(
        left.contains("010100/admin") && !left.contains("kim") && !left.contains("api"),
        "{left}"
    );
    assert_contains(&user(&add, "\n").stderr, "a password must have");
    assert_contains(&run(&["user", "list", "--data", "/no/such/folder"]).stderr, "no data folder");
}

#[test]
fn a_flood_of_wrong_passwords_does_not_lock_out_a_working_client() {
    let server = Server::start();
    let call = |password| server.build(soap::build("bog", "")).basic((OWNER.0, password));
    call("test").send().number();
    // How many guesses are checked before the rest are turned away depends on the machine's speed.
    eventually("a guess that is turned away unchecked", || {
        let statuses: Vec<_> = std::thread::scope(|scope| {
            let guesses: Vec<_> =
                (0..60).map(|_| scope.spawn(|| call("guess").send().status)).collect();
            let finish = |guess: std::thread::ScopedJoinHandle<'_, u16>| {
                call("test").send().number();
                guess.join().unwrap()
            };
            guesses.into_iter().map(finish).collect()
        });
        assert!(statuses.iter().all(|status| [401, 429].contains(status)), "{statuses:?}");
        statuses.contains(&429)
    });
}
