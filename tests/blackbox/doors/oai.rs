//! OAI-PMH.

use std::process::Command;

use crate::support::postgres::Cluster;
use crate::support::records::{MARCXCHANGE, MARCXML, local, marc21, titled};
use crate::support::{Call, OWNER, READER, Reply, STRANGER, Server, encode, eventually, output_of};

const SMALL_PAGES: &str = "[oai]\npage-size = 2";

fn call(server: &Server, query: &str) -> Call {
    server.get(&format!("/oai?{query}"))
}

fn ask(server: &Server, query: &str) -> Reply {
    call(server, query).send().is(200)
}

/// The biblionumber of each header, with a minus if it is deleted.
fn headers(reply: &Reply) -> Vec<i64> {
    let document = reply.document();
    let headers = document.descendants().filter(|node| node.has_tag_name("header"));
    let number = |header: roxmltree::Node<'_, '_>| {
        let identifier = header.first_element_child().unwrap().text().unwrap();
        let number: i64 = identifier.rsplit(':').next().unwrap().parse().unwrap();
        if header.attribute("status") == Some("deleted") { -number } else { number }
    };
    headers.map(number).collect()
}

fn next_page(server: &Server, page: &Reply) -> Option<Reply> {
    let token = page.texts("resumptionToken").pop().filter(|token| !token.is_empty())?;
    Some(ask(server, &format!("verb=ListIdentifiers&resumptionToken={token}")))
}

fn harvest(server: &Server, arguments: &str) -> Vec<i64> {
    let first = ask(server, &format!("verb=ListIdentifiers&metadataPrefix=marcxml{arguments}"));
    let pages = std::iter::successors(Some(first), |page| next_page(server, page));
    pages.flat_map(|page| headers(&page)).collect()
}

fn fill(server: &Server, count: usize) {
    let records: String = (1..=count).map(|number| titled(&format!("Book {number}"))).collect();
    server.run(&["import"], format!("<collection>{records}</collection>").as_bytes()).ok();
}

#[test]
fn the_repository_describes_itself_its_formats_and_its_sets() {
    let config = "[oai]\nname = \"Ours & theirs\"\nidentifier-prefix = \"KOHA\"\n\
                  [library-names]\n761500 = \"Horsens\"";
    let server = Server::configured(config, &[]);
    assert!(ask(&server, "verb=ListSets").body.contains("code=\"noSetHierarchy\""));
    server.new_bib(STRANGER, "", &titled("Theirs")).biblionumber();
    server.new_bib(OWNER, "", &local("x1", "710100", &[])).biblionumber();
    let identity = server.post("/cgi-bin/koha/oai.pl").form(&[("verb", "Identify")]).send().is(200);
    assert_eq!(identity.text("repositoryName"), "Ours & theirs");
    assert_eq!(identity.text("baseURL"), format!("{}/cgi-bin/koha/oai.pl", server.url()));
    assert_eq!(identity.text("deletedRecord"), "persistent");
    let first = ask(&server, "verb=GetRecord&metadataPrefix=marc21&identifier=KOHA:1");
    assert_eq!(identity.text("earliestDatestamp"), first.text("datestamp"));
    let formats = ask(&server, "verb=ListMetadataFormats&identifier=KOHA:2");
    assert_eq!(formats.texts("metadataPrefix"), ["marcxml", "marc21", "marcxchange", "oai_dc"]);
    let sets = ask(&server, "verb=ListSets");
    assert_eq!(sets.texts("setSpec"), ["710100", "761500"]);
    assert_eq!(sets.texts("setName"), ["Library 710100", "Horsens"]);
    assert_eq!(harvest(&server, "&set=761500"), [1]);
    for (prefix, expected) in [
        ("marcxml", [MARCXML, MARCXCHANGE]),
        ("marcxchange", [MARCXCHANGE; 2]),
        ("oai_dc", ["http://www.openarchives.org/OAI/2.0/oai_dc/"; 2]),
    ] {
        let reply = ask(&server, &format!("verb=ListRecords&metadataPrefix={prefix}"));
        let document = reply.document();
        let roots = document.descendants().filter(|node| node.has_tag_name("metadata"));
        let namespaces = roots.map(|it| it.first_child().unwrap().tag_name().namespace().unwrap());
        assert_eq!(namespaces.collect::<Vec<_>>(), expected);
        assert!(reply.body.contains(">Theirs<") && reply.body.contains(">En titel<"));
        assert_eq!(reply.texts("resumptionToken"), [""; 0]);
    }
}

