//! The pages: over plain HTTP, and in a real browser.

mod batches;
mod browser;
mod editor;
mod logins;
mod reading;
mod schemas;
pub mod search;

use serde_json::Value;

use crate::support::{Call, Login, Reply, Server};

/// Somebody with a browser that keeps a cookie and runs no script.
struct Visitor<'a> {
    server: &'a Server,
    cookie: String,
    token: String,
}

impl<'a> Visitor<'a> {
    /// Has opened the login form.
    fn new(server: &'a Server) -> Self {
        let form = server.get("/login").send().is(200);
        Self { server, cookie: form.cookie(), token: token_in(&form) }
    }

    fn logged_in(server: &'a Server, login: Login) -> Self {
        let mut visitor = Self::new(server);
        visitor.cookie = visitor.try_login(login, "/").is(303).cookie();
        visitor.token = token_in(&visitor.get("/"));
        visitor
    }

    fn try_login(&self, (name, password): Login, next: &str) -> Reply {
        let (library, user) = name.split_once('/').unwrap();
        self.post(
            "/login",
            &[("library", library), ("user", user), ("password", password), ("next", next)],
        )
    }

    fn call(&self, method: &str, target: &str) -> Call {
        self.server.call(method, target).header("Cookie", &self.cookie)
    }

    fn get(&self, target: &str) -> Reply {
        self.call("GET", target).send()
    }

    fn post(&self, target: &str, fields: &[(&str, &str)]) -> Reply {
        self.call("POST", target).form(&[fields, &[("csrf_token", &self.token)]].concat()).send()
    }

    /// As the editor's script calls.
    fn script(&self, target: &str, call: &Value) -> Reply {
        let headed = self.call("POST", target).header("Accept", "application/json");
        headed.header("CSRF-Token", &self.token).body("application/json", call.to_string()).send()
    }

    fn upload(&self, file: &[u8], fields: &[(&str, &str)]) -> Reply {
        let head =
            |name: &str| format!("--edge\r\nContent-Disposition: form-data; name=\"{name}\"");
        let mut body = Vec::new();
        for (name, value) in [fields, &[("csrf_token", &self.token)]].concat() {
            body.extend(format!("{}\r\n\r\n{value}\r\n", head(name)).bytes());
        }
        body.extend(format!("{}; filename=\"<new>.mrc\"\r\n\r\n", head("file")).bytes());
        body.extend([file, b"\r\n--edge--\r\n"].concat());
        self.call("POST", "/batches").body("multipart/form-data; boundary=edge", body).send()
    }
}

#[track_caller]
fn between<'a>(text: &'a str, before: &str, after: &str) -> &'a str {
    let found = text.split_once(before).and_then(|(_, rest)| rest.split_once(after));
    found.unwrap_or_else(|| panic!("no {before:?} in {text:.3000}")).0
}

fn token_in(page: &Reply) -> String {
    between(&page.body, "name=\"csrf_token\" value=\"", "\"").into()
}

/// Where a redirect leads.
#[track_caller]
fn location(reply: Reply) -> String {
    reply.is(303).header("location").unwrap().into()
}

/// The page's words, without markup and with single spaces.
fn words(page: &Reply) -> String {
    let pieces = page.body.split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
    pieces.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

fn numbers_left(server: &Server) -> u64 {
    let home = server.get("/").send().is(200);
    between(&home.body, "id=\"numbers-left\">", "<").replace(',', "").parse().unwrap()
}

/// A server in `production` whose only login is `OWNER`.
fn production(flags: &[&str]) -> Server {
    let server = Server::with(
        &[&["--environment", "production", "--faust-range", "10000009..19999999"], flags].concat(),
    );
    server
        .run(
            &["user", "add", "710100/netpunkt", "--role", "cataloguer", "--password-stdin"],
            b"test",
        )
        .ok();
    server
}
