//! What Koha's real clients send, call by call, and the two logins that they use.

use std::io::{Read, Write};

use crate::support::records::{MARCXML, marc21, titled};
use crate::support::{Call, OWNER, Reply, Server, assert_contains, soap};

const SVC: &str = "/cgi-bin/koha/svc";
const NEW_LOGIN: [(&str, &str); 2] = [("login_userid", "api"), ("login_password", "api")];

struct Session {
    cookie: String,
    token: String,
}

impl Session {
    fn from(reply: &Reply) -> Self {
        Self { cookie: reply.cookie(), token: reply.header("Csrf-Token").unwrap().into() }
    }

    fn anonymous(server: &Server) -> Self {
        let reply = server.get(&format!("{SVC}/authentication")).send().is(200);
        assert_eq!(reply.text("status"), "failed");
        Self::from(&reply)
    }

    fn log_in(server: &Server) -> Self {
        let anonymous = Self::anonymous(server);
        let reply = anonymous.write(server, "authentication").form(&NEW_LOGIN).send().is(200);
        assert_eq!(reply.text("status"), "ok");
        assert_ne!(reply.cookie(), anonymous.cookie);
        Self::from(&reply)
    }

    fn call(&self, server: &Server, method: &str, path: &str) -> Call {
        server
            .call(method, &format!("{SVC}/{path}"))
            .header("Cookie", &format!("lang=da; {}", self.cookie))
    }

    fn write(&self, server: &Server, path: &str) -> Call {
        self.call(server, "POST", path).header("Csrf-Token", &self.token)
    }
}

#[test]
fn koha_svc_script() {
    let server = Server::start();
    server.new_bib(OWNER, "", &titled("Before")).biblionumber();
    let session = Session::log_in(&server);
    let fetched = session.call(&server, "GET", "bib/1").send().is(200);
    let saved = session.write(&server, "bib/1").xml(fetched.body.replace("Before", "After")).send();
    assert_eq!((saved.biblionumber(), saved.subfield("245", "a").unwrap()), (1, "After".into()));
}

#[test]
fn advanced_editor() {
    let server = Server::start();
    let session = Session::log_in(&server);
    session.write(&server, "new_bib?frameworkcode=").xml(titled("T")).send().biblionumber();
    session.call(&server, "GET", "bib/1").send().is(200);
    assert_contains(
        &session.call(&server, "GET", "bib_framework/1").send().body,
        "<frameworkcode></frameworkcode>",
    );
    let saved =
        session.write(&server, "bib/1?frameworkcode=").xml(titled("without its 999")).send();
    assert_contains(&saved.body, "<marcxml><record ");
    assert_eq!(saved.subfield("999", "c").unwrap(), "1");
}

#[test]
fn marcedit() {
    let server = Server::start();
    let login =
        server.get(&format!("{SVC}/authentication?userid=710100/netpunkt&password=test")).send();
    assert_contains(&login.body, "<status>ok</status>");
    let post = |path: &str, record: &str| {
        let body = format!("\u{FEFF}{record}");
        let call = server
            .post(&format!("{SVC}/{path}"))
            .header("Cookie", &login.cookie())
            .header("Expect", "100-continue");
        let mut stream = call.xml(&body).open().unwrap();
        stream.read_exact(&mut [0; 25]).unwrap();
        stream.write_all(body.as_bytes()).unwrap();
        Reply::read(&mut stream).unwrap()
    };
    let number = post("new_bib", &titled("T")).subfield("999", "d").unwrap();
    let fetched = server
        .get(&format!("{SVC}/bib/{number}?userid=710100/netpunkt&password=test"))
        .header("Cookie", &login.cookie())
        .send();
    assert_eq!(fetched.cookie(), login.cookie());
    post(&format!("bib/{number}?items=1"), &fetched.body).biblionumber();
    server.get("/svc/bib/1?userid=api&password=hemmeligt").send().is(403);
    let log = server.stop("TERM");
    assert!(
        log.contains("/svc/bib/1") && !log.contains("hemmeligt") && !log.contains("password"),
        "{log}"
    );
}

