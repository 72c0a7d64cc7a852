//! The REST API under /api/v1.

mod batches;
mod clients;
mod items;
mod lists;
mod logins;
mod media;
mod records;
mod schemas;
mod site;

use serde_json::Value;

use crate::support::{Call, Login, OWNER, Reply, Server};

const MARCXML: &str = "application/marcxml+xml";
const MARC_IN_JSON: &str = "application/marc-in-json";
const ISO_2709: &str = "application/marc";

/// A call without a login.
fn anonymous(server: &Server, method: &str, path: &str) -> Call {
    server.call(method, &format!("/api/v1{path}"))
}

fn call_as(server: &Server, login: Login, method: &str, path: &str) -> Call {
    anonymous(server, method, path).basic(login)
}

fn call(server: &Server, method: &str, path: &str) -> Call {
    call_as(server, OWNER, method, path)
}

fn get(server: &Server, path: &str) -> Reply {
    call(server, "GET", path).send()
}

fn get_as(server: &Server, path: &str, media_type: &str) -> Reply {
    call(server, "GET", path).header("Accept", media_type).send()
}

fn post(server: &Server, record: &str) -> Reply {
    call(server, "POST", "/biblios").body(MARCXML, record).send()
}

/// Stores a record, whatever it resembles, and returns its number.
#[track_caller]
fn create(server: &Server, record: &str) -> u64 {
    let call = call(server, "POST", "/biblios?items=1").header("x-confirm-not-duplicate", "1");
    call.body(MARCXML, record).send().is(200).json()["id"].as_u64().unwrap()
}

fn send_json(call: Call, body: &Value) -> Reply {
    call.body("application/json", body.to_string()).send()
}

/// One property of each row in a list.
#[track_caller]
fn column(reply: Reply, name: &str) -> Value {
    reply.is(200).json().as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}
