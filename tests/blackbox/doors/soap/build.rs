//! `build`: templates, statuses, and the many ways of writing one request.

use std::io::{Read, Write};

use crate::support::records::{MARCXCHANGE, danmarc, escape, marc21};
use crate::support::soap::{self, BUILD, BUILD_PATH, SOAP_11, SOAP_12, UPDATE_PATH};
use crate::support::{OWNER, Reply, Server, assert_contains, eventually};

fn given() -> String {
    danmarc(&["001 00 $a1$b870970", "245 00 $aRødgrød & <fløde>!$å1", "XYZ 00 $aunlisted"])
}

/// All but 001, which has the fresh number.
fn content(reply: &Reply) -> Vec<String> {
    reply.number();
    reply.fields()[1..].to_vec()
}

#[test]
fn the_example_request_gives_a_bog_template() {
    let server = Server::start();
    let reply = server.build(include_str!("../../../../examples/build.xml")).send().is(200);
    assert_eq!(reply.fields()[..2], ["001 00 $a10000009$b870970$fa", "004 00 $r$ae"]);
    assert_eq!(reply.text("leader"), "00000n    22000000  4500");
    let alone = roxmltree::Document::parse(reply.record()).unwrap();
    assert_eq!(alone.root_element().tag_name().namespace(), Some(MARCXCHANGE));
    // The first call reserves a block, and the second is answered from memory.
    let again = server.build(include_str!("../../../../examples/build.xml")).send();
    assert_eq!(again.body.replace("10000017", "10000009"), reply.body);
}

#[test]
fn a_record_is_fitted_and_gets_a_new_number() {
    let reply = Server::start().build(soap::build("bog", &given())).send();
    assert_eq!(reply.number(), "10000009");
    assert!(
        reply.fields().contains(&"245 00 $aRødgrød & <fløde>!$å1".into()),
        "{:?}",
        reply.fields()
    );
    assert_eq!(reply.subfield("XYZ", "a"), None);
    assert_eq!(reply.subfield("004", "r").as_deref(), Some(""));
}

#[test]
fn each_status_has_its_reason_and_draws_no_number() {
    let server = Server::start();
    let (old, packed) = (
        |it: String| it.replacen(MARCXCHANGE, "marcxml", 1),
        |it: String| it.replace(">xml<", ">string<"),
    );
    let two = format!("<collection xmlns=\"{MARCXCHANGE}\">{0}{0}</collection>", given());
    let mut cases = vec![
        (packed(old(soap::build("bgo", "text"))), "failed_invalid_schema", "bog"),
        (packed(old(soap::build("bog", ""))), "failed_invalid_record_schema", "marcxml"),
        (packed(soap::build("bog", "text")), "failed_invalid_record_schema", "not a record"),
        (packed(soap::build("bog", "")), "failed_invalid_record_packing", "string"),
    ];
    for data in [
        "hello",
        "<html/>",
        "&lt;record&gt;",
        "<collection xmlns=\"\"/>",
        &two,
        &given().repeat(2),
        &format!("{} and", given()),
    ] {
        cases.push((soap::build("bog", data), "failed_invalid_record_schema", "not a record"));
    }
    for (request, status, reason) in cases {
        let reply = server.build(&request).send().is(200);
        assert_eq!(reply.text("buildStatus"), status, "{request}");
        assert_contains(reply.header("x-failure-reason").unwrap(), reason);
        assert!(reply.texts("bibliographicRecord").is_empty());
    }
    assert_eq!(server.number(), "10000009");
}

