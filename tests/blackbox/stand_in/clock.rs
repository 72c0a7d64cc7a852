//! The pinned clock.

use serde_json::json;

use crate::support::records::{bog, danmarc, titled};
use crate::support::{OWNER, Reply, Server, assert_contains, soap};

fn pin(server: &Server, now: &str) -> Reply {
    server.post("/_test/clock").body("application/json", json!({"now": now}).to_string()).send()
}

fn is_pinned(server: &Server) -> bool {
    server.get("/_test/clock").send().json()["pinned"].as_bool().unwrap()
}

#[test]
fn the_same_calls_after_a_reset_give_the_same_bytes() {
    let nothing = tempfile::tempdir().unwrap();
    let server = Server::on_folder(&["--fixtures", nothing.path().to_str().unwrap()]);
    let run = || {
        pin(&server, "2021-01-05T23:30:00Z").is(200);
        let save =
            || server.update(OWNER, "bog", &danmarc(&bog(&server.number(), "710100", "T")), "");
        let mut replies = vec![save().accepted(), save(), server.new_bib(OWNER, "", &titled("T"))];
        replies.push(server.build(soap::build("marc21-book", "")).send());
        for path in ["/api/v1/record/870970/10000009", "/svc/bib/1", "/api/v1/changes"] {
            replies.push(server.get(path).basic(OWNER).send().is(200));
        }
        server.post("/_test/reset").send().is(200);
        assert!(!is_pinned(&server));
        replies.into_iter().map(|reply| reply.body).collect::<Vec<_>>()
    };
    let first = run();
    assert_eq!(run(), first);
    let stamps = [
        "",
        "doubleRecordKey",
        ">20210105233000.0<",
        ">210106",
        "2021-01-05T23:30:00Z",
        ">20210106003000<",
    ];
    first.iter().zip(stamps).for_each(|(body, stamp)| assert_contains(body, stamp));
}

#[test]
fn a_double_record_key_is_judged_by_it_and_logins_are_not() {
    let server = Server::start();
    let session = server.get("/svc/authentication?userid=api&password=api").send().cookie();
    let save =
        |id, rest: &str| server.update(OWNER, "bog", &danmarc(&bog(id, "710100", "T")), rest);
    pin(&server, "2090-01-05T09:30:00+01:00").is(200);
    save("20171065", "").accepted();
    let key = format!(
        "<doubleRecordKey>{}</doubleRecordKey>",
        save("50984508", "").text("doubleRecordKey")
    );
    pin(&server, "2090-01-07").is(200);
    assert_eq!(save("50984508", &key).refusal_codes(), ["double-record-key"]);
    server.get("/svc/bib/1").header("Cookie", &session).send().is(200);
    server.call("DELETE", "/_test/clock").send().is(204);
    assert!(!is_pinned(&server));
    save("50984508", &key).accepted();

    assert_contains(&pin(&server, "5/1 2026").is(400).body, "write it as");
    assert_contains(&pin(&server, "2100-01-01").is(400).body, "1970 to 2099");
    assert!(!is_pinned(&server));
}
