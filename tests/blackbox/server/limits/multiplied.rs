//! Small requests whose answers repeat or multiply what is stored.

use std::io::{Read, Write};

use super::{assert_builds_and_saves, at_once, await_idle, capped};
use crate::server::bodies::gzip;
use crate::support::records::local;
use crate::support::{OWNER, Server, assert_contains};

const LEADER: &str = "=LDR  00000nam a2200000 a 4500\n";

/// Stores the one record of a file, with its items.
fn store(server: &Server, file: String) {
    let upload = server.post("/api/v1/batches?import_mode=direct&item_action=always_add");
    let upload = upload.basic(OWNER).header("Prefer", "wait=600").body("text/plain", gzip(file));
    assert_eq!(upload.send().is(201).json()["counts"]["added"], 1);
}

#[test]
fn a_family_that_cannot_fit_in_the_budget_is_refused_with_the_setting() {
    let server = capped(&["--request-memory=16"]);
    server.new_bib(OWNER, "", &local("head", "710100", &["004 00 $rn$ah"])).biblionumber();
    let note = format!("530 00 $a{}", "-".repeat(3_300_000));
    let children = server.get("/api/v1/record/710100/head/children");
    for count in 0..4 {
        let listed = children.send().is(200).json();
        assert_eq!(listed["recordIds"].as_array().unwrap().len(), count);
        let volume =
            local(&count.to_string(), "710100", &["004 00 $rn$ab", "014 00 $ahead", &note]);
        server.new_bib(OWNER, "", &volume).biblionumber();
    }
    let refusal = children.send().is(503);
    assert_contains(&refusal.body, "raise --request-memory");
    assert_eq!(refusal.header("retry-after"), None);
    await_idle(&server);
    assert_builds_and_saves(&server);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn idle_connections_keep_little_of_the_bodies_that_they_have_brought() {
    let server = capped(&[]);
    let megabytes = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", server.pid())).unwrap();
        let line = status.lines().find(|line| line.starts_with("VmRSS")).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() / 1000
    };
    let (before, body) = (megabytes(), vec![b'x'; 2_000_000]);
    let call = server.post("/svc/new_bib").xml(&body).header("Connection", "keep-alive");
    let idle = [(); 300].map(|()| {
        let mut stream = call.open().unwrap();
        stream.write_all(&body).and_then(|()| stream.read_exact(&mut [0])).unwrap();
        stream
    });
    let grown = megabytes().saturating_sub(before);
    assert!(grown < 80, "{grown} MB for {} connections", idle.len());
    assert_builds_and_saves(&server);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn a_record_of_200_000_items_is_shown_in_part_and_listed_in_pages() {
    let server = capped(&["--search-timeout=600"]);
    store(&server, format!("{LEADER}=245  10$aT\n{}", "=952  \\\\$ax\n".repeat(200_000)));
    let get = |target| server.get(target).basic(OWNER).header("Accept", "application/json");
    let embedding = get("/api/v1/biblios/1").header("x-koha-embed", "items");
    assert_contains(&embedding.send().is(400).body, "/items");
    let last = get("/api/v1/items?_per_page=10000&_page=20").send().is(200).json();
    assert_eq!(last[9999]["item_id"], 200_000);
    assert_contains(&server.get("/records/1").send().is(200).body, "too long to show whole");
    assert_builds_and_saves(&server);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn items_that_each_embed_a_long_title_stop_at_the_limit_of_a_page() {
    let server = capped(&["--search-timeout=600"]);
    let (title, items) = ("-".repeat(1_000_000), "=952  \\\\$ax\n".repeat(2000));
    store(&server, format!("{LEADER}=245  10$a{title}\n{items}"));
    let list = server.get("/api/v1/items?_per_page=2000").basic(OWNER);
    assert_contains(&list.header("x-koha-embed", "biblio").send().is(400).body, "64 MiB");
    assert_builds_and_saves(&server);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn the_record_service_gives_a_million_subfields_as_json() {
    let server = capped(&[]);
    let notes = "*ax".repeat(1_000_000);
    store(
        &server,
        format!("001 00 *along*b710100\n004 00 *rn*ae\n245 00 *aT\n530 00 {notes}\n$\n"),
    );
    let reply = server.get("/api/v1/record/710100/long").send().is(200);
    assert_eq!(reply.body.matches(r#"{"name":"a","value":"x"}"#).count(), 1_000_000);
    assert_builds_and_saves(&server);
}

#[test]
fn the_editor_checks_no_record_that_it_would_not_open() {
    let server = capped(&[]);
    let cookie = server.post("/svc/authentication");
    let cookie = cookie.form(&[("userid", OWNER.0), ("password", OWNER.1)]).send().cookie();
    let token = server.get("/session").header("Cookie", &cookie).send().json()["token"].take();
    let text = format!("245 10 {}", "$ax".repeat(20_000));
    let check = serde_json::json!({"action": "check", "work": {"text": text}, "schema": "marc21", "version": 0});
    let call = server.post("/new/marc21").header("Cookie", &cookie);
    let call = call.header("CSRF-Token", token.as_str().unwrap());
    let reply = call.body("application/json", check.to_string()).send();
    assert_contains(&reply.is(413).body, "too long for the editor");
    assert_builds_and_saves(&server);
}

#[test]
fn findings_repeat_no_host_that_is_too_long_to_be_one() {
    let server = capped(&[]);
    let link = |host: &str| {
        let call = server.post("/api/v1/validate?schema=bog").basic(OWNER).header("Host", host);
        let record = local("1", "710100", &["xyz 00 $aNo schema has this field"]);
        let reply = call.body("application/marcxml+xml", record).send().is(200).json();
        let findings = reply["findings"].as_array().unwrap().iter();
        let mut links = findings.filter_map(|finding| finding["url"].as_str());
        links.find(|link| link.contains("/schemas/")).unwrap().to_owned()
    };
    assert!(link("example.org:81").starts_with("http://example.org:81/"));
    assert!(link(&"a".repeat(60_000)).starts_with(&server.url()));
    assert_builds_and_saves(&server);
}

#[test]
#[ignore = "needs several seconds and 600 MB"]
fn many_calls_that_each_get_100_000_findings() {
    let server = capped(&[]);
    let fields = r#"{"":""},"#.repeat(100_000);
    let record =
        format!(r#"{{"leader":"00000nam a2200000 a 4500","fields":[{fields}{{"001":"1"}}]}}"#);
    let save = server.post("/api/v1/biblios").basic(OWNER).body("application/marc-in-json", record);
    for reply in at_once(&server, &save, 12) {
        assert_contains(&reply.is(422).body, "a tag must be");
    }
    assert_builds_and_saves(&server);
}

#[test]
fn a_long_tag_is_not_repeated_in_each_of_its_findings() {
    let server = capped(&[]);
    let (tag, subfields) = ("k".repeat(100_000), r#"<subfield code="">x</subfield>"#.repeat(100));
    let record = format!(
        r#"<record><datafield tag="{tag}" ind1="0" ind2="0">{subfields}</datafield></record>"#
    );
    for target in ["/api/v1/validate", "/svc/validate_bib"] {
        let call = server.post(target).basic(OWNER).body("application/marcxml+xml", &record);
        let reply = call.send();
        assert_contains(&reply.body, "a tag must be");
        assert!(reply.body.len() < record.len(), "{target} gives {} bytes", reply.body.len());
    }
    assert_builds_and_saves(&server);
}
