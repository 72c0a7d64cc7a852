//! URLs as people type them.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::support::records::titled;
use crate::support::{OWNER, Reply, Server, eventually};

#[test]
fn quotation_marks_and_angle_brackets_need_no_escaping() {
    let server = Server::start();
    server.new_bib(OWNER, "", &titled("Cats")).biblionumber();
    let hits = |query: &str| {
        let call =
            server.get(&format!("/biblios?query={query}")).header("Connection", "keep-alive");
        let reply = call.send().is(200);
        assert_eq!(reply.header("connection"), Some("close"));
        reply.text("numberOfRecords")
    };
    eventually("the index", || hits("title=\"cats\"") == "1");
    assert_eq!([hits("rec.id>0"), hits("rec.id<1")], ["1", "0"]);

    let saved = server.new_bib(OWNER, "?note=\"a\"", &titled("\"Dogs\" > cats")).biblionumber();
    assert_eq!(server.titles_by_version(saved), ["\"Dogs\" > cats"]);
}

#[test]
fn a_request_that_is_not_http_is_logged_without_its_query() {
    let server = Server::start();
    let mut stream = TcpStream::connect(server.address).unwrap();
    let requests = "GET /healthz HTTP/1.1\r\n\r\nGET /biblios?password=\"secret\" HTTP/1.1\r\n\r\n";
    stream.write_all(requests.as_bytes()).unwrap();
    let mut replies = String::new();
    stream.read_to_string(&mut replies).unwrap();
    assert!(replies.starts_with("HTTP/1.1 200") && replies.contains("HTTP/1.1 400"), "{replies}");
    eventually("the line", || server.log().contains("percent-encoded"));
    assert!(!server.log().contains("secret"));
}

#[test]
fn a_script_that_closes_its_sending_half_gets_its_answer() {
    let server = Server::start();
    let mut stream = server.get("/biblios?query=cats").open().unwrap();
    stream.shutdown(std::net::Shutdown::Write).unwrap();
    assert_eq!(Reply::read(&mut stream).unwrap().is(200).text("numberOfRecords"), "0");
}
