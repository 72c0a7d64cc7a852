//! The protocol: versions, bindings, paging, record schemas, scan, explain and logins.

use super::{diagnostic, hits, library};
use crate::support::records::{MARCXCHANGE, MARCXML, marc21};
use crate::support::soap::envelope;
use crate::support::{OWNER, Reply, Server, assert_contains, encode};

const OLDER: &str = "http://www.loc.gov/zing/srw/";
const NEWER: &str = "http://docs.oasis-open.org/ns/search-ws/sruResponse";

fn ask(server: &Server, parameters: &str) -> Reply {
    server.get(&format!("/biblios?{parameters}")).send().is(200)
}

/// The root's namespace and name, and its children's names.
fn outline(reply: &Reply) -> String {
    let document = reply.document();
    let root = document.root_element();
    let children: Vec<_> = root.children().map(|child| child.tag_name().name()).collect();
    format!(
        "{} {}: {}",
        root.tag_name().namespace().unwrap(),
        root.tag_name().name(),
        children.join(" ")
    )
}

#[test]
fn each_version_has_its_own_shape() {
    let server = library();
    let page = "numberOfRecords records nextRecordPosition echoedSearchRetrieveRequest";
    for (asked, answered) in [("1.1", "1.1"), ("1.2", "1.2"), ("1.7", "1.2")] {
        let reply = ask(&server, &format!("version={asked}&query=havet&maximumRecords=1&x-mine=1"));
        assert_eq!(outline(&reply), format!("{OLDER} searchRetrieveResponse: version {page}"));
        assert_eq!([&reply.texts("version")[0], &reply.text("recordPacking")], [answered, "xml"]);
    }
    for version in ["", "version=2.0&operation=searchRetrieve&recordPacking=packed&"] {
        let reply = ask(&server, &format!("{version}query=havet&maximumRecords=1"));
        assert_eq!(
            outline(&reply),
            format!("{NEWER} searchRetrieveResponse: {page} resultCountPrecision")
        );
        assert_eq!(reply.text("recordXMLEscaping"), "xml");
    }
    assert_eq!(outline(&ask(&server, "")), format!("{NEWER} explainResponse: version record"));
    let styled = ask(&server, &format!("stylesheet={}", encode("/a.xsl?\"?><b>")));
    assert_eq!(styled.document().root().children().filter(roxmltree::Node::is_pi).count(), 1);
}

#[test]
fn a_form_and_soap_ask_the_same_as_a_url() {
    let server = library();
    let form =
        [("version", "1.2"), ("query", "title=ærø"), ("maximumRecords", "5"), ("recordSchema", "")];
    assert_eq!(hits(&server.post("/biblios").form(&form).send()), [4]);
    let soap = |operation: &str, content: &str| {
        let body = format!(
            "<s:{operation} xmlns:s=\"{OLDER}\"><s:version>1.1</s:version>{content}</s:{operation}>"
        );
        server.post("/biblios").xml(envelope(&body)).send()
    };
    let found = soap(
        "searchRetrieveRequest",
        "<s:query>date &lt; 1900</s:query><s:maximumRecords>5</s:maximumRecords><s:extraRequestData><a/></s:extraRequestData>",
    );
    assert_eq!(
        (found.document().root_element().tag_name().name(), hits(&found)),
        ("Envelope", vec![1])
    );
    assert_eq!(
        soap("scanRequest", "<s:scanClause>title=songs</s:scanClause>").texts("value")[0],
        "songs"
    );
    assert_eq!(soap("explainRequest", "").text("database"), "biblios");
    assert_eq!(diagnostic(&soap("updateRequest", "")), Some(4));
    assert_contains(&soap("scanRequest", "<open>").is(500).text("faultcode"), "Client");
}

