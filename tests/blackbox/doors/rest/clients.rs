//! The OpenAPI document, and real clients.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use super::{anonymous, call, create};
use crate::support::records::{local, marc21};
use crate::support::{Server, output_of};

fn script(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/interop").join(name)
}

fn references<'a>(value: &'a Value, found: &mut BTreeSet<&'a str>) {
    found.extend(value.get("$ref").and_then(Value::as_str));
    let members = value.as_object().into_iter().flat_map(|object| object.values());
    members.chain(value.as_array().into_iter().flatten()).for_each(|part| references(part, found));
}

#[test]
fn the_served_document_agrees_with_the_server_on_methods_and_logins() {
    let server = Server::start();
    let document = anonymous(&server, "GET", "/openapi.json").send().is(200).json();
    assert_eq!(document["servers"][0]["url"], format!("{}/api/v1", server.url()));
    let mut found = BTreeSet::new();
    references(&document, &mut found);
    assert!(found.len() > 50);
    for reference in found {
        assert!(document.pointer(&reference[1..]).is_some(), "{reference}");
    }
    for (template, operations) in document["paths"].as_object().unwrap() {
        let parts = template.split('/').map(|part| if part.starts_with('{') { "1" } else { part });
        let path = parts.collect::<Vec<_>>().join("/");
        let refused = call(&server, "PATCH", &path).send().is(405);
        let operations = operations.as_object().unwrap();
        let methods: BTreeSet<_> = operations.keys().map(|method| method.to_uppercase()).collect();
        assert_eq!(methods, refused.header("allow").unwrap().split(", ").map(Into::into).collect());
        for (method, operation) in operations {
            let status = anonymous(&server, &method.to_uppercase(), &path).send().status;
            let security = operation["security"].as_array();
            let is_open = security.is_some_and(|ways| ways.is_empty() || ways.contains(&json!({})));
            assert_eq!(status != 401, is_open, "{method} {path}");
            assert!(operation["responses"].get(status.to_string()).is_some(), "{method} {path}");
        }
    }
}

#[test]
#[ignore = "needs pymarc and requests"]
fn pymarc_writes_and_reads_all_three_marc_types() {
    let server = Server::start();
    let printed =
        output_of(Command::new("python3").arg(script("pymarc_rest.py")).arg(server.url()));
    assert_eq!(printed, "3 records, alone and listed, in 3 types\n");
}

#[test]
#[ignore = "needs Schemathesis"]
fn schemathesis_finds_no_server_error_and_no_undocumented_reply() {
    let (server, scratch) = (Server::start(), tempfile::tempdir().unwrap());
    create(
        &server,
        &marc21(&["245 10 $aCafé", "260    $c1999", "952    $pB1$g19.95", "952    $pB2"]),
    );
    create(&server, &local("x1", "710100", &["952 00 $pB3"]));
    let checks = "not_a_server_error,status_code_conformance,content_type_conformance,\
                  response_headers_conformance,response_schema_conformance";
    output_of(
        Command::new("schemathesis")
            .current_dir(scratch.path())
            .env("NO_PROXY", "*")
            .env("SCHEMATHESIS_HOOKS", script("schemathesis_hooks.py"))
            .env("PYTHONDONTWRITEBYTECODE", "1")
            .args(["run", &format!("{}/api/v1/openapi.json", server.url())])
            .args(["--auth", "710100/api:api", "--checks", checks, "--seed", "2709"])
            .args(["--phases", "examples,coverage,fuzzing", "--max-examples", "40"])
            .args(["--suppress-health-check", "all", "--no-color"]),
    );
    let log = server.stop("TERM");
    for operation in ["addBiblio", "listBiblio", "updateBiblioItem", "build"] {
        let succeeded = |line: &str| line.contains(operation) && line.contains("status=200");
        assert!(log.lines().any(succeeded), "no {operation} got past its checks");
    }
}
