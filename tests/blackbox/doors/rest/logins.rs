//! Basic, cookies and bearer tokens, and who may read without them.

use serde_json::json;

use super::{MARCXML, anonymous, call_as, column, create, get};
use crate::support::records::titled;
use crate::support::{Call, Login, OWNER, READER, Reply, Server, assert_contains};

fn ask_token(server: &Server, (id, secret): Login) -> Reply {
    let form = [("grant_type", "client_credentials"), ("client_id", id), ("client_secret", secret)];
    anonymous(server, "POST", "/oauth/token").form(&form).send()
}

fn token(server: &Server, login: Login) -> String {
    ask_token(server, login).is(200).json()["access_token"].as_str().unwrap().into()
}

fn bearing(call: Call, token: &str) -> Call {
    call.header("Authorization", &format!("Bearer {token}"))
}

fn creation(server: &Server) -> Call {
    let call = anonymous(server, "POST", "/biblios").header("x-confirm-not-duplicate", "1");
    call.body(MARCXML, titled("Café"))
}

#[test]
fn no_login_is_401_and_a_wrong_password_403() {
    let server = Server::start();
    let missing = anonymous(&server, "GET", "/biblios").send().is(401);
    assert_eq!(missing.json()["error"], "Authentication failure.");
    assert!(missing.header("www-authenticate").unwrap().starts_with("Basic"));
    let wrong = call_as(&server, (OWNER.0, "guess"), "GET", "/biblios").send();
    assert_eq!(wrong.is(403).json()["error"], "Invalid password");
    call_as(&server, ("api", "api"), "GET", "/biblios").send().is(200);
}

#[test]
fn a_token_stands_for_its_login_until_the_password_changes() {
    let server = Server::start();
    let issued = ask_token(&server, OWNER).is(200);
    assert_eq!(
        (&issued.json()["token_type"], &issued.json()["expires_in"]),
        (&json!("Bearer"), &json!(3600))
    );
    assert_eq!(issued.header("cache-control"), Some("no-store"));
    let (owners, readers) = (token(&server, OWNER), token(&server, READER));
    bearing(creation(&server), &owners).send().is(200);
    bearing(creation(&server), &readers).send().is(403);
    assert_eq!(column(get(&server, "/biblios/1/versions"), "by"), json!([OWNER.0]));

    let promoted =
        format!("{}.{}", owners.rsplit_once('.').unwrap().0, readers.rsplit_once('.').unwrap().1);
    for wrong in [&promoted, "nonsense", ".."] {
        assert_eq!(
            bearing(creation(&server), wrong).send().is(401).json()["error_code"],
            "invalid_token"
        );
    }
    server.run(&["user", "passwd", OWNER.0, "--password-stdin"], b"another").ok();
    bearing(creation(&server), &owners).send().is(401);
    assert!(!server.stop("TERM").contains(&owners));
}

#[test]
fn a_token_is_given_only_for_client_credentials() {
    let server = Server::start();
    let asking = |grant| anonymous(&server, "POST", "/oauth/token").form(&[("grant_type", grant)]);
    for name in [OWNER.0, "710100%2Fnetpunkt"] {
        asking("client_credentials").basic((name, OWNER.1)).send().is(200);
    }
    assert_eq!(
        ask_token(&server, (OWNER.0, "guess")).is(403).json()["error"],
        "unauthorized_client"
    );
    assert_eq!(
        asking("password").basic(OWNER).send().is(400).json()["error"],
        "unsupported_grant_type"
    );
    asking("client_credentials").send().is(400);
    bearing(asking("client_credentials"), &token(&server, OWNER)).send().is(403);
}

#[test]
fn a_token_is_no_cookie_and_a_cookie_no_token() {
    let server = Server::start();
    let listing = || anonymous(&server, "GET", "/biblios");
    let cookie = server.get("/svc/authentication?userid=api&password=api").send().cookie();
    listing().header("Cookie", &cookie).send().is(200);
    bearing(listing(), cookie.split_once('=').unwrap().1).send().is(401);
    listing().header("Cookie", &format!("CGISESSID={}", token(&server, OWNER))).send().is(401);
}

#[test]
fn a_token_opens_the_other_doors() {
    let server = Server::start();
    let token = token(&server, OWNER);
    let get_schemas = |token: &str| {
        let envelope = r#"<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>
            <getSchemas xmlns="http://oss.dbc.dk/ns/catalogingUpdate"><getSchemasRequest/></getSchemas>
            </s:Body></s:Envelope>"#;
        bearing(server.post("/UpdateService/2.0"), token).xml(envelope).send().text("updateStatus")
    };
    assert_eq!([get_schemas(&token), get_schemas("wrong")], ["ok", "failed"]);
    let build = |token| {
        let call = bearing(server.post("/UpdateService/rest/api/v1/openbuildservice"), token);
        call.body("application/json", r#"{"schemaName":"bog"}"#).send().status
    };
    assert_eq!([build(&token), build("wrong")], [200, 401]);
    bearing(server.post("/svc/new_bib"), &token).xml(titled("Café")).send().biblionumber();
}

#[test]
fn a_write_by_cookie_follows_the_token_and_cross_site_rules() {
    let server = Server::start();
    let old = server.get("/svc/authentication?userid=api&password=api").send().cookie();
    let new = server.get("/svc/authentication?login_userid=api&login_password=api").send();
    let (cookie, token) = (new.cookie(), new.header("csrf-token").unwrap());
    let by = |cookie| creation(&server).header("Cookie", cookie);
    by(&old).send().is(200);
    assert_eq!(by(&cookie).send().is(403).json()["error"], "Wrong CSRF token");
    by(&cookie).header("Csrf-Token", token).send().is(200);
    let path = format!("/biblios/1?csrf_token={token}");
    anonymous(&server, "DELETE", &path).header("Cookie", &cookie).send().is(204);
    for call in [by(&old), by(&cookie).header("Csrf-Token", token), creation(&server).basic(OWNER)]
    {
        assert_contains(
            &call.header("Sec-Fetch-Site", "cross-site").send().is(403).body,
            "Cross-site",
        );
    }
}

#[test]
fn outside_test_the_public_routes_need_a_login_or_the_operators_leave() {
    for (flags, status) in [(&[][..], 401), (&["--public-reading"], 200)] {
        let server = Server::with(
            &[&["--environment", "staging", "--faust-range", "20171065..50984508"], flags].concat(),
        );
        let add = ["user", "add", OWNER.0, "--role", "cataloguer", "--password-stdin"];
        server.run(&add, OWNER.1.as_bytes()).ok();
        create(&server, &titled("Café"));
        for path in ["/public/biblios/1", "/public/biblios/1/items"] {
            anonymous(&server, "GET", path).send().is(status);
            get(&server, path).is(200);
        }
        anonymous(&server, "GET", "/biblios/1").send().is(401);
        anonymous(&server, "POST", "/build?schema=bog").send().is(401);
    }
}