#[test]
fn scripts_that_read_replies_with_regular_expressions() {
    let record = marc21(&["245 10 $aT", "952    $pB1"])
        .replace("00000nam a2200000 a 4500", "     nam  22        4500");
    let record =
        record.replace("</", "<\0").replace('<', "<marcxml:").replace("<marcxml:\0", "</marcxml:");
    let sent =
        format!("<marcxml:collection xmlns:marcxml=\"{MARCXML}\">{record}</marcxml:collection>");
    let server = Server::start();
    let reply = server
        .post(&format!("{SVC}/new_bib?userid=api&password=api&items=1&import_mode=direct"))
        .body("text/plain", sent)
        .send();
    assert_contains(&reply.body, "<biblionumber>1</biblionumber>");
    assert_contains(&reply.body, "code=\"p\">B1<");
    server
        .post("/svc/new_bib")
        .header("Cookie", &reply.cookie())
        .xml(titled("T"))
        .send()
        .biblionumber();
}

#[test]
fn the_new_login_needs_its_token_in_a_header_or_a_field() {
    let server = Server::start();
    let anonymous = Session::anonymous(&server);
    let without = anonymous.call(&server, "POST", "authentication");
    assert_eq!(without.clone().form(&NEW_LOGIN).send().is(403).body, "Wrong CSRF token");
    let wrong = without
        .clone()
        .form(&[NEW_LOGIN[0], ("login_password", "guess"), ("csrf_token", &anonymous.token)])
        .send();
    assert_eq!(wrong.text("status"), "failed");
    let session = Session::from(
        &without.form(&[NEW_LOGIN[0], NEW_LOGIN[1], ("csrf_token", &anonymous.token)]).send(),
    );
    assert_eq!(anonymous.call(&server, "GET", "authentication").send().text("status"), "anon");
    anonymous.write(&server, "new_bib").xml(titled("T")).send().is(403);

    let save = session.call(&server, "POST", "new_bib").xml(titled("T"));
    for call in [
        save.clone(),
        save.clone().header("Csrf-Token", &anonymous.token),
        session.call(&server, "DELETE", "bib/1"),
    ] {
        assert_eq!(call.send().is(403).body, "Wrong CSRF token");
    }
    let renewed = session.call(&server, "GET", "authentication").send();
    assert_eq!((renewed.text("status"), renewed.cookie()), ("ok".into(), session.cookie.clone()));
    assert_eq!(save.header("Csrf-Token", &Session::from(&renewed).token).send().biblionumber(), 1);
}

#[test]
fn a_write_from_another_site_is_refused_under_both_logins() {
    let server = Server::start();
    let old = Session::from(
        &server.post("/svc/authentication").form(&[("userid", "api"), ("password", "api")]).send(),
    );
    let basic = server.post("/svc/new_bib").basic(OWNER);
    for save in [
        old.call(&server, "POST", "new_bib"),
        Session::log_in(&server).write(&server, "new_bib"),
        basic,
    ] {
        let status = |(name, value): (&str, &str)| {
            save.clone().xml(titled("T")).header(name, value).send().status
        };
        assert_eq!(
            [
                ("Sec-Fetch-Site", "cross-site"),
                ("Origin", "https://elsewhere.example"),
                ("Origin", "null")
            ]
            .map(status),
            [403; 3]
        );
        assert_eq!(
            [("Sec-Fetch-Site", "same-origin"), ("Origin", &server.url())].map(status),
            [200; 2]
        );
    }
}

#[test]
fn sessions_expire_and_maintenance_closes_every_door_to_saves() {
    let server = Server::with(&["--session-timeout", "1"]);
    assert_eq!(server.get("/svc/bib/1").send().is(403).text("auth_status"), "failed");
    let session = Session::log_in(&server);
    std::thread::sleep(std::time::Duration::from_millis(1100));
    assert_eq!(session.call(&server, "GET", "bib/1").send().is(403).text("auth_status"), "expired");
    assert_eq!(
        session.call(&server, "GET", "authentication").send().is(200).text("status"),
        "expired"
    );

    let closed = Server::with(&["--maintenance"]);
    assert_eq!(
        closed.get("/svc/authentication?userid=api&password=api").send().is(200).text("status"),
        "maintenance"
    );
    assert_eq!(closed.new_bib(OWNER, "", &titled("T")).is(403).text("auth_status"), "maintenance");
    let record = crate::support::records::local("1", "710100", &[]);
    assert_eq!(closed.update(OWNER, "danmarc2", &record, "").refusal_codes(), ["maintenance"]);
    closed.update(OWNER, "danmarc2", &record, soap::VALIDATE_ONLY).accepted();
}
