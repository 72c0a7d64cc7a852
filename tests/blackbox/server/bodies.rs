//! Request bodies that are compressed, or wrapped as MTOM.

use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};

use crate::support::records::titled;
use crate::support::soap::{self, BUILD_PATH, SOAP_11, SOAP_12, UPDATE_PATH};
use crate::support::{OWNER, Server, assert_contains};

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).and_then(|()| encoder.finish()).unwrap()
}

#[test]
fn a_compressed_body_is_read_at_every_door() {
    let server = Server::start();
    let request = soap::build("bog", "");
    let mut zlib = ZlibEncoder::new(Vec::new(), Compression::default());
    let mut raw = DeflateEncoder::new(Vec::new(), Compression::default());
    zlib.write_all(request.as_bytes()).and(raw.write_all(request.as_bytes())).unwrap();
    for (coding, body) in [
        ("gzip", gzip(&request)),
        ("X-GZIP", gzip(&request)),
        ("deflate", zlib.finish().unwrap()),
        ("deflate", raw.finish().unwrap()),
        ("identity", gzip(&request)),
        ("gzip", request.clone().into()),
        ("UTF-8", request.clone().into()),
    ] {
        server.build(body).header("Content-Encoding", coding).send().number();
    }
    let post = |path, media_type, body: &str| {
        let call = server.post(path).basic(OWNER).header("Content-Encoding", "gzip");
        call.body(media_type, gzip(body)).send()
    };
    assert_eq!(post("/svc/new_bib", "text/xml", &titled("Første")).biblionumber(), 1);
    post("/api/v1/biblios", "application/marcxml+xml", &titled("Second")).is(200);
    post("/api/v1/biblios/1/items", "application/json", r#"{"external_id": "1"}"#).is(201);
    let form = format!("import_mode=direct&xml={}", crate::support::encode(&titled("Third")));
    assert_eq!(
        post("/svc/import_bib", "application/x-www-form-urlencoded", &form).biblionumber(),
        3
    );
    assert_eq!(server.titles_by_version(1)[0], "Første");
}

#[test]
fn a_body_that_cannot_be_unpacked_is_refused_with_the_cause() {
    let server = Server::start();
    let whole = gzip(soap::build("bog", ""));
    let spaces = gzip(" ".repeat(1 << 20)).repeat(17);
    for (coding, body, status, cause) in [
        ("gzip", &whole[..whole.len() - 9], 400, "compressed body is cut short"),
        ("gzip", &spaces, 413, "16 MiB"),
        ("br", b"anything", 415, "use gzip or deflate"),
        ("gzip, br", b"anything", 415, "gzip, br is not read here"),
        ("gzip,gzip", &gzip(&whole), 415, "once"),
    ] {
        let reply = server.build(body).header("Content-Encoding", coding).send().is(status);
        assert_contains(&reply.text("faultstring"), cause);
    }
    assert_eq!(server.number(), "10000009");

    let file = [gzip("=LDR  00000nam a2200000 a 4500\n=245  10$aT\n\n"), spaces].concat();
    let upload = server.post("/api/v1/batches").basic(OWNER).header("Content-Encoding", "gzip");
    assert_eq!(upload.body("text/plain", file).send().is(201).json()["counts"]["added"], 1);
}

#[test]
fn an_envelope_in_mtom_is_read_and_an_attachment_is_refused() {
    let server = Server::start();
    let part = |inner: &str, charset: &str, body: &[u8]| {
        let head = format!(
            "--uuid:1\r\nContent-Id: <root>\r\nContent-Transfer-Encoding: binary\r\n\
             Content-Type: application/xop+xml;charset={charset};type=\"{inner}\"\r\n\r\n"
        );
        [head.as_bytes(), body, b"\r\n"].concat()
    };
    let send = |path, parts: &[u8]| {
        let media_type = "multipart/related;start=\"<root>\";type=\"application/xop+xml\";\
            boundary=\"uuid:1\";start-info=\"text/xml\"";
        server.post(path).body(media_type, [parts, b"--uuid:1--"].concat()).send()
    };
    let request = soap::build("bog", "");
    let root = part("text/xml", "utf-8", request.as_bytes());
    assert_eq!(send(BUILD_PATH, &root).number(), "10000009");
    let in_12 = request.replace(SOAP_11, SOAP_12);
    let reply = send(BUILD_PATH, &part("application/soap+xml", "utf-8", in_12.as_bytes()));
    assert_eq!(reply.document().root_element().tag_name().namespace(), Some(SOAP_12));
    reply.number();
    send(UPDATE_PATH, &part("text/xml", "utf-8", soap::get_schemas(OWNER).as_bytes())).accepted();

    let tracked = request.replace("</buildRequest>", "<trackingId>æ</trackingId></buildRequest>");
    let latin: Vec<u8> = tracked.chars().map(|sign| sign as u8).collect();
    let reply = send(BUILD_PATH, &part("text/xml", "ISO-8859-1", &latin));
    assert_eq!(reply.header("x-tracking-id"), Some("%C3%A6"));

    assert_contains(&send(BUILD_PATH, &root.repeat(2)).is(415).text("faultstring"), "attachments");
    assert_contains(&send(BUILD_PATH, b"").is(400).text("faultstring"), "no whole part");
}
