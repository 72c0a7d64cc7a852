//! Pages on other sites.

use crate::support::records::titled;
use crate::support::{Call, OWNER, Reply, Server, assert_contains, run};

const NAMED: &str = "https://opac.example.org";
const OTHER: &str = "https://opac.example.org.example.com";

fn from(origin: &str, call: Call) -> Reply {
    call.header("Origin", origin).header("Sec-Fetch-Site", "cross-site").send()
}

fn preflight(server: &Server, origin: &str) -> Reply {
    let call = server.call("OPTIONS", "/api/v1/biblios/1");
    let call = call.header("Access-Control-Request-Headers", "authorization, if-match");
    from(origin, call.header("Access-Control-Request-Method", "PUT"))
}

fn save(server: &Server) -> Call {
    server.post("/api/v1/biblios").body("application/marcxml+xml", titled("T"))
}

fn allowed(reply: &Reply) -> Option<&str> {
    assert_eq!(reply.header("access-control-allow-credentials"), None);
    reply.header("access-control-allow-origin")
}

#[test]
fn a_named_origin_may_read_and_save_and_no_other() {
    let server = Server::configured("cors-origin = [\"HTTPS://opac.example.org:443/\"]", &[]);
    let asked = preflight(&server, NAMED).is(204);
    assert_eq!(allowed(&asked), Some(NAMED));
    assert_eq!(asked.header("access-control-allow-methods"), Some("GET, PUT, DELETE"));
    assert_eq!(asked.header("access-control-allow-headers"), Some("authorization, if-match"));
    assert_eq!(allowed(&preflight(&server, OTHER).is(405)), None);

    assert_eq!(allowed(&from(OTHER, save(&server).basic(OWNER)).is(403)), None);
    assert_eq!(allowed(&from(NAMED, save(&server)).is(401)), Some(NAMED));
    let saved = from(NAMED, save(&server).basic(OWNER)).is(200);
    assert_eq!(saved.header("access-control-expose-headers"), Some("*"));
    let search = from(NAMED, server.get("/biblios?query=t")).is(200);
    assert_eq!((allowed(&search), search.header("vary")), (Some(NAMED), Some("Origin")));

    let login = [("userid", OWNER.0), ("password", OWNER.1)];
    let cookie = server.post("/svc/authentication").form(&login).send().cookie();
    from(NAMED, save(&server).header("Cookie", &cookie)).is(403);
    from(NAMED, server.post("/_test/reset")).is(403);
}

#[test]
fn any_origin_may_read_but_not_save_with_a_login_that_a_browser_caches() {
    let server = Server::with(&["--cors-origin", "*"]);
    assert_eq!(allowed(&preflight(&server, OTHER).is(204)), Some("*"));
    assert_eq!(allowed(&from(OTHER, server.get("/biblios?query=t")).is(200)), Some("*"));
    from(OTHER, save(&server).basic(OWNER)).is(403);
}

#[test]
fn no_origin_is_allowed_unless_it_is_named_in_full() {
    let server = Server::start();
    assert_eq!(allowed(&preflight(&server, NAMED).is(405)), None);
    for origin in ["opac.example.org", "https://example.org/opac", "https://*.example.org", "null"]
    {
        assert_contains(&run(&["serve", "--cors-origin", origin]).stderr, "a scheme and a host");
    }
}
