//! Clients made from the served WSDLs, and the XSDs that replies must be valid by.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::records::{bog, danmarc};
use crate::support::soap::{self, BUILD_PATH, UPDATE_PATH};
use crate::support::{OWNER, Server, output_of, shared};

fn script(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/interop/soap").join(name)
}

/// Each client lists the schemas, builds a `bog`, saves it, updates it, and sends it without a title.
fn catalogues_a_book(server: &Server, client: &mut Command) {
    let filled = danmarc(&bog("@ID@", "710100", "@TITLE@")).replace('ø', "&#248;");
    let printed = output_of(client.arg(server.url()).arg(filled));
    assert_eq!(
        printed,
        "schemas ok True\nbuild ok 10000009\nupdate ok\nupdate ok\nupdate failed 4\n"
    );
    let stored = server.bib(OWNER, "GET", 1).send();
    assert_eq!(stored.fields()[1..], bog("", "710100", "Anden udgave")[1..]);
    assert_eq!(stored.header("etag"), Some("\"1-2\""));
}

#[test]
#[ignore = "needs zeep"]
fn zeep() {
    catalogues_a_book(&Server::start(), Command::new("python3").arg(script("client.py")));
}

#[test]
#[ignore = "needs zeep"]
fn zeep_gets_a_danish_finding() {
    let server = Server::start();
    let record = danmarc(&bog("20171066", "710100", "T")).replace('ø', "&#248;");
    let printed =
        output_of(Command::new("python3").arg(script("danish.py")).arg(server.url()).arg(record));
    assert_eq!(
        printed,
        "failed faust 0 001 *a: \"20171066\" er ikke et faustnummer: mindst 8 cifre, hvoraf det \
         sidste er det rigtige kontrolciffer\n"
    );
}

#[test]
#[ignore = "needs PHP with its SOAP extension"]
fn php() {
    catalogues_a_book(&Server::start(), Command::new("php").arg(script("client.php")));
}

#[test]
#[ignore = "needs node and `npm ci`"]
fn node_soap() {
    catalogues_a_book(
        &Server::start(),
        Command::new("node").arg(script("client.js")).env("NO_PROXY", "*"),
    );
}

#[test]
#[ignore = "needs Java and Debian's jaxws"]
fn jax_ws() {
    let (server, classes) = (Server::start(), tempfile::tempdir().unwrap());
    for path in [BUILD_PATH, UPDATE_PATH] {
        output_of(
            Command::new("wsimport")
                .arg("-d")
                .arg(classes.path())
                .arg(format!("{}{path}?wsdl", server.url())),
        );
    }
    let class_path = format!("/usr/share/java/jaxws-rt.jar:{}", classes.path().display());
    catalogues_a_book(
        &server,
        Command::new("java").args(["-cp", &class_path]).arg(script("Client.java")),
    );
}

fn assert_valid(schema: &Path, document: &str) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, document).unwrap();
    output_of(
        Command::new("xmllint")
            .args(["--noout", "--nonet", "--schema"])
            .arg(schema)
            .arg(file.path()),
    );
}

#[test]
#[ignore = "needs xmllint and ../shared"]
fn replies_are_valid_by_the_xsds() {
    let server = Server::start();
    let call = |path: &str, request: String| {
        let reply = server.post(path).xml(request).send();
        assert_valid(&shared("data/xsd/soap-envelope-1.1.xsd"), &reply.body);
        let content = reply.body.split("S:Body>").nth(1).unwrap().trim_end_matches("</");
        let xsd = if path == BUILD_PATH { "wsdl/build.xsd" } else { "wsdl/update.xsd" };
        if reply.status == 200 {
            assert_valid(&Path::new(env!("CARGO_MANIFEST_DIR")).join(xsd), content);
        }
        reply
    };
    for name in call(UPDATE_PATH, soap::get_schemas(OWNER)).accepted().texts("schemaName") {
        let template = call(BUILD_PATH, soap::build(&name, ""));
        // A field without subfields stays in a template, as at DBC, although marcXchange forbids it.
        let filled =
            template.record().replace("\"></datafield>", "\"><subfield code=\"a\"/></datafield>");
        assert_valid(&shared("data/xsd/marcxchange-1-1.xsd"), &filled);
    }
    let record = |id| danmarc(&bog(id, "710100", "T"));
    call(
        BUILD_PATH,
        soap::build("bog", &record("1"))
            .replace("</recordData>", "</recordData><extraRecordData>a<b/></extraRecordData>"),
    )
    .number();
    call(BUILD_PATH, soap::build("nothing", ""));
    call(BUILD_PATH, "<".into()).is(500);
    call(UPDATE_PATH, soap::get_schemas((OWNER.0, "guess")));
    call(UPDATE_PATH, soap::update_record(OWNER, "bog", &record("20171065"), "")).accepted();
    let both = call(
        UPDATE_PATH,
        soap::update_record(OWNER, "bog", &record("50984508").replace(">dk<", ">dx<"), ""),
    );
    assert_eq!((both.texts("pid").len(), both.texts("type").len()), (1, 1));
}