#[test]
fn each_fault_has_the_protocols_code() {
    let server = Server::start();
    fill(&server, 1);
    let list = "verb=ListRecords&metadataPrefix=marcxml";
    for (query, code) in [
        ("", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=1", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        (&format!("{list}&metadataPrefix=marcxml"), "badArgument"),
        (&format!("{list}&resumptionToken=x"), "badArgument"),
        (&format!("{list}&from=2026-02-30"), "badArgument"),
        (&format!("{list}&from=2026-01-01T10:00:00"), "badArgument"),
        (&format!("{list}&from=2026-01-01&until=2026-01-02T00:00:00Z"), "badArgument"),
        (&format!("{list}&from=2026-01-02&until=2026-01-01"), "badArgument"),
        (&format!("{list}&set=%3C"), "badArgument"),
        ("verb=ListRecords&metadataPrefix=mods", "cannotDisseminateFormat"),
        ("verb=ListRecords&resumptionToken=%22%3C", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=x", "badResumptionToken"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:marcsmith:2", "idDoesNotExist"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:marcsmith:01", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=other:1", "idDoesNotExist"),
        (&format!("{list}&set=761500"), "noRecordsMatch"),
        (&format!("{list}&until=1969-12-31"), "noRecordsMatch"),
        (&format!("{list}&from=9999-12-31"), "noRecordsMatch"),
    ] {
        let reply = ask(&server, query);
        let document = reply.document();
        let element = |name| document.descendants().find(|node| node.has_tag_name(name)).unwrap();
        assert_eq!(element("error").attribute("code"), Some(code), "{query}");
        let is_echoed = element("request").attribute("verb").is_some();
        assert_eq!(is_echoed, !["badVerb", "badArgument"].contains(&code), "{query}");
    }
}

#[test]
fn from_and_until_include_their_own_day_or_second() {
    let server = Server::start();
    fill(&server, 1);
    let stamp = ask(&server, "verb=ListIdentifiers&metadataPrefix=oai_dc").text("datestamp");
    let now = || ask(&server, "verb=Identify").text("responseDate");
    eventually("the next second", || now() > stamp);
    let (later, day) = (encode(&now()), &stamp[..10]);
    assert_eq!(harvest(&server, &format!("&from={day}&until={day}")), [1]);
    server.new_bib(OWNER, "", &titled("Later")).biblionumber();
    assert_eq!(harvest(&server, &format!("&from={stamp}&until={stamp}")), [1]);
    assert_eq!(harvest(&server, &format!("&from={later}")), [2]);
    assert_eq!(harvest(&server, "&from=0001-01-01&until=9999-12-31"), [1, 2]);
}

#[test]
fn a_token_outlives_a_restart_and_what_changes_meanwhile_comes_again() {
    let (data, config) = (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&config, SMALL_PAGES).unwrap();
    let start = || Server::on(data.path(), &["--config", config.path().to_str().unwrap()]);
    let server = start();
    fill(&server, 5);
    let first = ask(&server, "verb=ListIdentifiers&metadataPrefix=marcxml");
    assert_eq!(headers(&first), [1, 2]);
    server.bib(OWNER, "POST", 1).xml(titled("Edited")).send().biblionumber();
    server.stop("TERM");
    let server = start();
    server.bib(OWNER, "DELETE", 3).send().is(200);
    let rest = std::iter::successors(next_page(&server, &first), |page| next_page(&server, page));
    let rest: Vec<_> = rest.collect();
    assert_eq!(rest.iter().map(headers).collect::<Vec<_>>(), [[4, 5], [1, -3]]);
    assert!(rest[1].body.contains("<resumptionToken cursor=\"4\"></resumptionToken>"));
    let garbled = first.text("resumptionToken").replacen('W', "X", 1);
    let reply = ask(&server, &format!("verb=ListRecords&resumptionToken={garbled}"));
    assert!(reply.body.contains("badResumptionToken"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn one_server_takes_up_anothers_token() {
    let (cluster, config) = (Cluster::start(), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&config, SMALL_PAGES).unwrap();
    let flags = ["--config", config.path().to_str().unwrap()];
    let [one, two] = [(); 2].map(|()| Server::on_database(&cluster.url, &flags));
    fill(&one, 3);
    let first = ask(&one, "verb=ListIdentifiers&metadataPrefix=marcxml");
    two.bib(OWNER, "DELETE", 1).send().is(200);
    let second = next_page(&two, &first).unwrap();
    assert_eq!([headers(&first), headers(&second)], [[1, 2], [3, -1]]);
}

#[test]
fn a_page_of_long_records_ends_early_and_the_next_goes_on_from_there() {
    let server = Server::start();
    let long = marc21(&["245 00 $aLong".into(), format!("500    $a{}", "&".repeat(900_000))]);
    for _ in 0..3 {
        server.new_bib(OWNER, "", &long).biblionumber();
    }
    let first = ask(&server, "verb=ListRecords&metadataPrefix=marcxml");
    let second = next_page(&server, &first).unwrap();
    assert_eq!([headers(&first), headers(&second)], [vec![1, 2], vec![3]]);
}

#[test]
fn a_suppressed_record_is_deleted_to_the_public_and_nobody_harvests_prices() {
    let server = Server::start();
    let item = "952    $pB1$gSECRET$xSECRET";
    server.new_bib(OWNER, "?items=1", &marc21(&["245 10 $aShown", item])).biblionumber();
    server.new_bib(OWNER, "", &marc21(&["245 10 $aHidden", "942    $n1"])).biblionumber();
    let list = call(&server, "verb=ListRecords&metadataPrefix=marcxml");
    let (public, staff) = (list.send(), list.basic(READER).send());
    assert_eq!((headers(&public), headers(&staff)), (vec![1, -2], vec![1, 2]));
    assert!(!public.body.contains("Hidden") && staff.body.contains("Hidden"));
    for reply in [public, staff] {
        assert!(reply.fields().contains(&"952    $pB1$91".into()));
    }
    let alone = ask(&server, "verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:marcsmith:2");
    assert_eq!((headers(&alone), alone.texts("title").len()), (vec![-2], 0));
}

#[test]
#[ignore = "needs Sickle"]
fn sickle_follows_a_changing_catalogue_and_ends_with_exactly_that() {
    let server = Server::configured("[oai]\npage-size = 7", &[]);
    fill(&server, 120);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/interop/sickle_harvest.py");
    let mut python = Command::new("python3");
    let copy = output_of(python.env("NO_PROXY", "*").arg(script).args([&server.url(), "120"]));
    let rows = server.get("/api/v1/biblios?_per_page=-1").basic(OWNER).send().json();
    let lines = rows
        .as_array()
        .unwrap()
        .iter()
        .map(|row| format!("{} {}", row["biblio_id"], row["title"].as_str().unwrap()));
    let public: Vec<_> = lines.filter(|line| !line.contains("Hidden")).collect();
    assert_eq!(public.len(), 90);
    assert_eq!(copy.lines().collect::<Vec<_>>(), public);
}
