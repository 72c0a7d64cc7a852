//! DBC's update rules, where its own end-to-end tests leave them out. A record is written as its
//! fields without indicators, parted by `|`.

mod checks;
mod common_records;
mod deletes;
mod enrichments;
mod promise;

use serde_json::{Value, json};

use crate::support::records::danmarc;
use crate::support::{ADMIN, Login, Reply, Server};

const DBC_RULES: [&str; 2] = ["--update-rules", "dbc"];
/// The template that every public library has, and that takes nearly anything.
const ANY: &str = "zyztem-masseret";
const COMMON: &str = "870970";

/// 004 is that of a single record, unless `fields` has one.
fn record(library: &str, id: &str, fields: &str) -> String {
    let level = if fields.contains("004$") { "" } else { "004$rn$ae" };
    let all = format!("001$a{id}$b{library}$fa|{level}|{fields}");
    let fields = all.split('|').filter(|field| !field.is_empty());
    danmarc(&Vec::from_iter(fields.map(|field| format!("{} 00 {}", &field[..3], &field[3..]))))
}

fn common(id: &str, fields: &str) -> String {
    record(COMMON, id, fields)
}

fn deletion(library: &str, id: &str) -> String {
    record(library, id, "004$rd")
}

/// A library's table in the configuration.
fn library(number: &str, set: &str, rights: &[&str]) -> String {
    format!("[libraries.{number}]\ntemplate-set = {set:?}\nrights = {rights:?}\n")
}

/// Stores a record as it is, and returns its biblionumber.
#[track_caller]
fn load(server: &Server, record: &str) -> u64 {
    let call = server.post("/api/v1/biblios?override=1").basic(ADMIN);
    let call = call.header("x-confirm-not-duplicate", "1");
    call.body("application/marcxchange+xml", record).send().is(200).json()["id"].as_u64().unwrap()
}

fn add_item(server: &Server, biblionumber: u64, holder: &str, barcode: &str) -> Reply {
    let item = json!({"home_library_id": holder, "external_id": barcode}).to_string();
    let call = server.post(&format!("/api/v1/biblios/{biblionumber}/items")).basic(ADMIN);
    call.body("application/json", item).send()
}

/// The codes of `updateRecord`'s messages, which must be errors without a position, or else `ok`.
#[track_caller]
fn send(server: &Server, login: Login, record: &str) -> String {
    let reply = server.update(login, ANY, record, "");
    assert!(reply.texts("ordinalPositionOfField").is_empty(), "{}", reply.body);
    assert!(reply.texts("type").iter().all(|kind| kind == "error"), "{}", reply.body);
    if reply.text("updateStatus") == "ok" { "ok".into() } else { reply.texts("code").join(" ") }
}

/// A stored record's fields but for 001, deleted or not. Empty if there is no such record.
#[track_caller]
fn stored(server: &Server, library: &str, id: &str) -> String {
    let path = format!("/api/v1/record/{library}/{id}/content?mode=raw&allow-deleted=true");
    let reply = server.get(&path).basic(ADMIN).send();
    let fields = if reply.status == 204 { Vec::new() } else { reply.is(200).fields() };
    let shown = fields.iter().filter(|field| !field.starts_with("001"));
    shown.map(|field| field.replacen(" 00 ", "", 1)).collect::<Vec<_>>().join("|")
}

fn last_version(server: &Server, biblionumber: u64) -> Value {
    let path = format!("/api/v1/biblios/{biblionumber}/versions");
    let versions = server.get(&path).basic(ADMIN).send().is(200).json();
    versions.as_array().unwrap().last().unwrap().clone()
}

fn add_login(server: &Server, (name, password): Login) {
    let args = ["user", "add", name, "--role", "cataloguer", "--password-stdin"];
    server.run(&args, password.as_bytes()).ok();
}
