//! What queries find, and which are refused.

use super::{diagnostic, library};
use crate::support::{OWNER, Server, assert_contains};

#[track_caller]
fn assert_hits(server: &Server, cases: &[(&str, &[u64])]) {
    let wrong = cases.iter().map(|(query, expected)| (query, server.sru_hits(query), expected));
    let wrong: Vec<_> = wrong.filter(|(_, found, expected)| found != *expected).collect();
    assert!(wrong.is_empty(), "query, found, expected: {wrong:#?}");
}

#[test]
fn each_index_finds_its_own_fields_in_every_flavour() {
    assert_hits(
        &library(),
        &[
            ("dc.title=whale or title=havet or DC.TITLE=etude", &[1, 2, 3, 4, 5]),
            ("title=melville", &[]),
            ("author=melville or creator=hemingway or pname=exupery", &[1, 2, 3]),
            ("editor=antoine", &[3]),
            ("subject=whaling or subject=cuba", &[1, 2]),
            ("bath.topicalSubject=fiskeri or bath.topicalSubject=nantucket", &[2]),
            ("bath.geographicName any \"cuba nantucket\"", &[1, 2]),
            ("bath.genreForm=sea", &[1]),
            (
                "bath.corporateName=kommune and bath.conferenceName=cetology and bath.name=congress",
                &[5],
            ),
            ("bath.personalName=kommune", &[]),
            ("bath.uniformTitle=bible and bath.keyTitle=harbour", &[5]),
            ("note=leather and bath.notes=signed and description=cloth", &[1]),
            ("publisher=harper or Place-publication=århus", &[1, 2]),
            ("language=eng or language=FRE", &[1, 3]),
            ("format=a", &[1, 3, 5]),
            ("barcode=b-100 and branch=MPL and itemtype=bk and resourceType=BK", &[1]),
            ("barcode=100", &[]),
            ("bath.possessingInstitution=cpl or bath.possessingInstitution=761500", &[1, 4]),
            ("identifier=ocm00012345 or identifier=loc-7 or identifier=2434-561x", &[1, 3, 4]),
            ("faust=20171065 and faust=\"2 017 106 5\" and 20171065", &[2]),
            ("library=761500", &[4]),
            ("flavour=danMARC2 and schema=danmarc2", &[2, 4]),
            ("rec.id=3 or resourceIdentifier=5", &[3, 5]),
            ("harper or schultz or cql.serverChoice=cetology", &[1, 2, 5]),
            ("lcgft", &[]),
        ],
    );
}

#[test]
fn staff_only_item_data_is_neither_found_nor_shown() {
    let server = library();
    assert_hits(&server, &[("secret* or 99.95", &[]), ("signed", &[1])]);
    let reply = server.sru_search("rec.id=1", "&maximumRecords=1");
    assert_contains(&reply.fields().join("\n"), "952    $aCPL$bMPL$pB-100$yBK$zSigned copy$91");
    assert!(!server.get("/biblios?scanClause=any%3Ds").send().body.contains("secret"));
}

#[test]
fn matching_ignores_case_accents_and_marks_but_not_danish_letters() {
    assert_hits(
        &library(),
        &[
            ("title=CAFE and title=cafe\u{301} and title=Café and author=Exupéry", &[3]),
            ("title=\"den gamle\" and title=\"den ¤gamle\"", &[2]),
            ("ÅRHUS", &[2]),
            ("a\u{30A}rhus", &[2]),
            ("arhus", &[5]),
            ("ærø", &[4]),
            ("aero or aro or ærö", &[]),
        ],
    );
}

#[test]
fn isbns_match_in_either_length_with_or_without_hyphens() {
    assert_hits(
        &library(),
        &[
            ("isbn=0596000278 and isbn=978-0-596-00027-1 and bath.isbn==\"0 596 00027 8\"", &[1]),
            ("isbn=87-00-12345-5 and 8700123455 and identifier=978-87-00-12345-8", &[2]),
            ("isbn=0-596* and isbn=0596000278* and isbn=978*", &[1]),
            ("isbn=0596000279 or isbn=whale or \"volume 0596000278\"", &[]),
            ("issn=2434561X and bath.issn=2434-561x", &[3]),
        ],
    );
}