#[test]
fn every_spelling_of_a_request_gives_the_same_result() {
    let server = Server::start();
    let clean = soap::build("bog", &given());
    let wanted = content(&server.build(&clean).send());
    let latin1 = |text: &str| text.chars().map(|sign| sign as u8).collect::<Vec<_>>();
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    let declared =
        |encoding: &str| format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\r\n{clean}");
    let prefixed = given()
        .replace("</", "<\0")
        .replace('<', "<m:")
        .replace("<m:\0", "</m:")
        .replace(&format!(" xmlns=\"{MARCXCHANGE}\""), "");
    let as_text = [
        format!("\u{FEFF}{clean}"),
        declared("utf-16"),
        clean.replace('ø', "&#248;").replace('å', "&#xE5;").replace(">bog<", ">b&#111;g<"),
        clean
            .replace("><", ">\r\n <!-- a comment --><?note this?><")
            .replace(">bog<", ">b<!-- -->og<"),
        clean
            .replace(">bog<", ">\n  bog\t<")
            .replace(">xml<", "> xml <")
            .replace("</schemaName>", "</schemaName\n>"),
        soap::build("bog", &prefixed)
            .replace("<s:Envelope ", &format!("<s:Envelope xmlns:m=\"{MARCXCHANGE}\" ")),
        soap::build("bog", &escape(&given())),
        soap::build(
            "bog",
            &format!(
                "\n<![CDATA[<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n{}]]>\n",
                given()
            ),
        ),
        soap::build(
            "bog",
            &format!("<collection xmlns=\"{MARCXCHANGE}\">{}</collection>", given()),
        ),
    ];
    let mut spellings: Vec<_> =
        as_text.into_iter().map(|text| ("text/xml; charset=utf-8", text.into_bytes())).collect();
    spellings.extend([
        ("text/xml", utf16(&format!("\u{FEFF}{}", declared("UTF-16")), u16::to_le_bytes)),
        ("text/xml; charset=utf-8", utf16(&format!("\u{FEFF}{clean}"), u16::to_be_bytes)),
        ("text/xml; charset=UTF-16LE", utf16(&clean, u16::to_le_bytes)),
        ("text/xml", latin1(&declared("ISO-8859-1"))),
        ("text/xml; charset=utf-8", latin1(&declared("ISO-8859-1"))),
        ("text/xml;Charset=\"iso-8859-1\"", latin1(&clean)),
        ("text/xml; charset=iso-8859-1", declared("UTF-8").into_bytes()),
        ("application/x-www-form-urlencoded", clean.clone().into_bytes()),
    ]);
    for (media_type, body) in spellings {
        let reply = server.post(BUILD_PATH).body(media_type, &body).send().is(200);
        assert_eq!(content(&reply), wanted, "{media_type} {}", String::from_utf8_lossy(&body));
    }

    let mut stream = server
        .post(BUILD_PATH)
        .header("Transfer-Encoding", "chunked")
        .header("Expect", "100-continue")
        .open()
        .unwrap();
    let mut go_on = [0; 25];
    stream.read_exact(&mut go_on).unwrap();
    assert_eq!(&go_on, b"HTTP/1.1 100 Continue\r\n\r\n");
    for chunk in clean.as_bytes().chunks(7).chain([&[][..]]) {
        stream
            .write_all(&[format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat())
            .unwrap();
    }
    assert_eq!(content(&Reply::read(&mut stream).unwrap()), wanted);
}

#[test]
fn a_request_without_a_bibliographic_record_is_an_empty_one() {
    let request = soap::envelope(&format!(
        "<b:build xmlns:b=\"{BUILD}\"><b:buildRequest><b:schemaName>musik</b:schemaName></b:buildRequest></b:build>"
    ));
    assert_eq!(Server::start().build(request).send().number(), "10000009");
}

#[test]
fn extra_record_data_comes_back_to_the_letter() {
    let server = Server::start();
    let extra = "\n text &amp; <x:a xml:lang=\"da\" z='1' a=\"x:b\"> <![CDATA[<b>]]><!-- c --></x:a><plain/>";
    let request = soap::build("bog", "").replace(
        "</recordData>",
        &format!("</recordData><b:extraRecordData xmlns=\"\">{extra}</b:extraRecordData>"),
    );
    let reply = server
        .build(
            request.replace("<s:Body>", &format!("<s:Body xmlns:x=\"urn:x\" xmlns:b=\"{BUILD}\">")),
        )
        .send();
    assert_contains(&reply.body, extra);
    let document = reply.document();
    let namespace = |name| {
        document
            .descendants()
            .find(|node| node.tag_name().name() == name)
            .unwrap()
            .tag_name()
            .namespace()
    };
    assert_eq!(
        ["extraRecordData", "a", "plain"].map(|name| namespace(name).unwrap_or_default()),
        [BUILD, "urn:x", ""]
    );
}

#[test]
fn the_tracking_id_reaches_the_log_and_a_header_as_text() {
    let server = Server::start();
    let tracked = |id: &str| {
        server
            .build(soap::build("bog", "").replace(
                "</buildRequest>",
                &format!("<trackingId>{id}</trackingId></buildRequest>"),
            ))
            .send()
    };
    assert_eq!(tracked("desk-7:42").header("x-tracking-id"), Some("desk-7:42"));
    let forged = tracked("å&#13;&#10;Set-Cookie: x");
    assert_eq!(
        (forged.header("x-tracking-id"), forged.header("set-cookie")),
        (Some("%C3%A5%0D%0ASet-Cookie: x"), None)
    );
    let made = tracked("").header("x-tracking-id").unwrap().to_owned();
    assert!(uuid::Uuid::try_parse(&made).is_ok());
    eventually("the log", || server.log().contains(&made));
    assert_contains(&server.log(), "desk-7:42");
    assert!(!server.log().contains("\nSet-Cookie"));
}

#[test]
fn faults_name_the_cause_and_the_place() {
    let server = Server::start();
    let clean = soap::build("bog", "");
    let nested = |levels: usize| {
        soap::with_header(&clean, &("<a>".repeat(levels - 2) + &"</a>".repeat(levels - 2)))
    };
    server.build(nested(64)).send().number();
    let cases = [
        (String::new(), "Client", "empty"),
        ("{}".into(), "Client", "not XML"),
        (clean[..clean.len() - 13].into(), "Client", "before <s:Envelope> is closed"),
        (clean.replace("</schemaName>", "\n</schema>"), "Client", "line 2, column 1"),
        (format!("{clean}<again/>"), "Client", "second root"),
        (format!("<!DOCTYPE x [<!ENTITY e \"bog\">]>{clean}"), "Client", "DOCTYPE"),
        (clean.replace(">bog<", ">&e;<"), "Client", "&e;"),
        (clean.replace(">bog<", ">&#1;<"), "Client", "U+0001"),
        (clean.replace(">bog<", ">\u{1F}<"), "Client", "U+001F"),
        (
            soap::build("bog", "<record><datafield tag=\"1\" tag=\"2\"/></record>"),
            "Client",
            "twice",
        ),
        (soap::build("bog", "<m:record/>"), "Client", "not declared"),
        (clean.replace("build ", "destroy ").replace("/build>", "/destroy>"), "Client", "destroy"),
        (clean.replace("recordData>", "recordDate>"), "Client", "<recordDate> does not belong"),
        (soap::get_schemas(("1/a", "b")), "Client", UPDATE_PATH),
        (nested(65), "Client", "64 levels"),
        (nested(100_000), "Client", "64 levels"),
        (
            soap::with_header(&clean, "<t:Deal xmlns:t=\"urn:t\" s:mustUnderstand=\"1\"/>"),
            "MustUnderstand",
            "{urn:t}Deal",
        ),
        (clean.replace(SOAP_11, "urn:soap-9"), "VersionMismatch", "urn:soap-9"),
    ];
    for (request, code, cause) in cases {
        let reply = server.build(&request).send().is(500);
        assert_eq!(reply.text("faultcode"), format!("S:{code}"));
        assert_contains(&reply.text("faultstring"), cause);
        assert_contains(&reply.text("faultstring"), "column");
    }
    assert_contains(
        &server.build(b"<a>R\xF8d</a>").send().text("faultstring"),
        "byte 4 is not valid UTF-8",
    );
    let for_another = "<t:Deal xmlns:t=\"urn:t\" s:mustUnderstand=\"1\" s:actor=\"urn:proxy\"/>";
    assert_eq!(server.build(soap::with_header(&clean, for_another)).send().number(), "10000017");
}

#[test]
fn soap_12_is_answered_in_12() {
    let server = Server::start();
    let addressed = "<a:MessageID xmlns:a=\"http://www.w3.org/2005/08/addressing\" s:mustUnderstand=\"true\">urn:7</a:MessageID>";
    let request = soap::with_header(&soap::build("bog", ""), addressed).replace(SOAP_11, SOAP_12);
    let reply = server.build(&request).send().is(200);
    assert_eq!(reply.document().root_element().tag_name().namespace(), Some(SOAP_12));
    assert_eq!(reply.header("content-type"), Some("application/soap+xml; charset=utf-8"));
    assert_eq!(
        (reply.text("RelatesTo"), reply.text("Action")),
        ("urn:7".into(), format!("{BUILD}/BuildResponse"))
    );
    for broken in [&request[..request.len() - 5], ""] {
        assert_eq!(
            server
                .post(BUILD_PATH)
                .body("application/soap+xml", broken)
                .send()
                .is(400)
                .text("Value"),
            "S:Sender"
        );
    }
}

#[test]
fn the_wsdl_has_the_address_that_the_client_used() {
    let location = |reply: Reply| {
        reply
            .document()
            .descendants()
            .find_map(|node| node.attribute("location"))
            .unwrap()
            .to_owned()
    };
    let server = Server::start();
    for path in [BUILD_PATH, UPDATE_PATH] {
        let wsdl = |host| server.get(&format!("{path}?WsDl")).header("Host", host).send().is(200);
        assert_eq!(location(wsdl("cat.example:81")), format!("http://cat.example:81{path}"));
        assert_eq!(location(wsdl("\"><x")), server.url() + path);
        assert_eq!(
            server.get(&format!("{path}?xsd=1")).send().document().root_element().tag_name().name(),
            "schema"
        );
    }
    let proxied = Server::with(&["--public-url", "https://cat.example/a&b/"]);
    assert_eq!(
        location(proxied.get(&format!("{BUILD_PATH}?wsdl")).send()),
        format!("https://cat.example/a&b{BUILD_PATH}")
    );
}

#[test]
fn the_same_bytes_again_are_judged_afresh() {
    let server = Server::start();
    let request = soap::build("bog", "")
        .replace("</buildRequest>", "<trackingId>æ</trackingId></buildRequest>");
    let send = |media_type, password| {
        server.post(BUILD_PATH).body(media_type, &request).basic(("api", password)).send()
    };
    let mut numbers = std::collections::HashSet::new();
    for _ in 0..4 {
        for (media_type, tracking_id) in
            [("text/xml", "%C3%A6"), ("text/xml; charset=latin1", "%C3%83%C2%A6")]
        {
            let reply = send(media_type, "api");
            assert_eq!(reply.header("x-tracking-id"), Some(tracking_id));
            assert!(numbers.insert(reply.number()));
        }
        send("text/xml; charset=latin1", "guess").is(401);
    }
}

#[test]
fn a_record_of_another_flavour_is_refused_and_costs_no_number() {
    let server = Server::start();
    for (schema, record) in [("bog", marc21(&["001 ocm1", "245 10 $aT"])), ("marc21", given())] {
        let reply = server.build(soap::build(schema, &record)).send();
        assert_eq!(reply.text("buildStatus"), "failed_invalid_record_schema");
        assert_contains(reply.header("x-failure-reason").unwrap(), "but the schema");
        let over_rest = server.post(&format!("/api/v1/build?schema={schema}"));
        over_rest.body("application/marcxml+xml", record).send().is(422);
    }
    assert_eq!(server.number(), "10000009");
}

#[test]
fn an_empty_authentication_block_gives_way_to_the_authorization_header() {
    let server = Server::start();
    let request = soap::with_header(&soap::build("bog", ""), &soap::authentication(("/", "")));
    server.build(&request).basic(OWNER).send().number();
    server.build(&request).basic((OWNER.0, "wrong")).send().is(401);
    let schemas = server.post("/UpdateService/rest/api/v1/updateservice/getschemas").basic(OWNER);
    let reply = schemas.body("application/json", r#"{"authenticationDTO":{}}"#).send();
    assert_contains(&reply.body, "\"bog\"");
}