#[test]
fn next_record_position_leads_through_a_result() {
    let server = library();
    let page = |start: &str, count: &str| {
        let reply = server.sru_search(
            "cql.allRecords=1",
            &format!("&startRecord={start}&maximumRecords={count}"),
        );
        assert_eq!(reply.text("numberOfRecords"), "5");
        (
            reply.texts("recordPosition").join(" "),
            reply.texts("nextRecordPosition").concat(),
            diagnostic(&reply),
        )
    };
    assert_eq!(page("1", "2"), ("1 2".into(), "3".into(), None));
    assert_eq!(page("3", "2"), ("3 4".into(), "5".into(), None));
    assert_eq!(page("5", "99999999999999999999999"), ("5".into(), String::new(), None));
    assert_eq!(page("", ""), (String::new(), String::new(), None));
    for start in ["6", "99999999999999999999999"] {
        assert_eq!(page(start, "2"), (String::new(), String::new(), Some(61)));
    }
    assert_eq!(diagnostic(&server.sru_search("nothing", "&startRecord=1&maximumRecords=5")), None);
}

#[test]
fn records_come_in_the_schema_and_packing_asked_for() {
    let server = library();
    let labels = |rest: &str| {
        let reply = server.sru_search("rec.id<3", &format!("&maximumRecords=2{rest}"));
        let document = reply.document();
        let data = document.descendants().filter(|node| node.has_tag_name("recordData"));
        let homes =
            data.map(|node| node.first_child().unwrap().tag_name().namespace().unwrap().to_owned());
        reply
            .texts("recordSchema")
            .into_iter()
            .zip(homes)
            .map(|(label, home)| format!("{label} {home}"))
            .collect::<Vec<_>>()
    };
    let [marcxml, marcxchange] = [
        format!("info:srw/schema/1/marcxml-v1.1 {MARCXML}"),
        format!("{MARCXCHANGE} {MARCXCHANGE}"),
    ];
    for rest in ["", "&recordSchema=MARC", "&recordSchema=info:srw/schema/1/marcxml-v1.1"] {
        assert_eq!(labels(rest), [&*marcxml, &marcxchange]);
    }
    assert_eq!(labels("&recordSchema=marcxchange"), [&*marcxchange; 2]);

    let core = server.sru_search("rec.id<4", "&maximumRecords=3&recordSchema=dc");
    assert_eq!(
        core.texts("title"),
        ["The white whale : or, Moby-Dick", "Den gamle mand og havet", "Étude du café"]
    );
    assert_eq!(core.texts("creator")[..2], ["Melville, Herman, 1819-1891.", "Hemingway, Ernest"]);
    assert_eq!(core.texts("subject"), ["Whaling -- Fiction.", "fiskeri"]);
    assert_eq!(core.texts("language"), ["eng", "dan", "fre"]);

    let packed =
        server.sru_search("rec.id=1", "&maximumRecords=1&recordPacking=string").text("recordData");
    assert_eq!(packed, server.sru_search("rec.id=1", "&maximumRecords=1").record());
    assert_contains(&packed, "cloth &amp; &lt;leather");
}

#[test]
fn a_bad_request_gets_its_diagnostic() {
    let server = Server::start();
    for (parameters, number, details) in [
        ("operation=update", 4, "update"),
        ("version=3.0&query=a", 5, "2.0"),
        ("query=cats&startRecord=0&maximumRecords=10", 6, "startRecord"),
        ("query=a&maximumRecords=abc", 6, "maximumRecords"),
        ("query=a&maximumRecords=-1", 6, "maximumRecords"),
        ("scanClause=a&maximumTerms=0", 6, "maximumTerms"),
        ("operation=searchRetrieve", 7, "query"),
        ("operation=scan", 7, "scanClause"),
        ("query=a&colour%01=red", 8, "colour\u{FFFD}"),
        ("scanClause=rec.id%3D1", 16, "rec.id"),
        ("query=a&recordSchema=mods", 66, "mods"),
        ("query=a&recordPacking=zip", 71, "zip"),
        ("query=a&recordXPath=/a", 72, "recordXPath"),
        ("scanClause=a&responsePosition=22", 120, "22"),
        ("scanClause=a&maximumTerms=1001", 121, "1000"),
    ] {
        let reply = ask(&server, &format!("{parameters}&version=1.2"));
        assert_eq!(
            (diagnostic(&reply), reply.text("details")),
            (Some(number), details.into()),
            "{parameters}"
        );
    }
    assert_contains(&outline(&ask(&server, "operation=update")), "explainResponse");
    assert_eq!(diagnostic(&server.call("PUT", "/biblios").send().is(405)), Some(1));
    server.get("/authorities?query=a").send().is(404);
}