#[test]
fn relations_masks_and_booleans_mean_what_cql_says() {
    assert_hits(
        &library(),
        &[
            ("title=\"white whale\"", &[1]),
            ("title=white whale", &[1]),
            ("title adj \"whale or moby\"", &[1]),
            ("title all \"whale white\"", &[1, 5]),
            ("title cql.any \"mand café\"", &[2, 3]),
            ("havet hemingway", &[2]),
            ("title==\"the white whale\"", &[1]),
            ("title exact \"The white whale, or Moby Dick\"", &[1]),
            ("title==\"white whale\" or title==havet", &[]),
            ("title=\"^white\"", &[5]),
            ("title=\"og havet^\" not title=\"^og\"", &[2, 4]),
            ("title=wha*", &[1, 5]),
            ("title=*vet and title=?r?", &[4]),
            ("title=\"g*le m?nd\"", &[2]),
            ("title=\"what\\? a whale\\*\"", &[5]),
            ("title=wha\\* or title =/unmasked wha*", &[]),
            ("publisher=*", &[1, 2]),
            ("title=\"...\"", &[]),
            ("whale or havet and hemingway", &[2]),
            ("whale or (havet AND hemingway)", &[1, 2, 5]),
            ("cql.allRecords=1 not (whale or havet)", &[3]),
            ("> t = \"info:srw/cql-context-set/1/dc-v1.1\" t.title=mand", &[2]),
            ("date<1952", &[1, 3]),
            ("date>=1952", &[2, 5]),
            ("date within \"1900 1952\" and date=19*", &[2, 3]),
            ("date>999 and date<>1851", &[2, 3, 5]),
            ("rec.id>3 or rec.id<=1", &[1, 4, 5]),
            (
                "changed>2020-02-29T12:00:00+01:00 and rec.lastModificationDate<9000",
                &[1, 2, 3, 4, 5],
            ),
            ("changed=2020-02 or changed<2020-02-29", &[]),
        ],
    );
}

#[test]
fn a_record_is_found_by_the_day_and_the_second_of_its_change() {
    let server = Server::start();
    let number = server.save_titled("Now");
    let stamp = server.bib(OWNER, "GET", number).send().fields().remove(0);
    let (day, time) = stamp["005 ".len()..].split_at(8);
    let second = format!("{day}T{}Z", &time[..6]);
    server.await_hits(&format!("changed={day} and changed={second}"), &[number]);
    assert_hits(&server, &[(&format!("changed>{second} or changed<{second}"), &[])]);
}

#[test]
fn sorting_skips_articles_and_follows_the_danish_alphabet() {
    let server = library();
    assert_hits(
        &server,
        &[
            ("cql.allRecords=1 sortby title", &[3, 2, 1, 4, 5]),
            ("cql.allRecords=1 sortBy dc.title/sort.descending", &[5, 4, 1, 2, 3]),
            ("cql.allRecords=1 sortby author", &[5, 2, 1, 3, 4]),
            ("cql.allRecords=1 sortby date/descending title", &[5, 2, 3, 1, 4]),
            ("havet sortby rec.id/descending", &[4, 2]),
        ],
    );
    let reply =
        server.sru_search("cql.allRecords=1", "&sortKeys=date,,0&startRecord=2&maximumRecords=2");
    assert_eq!(super::hits(&reply), [2, 3]);
}

#[test]
fn a_bad_query_gets_its_diagnostic_and_a_count_of_zero() {
    let server = Server::start();
    let nested = |depth| format!("{}a{}", "(".repeat(depth), ")".repeat(depth));
    let joined = |term, count| vec![term; count].join(" or ");
    for query in [nested(32), joined("a", 500), joined("a*", 16)] {
        assert_hits(&server, &[(&query, &[])]);
    }
    for (query, number, details) in [
        ("", 10, None),
        ("(a", 10, None),
        ("a)", 10, None),
        ("a and", 10, None),
        ("and a", 10, None),
        ("title=", 10, None),
        ("\"a", 10, None),
        (&"a".repeat(17_000), 12, Some("16384")),
        (&nested(33), 13, Some("32")),
        ("foo.title=a", 15, Some("foo")),
        ("dc.foo=a", 16, Some("dc.foo")),
        ("dc.title near a", 19, Some("near")),
        ("title =/stem a", 20, Some("stem")),
        ("title=\"\"", 27, None),
        ("title>a*", 28, Some("a*")),
        (&joined("a*", 17), 30, Some("16")),
        ("title=\"a ^b\"", 32, Some("a ^b")),
        ("date=soon", 36, Some("soon")),
        ("rec.id=x", 36, Some("x")),
        ("changed>2026-13", 36, Some("2026-13")),
        (&joined("a", 501), 38, Some("500")),
        ("a prox b", 39, None),
        ("a and/x b", 46, Some("x")),
        ("a sortby title/respectCase", 82, Some("respectCase")),
        ("a sortby title date author rec.id", 84, Some("3")),
        ("a sortby note", 88, Some("note")),
    ] {
        let reply = server.sru_search(query, "");
        assert_eq!(diagnostic(&reply), Some(number), "{query:.80}");
        assert_eq!(reply.texts("details").pop().as_deref(), details, "{query:.80}");
        assert_eq!(reply.text("numberOfRecords"), "0");
    }
    assert_contains(
        &server.sru_search("blå and )", "").text("message"),
        "character 9: expected a search term",
    );
}
