//! The search page.

use super::{between, words};
use crate::support::records::{local, marc21, titled};
use crate::support::{OWNER, STRANGER, Server, assert_contains, encode, eventually};

pub fn hits(page: &str) -> Vec<u64> {
    let links = page.split("class=\"title\"").skip(1);
    links.map(|link| between(link, "/records/", "\"").parse().unwrap()).collect()
}

#[test]
fn words_and_cql_are_told_apart_and_filters_narrow_both() {
    let server = Server::start();
    assert_contains(&server.get("/search").send().is(200).body, "The catalogue is empty");
    server.new_bib(OWNER, "", &titled("Not for sale")).biblionumber();
    server.new_bib(STRANGER, "", &titled("Sale of water")).biblionumber();
    server.new_bib(OWNER, "", &local("1", "710100", &[])).biblionumber();
    let found = |typed: &str, filters: &str| {
        hits(&server.get(&format!("/search?q={}&{filters}", encode(typed))).send().is(200).body)
    };
    eventually("the index", || found("", "").len() == 3);
    assert_eq!(found("not for sale", ""), [1]);
    assert_eq!(found("water or titel", "sort=rec.id"), [2, 3]);
    assert_eq!(found("title=sale sortby title/descending", "sort=rec.id"), [2, 1]);
    assert_eq!(found("sale", "library=761500&schema=&flavour="), [2]);
    assert_eq!(found("", "flavour=danmarc2"), [3]);
    assert_eq!(found("title=sale", "schema=danmarc2"), [0; 0]);
    server.new_bib(OWNER, "", &titled("Why E = mc2")).biblionumber();
    eventually("the index", || found("mc2", "") == [4]);
    assert_eq!(found("why e = mc2", ""), [4]);
    let refused = server.get("/search?q=colour%3Dred").send().is(400);
    assert_contains(between(&refused.body, "role=\"alert\"", "</p>"), "colour");
}

#[test]
fn the_next_links_lead_through_a_whole_result() {
    let server = Server::start();
    for number in 1..=45 {
        server.new_bib(OWNER, "", &titled(&format!("Report {number}"))).biblionumber();
    }
    let mut query = "?q=report&sort=rec.id".to_owned();
    let get = |query: &str| server.get(&format!("/search{query}")).send().is(200);
    eventually("the index", || words(&get(&query)).contains("45 records"));
    let mut seen = hits(&get(&query).body);
    for _ in 0..2 {
        query = between(&get(&query).body, "rel=\"next\" href=\"", "\"").replace("&amp;", "&");
        seen.extend(hits(&get(&query).body));
    }
    assert_eq!(seen, Vec::from_iter(1..=45));
    assert!(!get(&query).body.contains("rel=\"next\""));
    assert_contains(&get("?page=4000000000").body, "It ends on page 3.");
}

#[test]
fn the_box_takes_what_people_type() {
    let server = Server::start();
    let austen = [
        "020    $a9798637786664",
        "100 1  $aAusten, Jane,$d1775-1817.",
        "245 10 $aEmma /$cJane Austen.",
        "700 1  $aAusten, Jane.",
    ];
    server.new_bib(OWNER, "", &marc21(&austen)).biblionumber();
    for title in ["EDA is not fully complying", "Renting an apartment or house", "Emma's whale"] {
        server.new_bib(OWNER, "", &titled(title)).biblionumber();
    }
    for (id, title) in
        [("a", "Det ¤høje fyrtårn i København"), ("b", "Fyrtårne"), ("c", "Om fyrtaarne")]
    {
        let record = local(id, "710100", &[]).replace("En titel", title);
        server.new_bib(OWNER, "", &record).biblionumber();
    }
    let page = |typed: &str| server.get(&format!("/search?q={}", encode(typed))).send().is(200);
    eventually("the index", || hits(&page("").body).len() == 7);
    let cases: [(&str, &[u64]); 16] = [
        ("EDA is not fully complying", &[2]),
        ("Renting an apartment or house", &[3]),
        ("ISBN 979-8-6377-8666-4", &[1]),
        ("isbn:9798637786664", &[1]),
        ("au:austen", &[1]),
        ("ti:emma", &[1, 4]),
        ("3", &[3]),
        ("No. 3", &[3]),
        ("au:austen and ti:emma", &[1]),
        ("ti:whale or ti:apartment", &[4, 3]),
        ("ti:emma NOT au:austen", &[4]),
        ("ti:renting an apartment or house", &[3]),
        ("whales", &[4]),
        ("Koebenhavn", &[5]),
        ("fyrtaarne", &[7, 6, 5]),
        ("title=fyrtaarne", &[7]),
    ];
    for (typed, expected) in cases {
        assert_eq!(hits(&page(typed).body), expected, "{typed}");
    }
    assert_contains(&words(&page("apartmnet")), "Did you mean apartment");
    assert_eq!(words(&page("isbn:9798637786664")).matches("Austen, Jane").count(), 1);
    assert!(!page("høje").body.contains('¤'));
}