#[test]
fn scan_lists_terms_around_the_start_with_their_counts() {
    let server = library();
    let terms = |clause: &str, rest: &str| {
        let reply = ask(
            &server,
            &format!("version=1.2&scanClause={}&maximumTerms=3{rest}", encode(clause)),
        );
        let counted = reply.texts("value").into_iter().zip(reply.texts("numberOfRecords"));
        counted.map(|(term, count)| format!("{term}:{count}")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(terms("title=Whale", ""), "whale:2 what:1 white:2");
    assert_eq!(terms("title=whale", "&responsePosition=0"), "what:1 white:2 ærø:1");
    assert_eq!(terms("title=whale", "&responsePosition=3"), "songs:1 the:1 whale:2");
    assert_eq!(terms("title=x", ""), "ærø:1 å:1");
    assert_eq!(terms("title=\"\"", "&responsePosition=2"), "a:1 bible:1 cafe:1");
    assert_eq!(terms("date=1900", ""), "1943:1 1952:1 2001:1");
}

#[test]
fn every_index_that_explain_lists_does_what_it_says() {
    let server = library();
    let reply = ask(&server, "version=1.2&operation=explain");
    assert_eq!(reply.text("port"), server.address.port().to_string());
    let document = reply.document();
    let names: Vec<_> = document.descendants().filter(|node| node.has_tag_name("name")).collect();
    assert!(names.len() > 40);
    for name in names {
        let index = name.parent().unwrap().parent().unwrap();
        let clause = format!("{}.{}=2001", name.attribute("set").unwrap(), name.text().unwrap());
        let sorted = format!("a sortby {}", clause.trim_end_matches("=2001"));
        for (ability, parameter, value) in [
            ("search", "query", &clause),
            ("scan", "scanClause", &clause),
            ("sort", "query", &sorted),
        ] {
            let works =
                diagnostic(&ask(&server, &format!("{parameter}={}", encode(value)))).is_none();
            assert_eq!(index.attribute(ability), Some(&*works.to_string()), "{ability} {value}");
        }
    }
}

#[test]
fn outside_test_a_login_is_needed_unless_reading_is_public() {
    let flags = ["--environment", "production", "--faust-range", "52000000..52999999"];
    let server = Server::with(&flags);
    server
        .run(
            &["user", "add", "710100/anna", "--role", "reader", "--password-stdin"],
            b"long enough",
        )
        .ok();
    for target in ["/biblios?query=a", "/biblios?scanClause=a", "/biblios"] {
        for call in [server.get(target), server.get(target).basic(("710100/anna", "wrong"))] {
            let refused = call.send().is(401);
            assert_eq!(diagnostic(&refused), Some(3));
            assert_contains(refused.header("www-authenticate").unwrap(), "Basic");
        }
        assert_eq!(
            diagnostic(&server.get(target).basic(("710100/anna", "long enough")).send().is(200)),
            None
        );
    }
    assert_eq!(Server::with(&[&flags[..], &["--public-reading"]].concat()).sru_hits("a"), [0; 0]);
}

#[test]
fn a_huge_word_or_a_huge_page_does_no_harm() {
    let (server, word) = (Server::start(), "w".repeat(70_000));
    let notes = vec![format!("500    $a{word}"); 55];
    let record = marc21(&[vec!["245 10 $aHuge".to_owned()], notes].concat());
    let saved: Vec<_> =
        (0..10).map(|_| server.new_bib(OWNER, "?override=1", &record).biblionumber()).collect();
    let query = format!("note={}", &word[..300]);
    server.await_hits(&format!("{query} and rec.id=10"), &saved[9..]);
    let reply = server.sru_search(&query, "&maximumRecords=10&recordSchema=dc");
    assert_eq!(
        (hits(&reply), reply.text("nextRecordPosition")),
        (saved[..9].to_vec(), "10".into())
    );
}
