//! Records are found in any script, and however a name or a number is written.

use super::*;

fn holding(records: &[&[&str]]) -> Server {
    let server = Server::start();
    for fields in records {
        server.new_bib(OWNER, "?override=1&items=1", &marc21(fields)).biblionumber();
    }
    server.await_hits("cql.allRecords=1", &Vec::from_iter(1..=records.len() as u64));
    server
}

#[track_caller]
fn assert_hits(server: &Server, cases: &[(&str, &[u64])]) {
    let wrong = cases.iter().filter(|(query, expected)| server.sru_hits(query) != *expected);
    assert_eq!(wrong.collect::<Vec<_>>(), [&("", &[][..]); 0]);
}

#[test]
fn an_880_feeds_the_indexes_of_its_partner() {
    let server = holding(&[&[
        "245 10 $6880-02$aHai bian de deng ta",
        "880 1  $6100-01$a林美華",
        "880 10 $6245-02$a海邊的燈塔",
    ]]);
    assert_hits(&server, &[("title=燈塔", &[1]), ("author=林美華", &[1]), ("author=燈塔", &[])]);
}

#[test]
fn apostrophes_and_keyboards_do_not_hide_a_word() {
    let server = holding(&[
        &["100 1  $aVasilʹev, Ilʹi︠a︡.", "245 10 $aZhiznʹ"],
        &["100 1  $aO'Malley, Nora.", "245 14 $aThe keeper’s daughter"],
        &["245 12 $aL'étang gelé"],
        &["100 1  $aأحمد، مصطفى", "245 10 $aكتاب"],
        &["245 10 $aD'Arcy's obʺekt", "246 3  $aدانش\u{200C}نامه"],
    ]);
    assert_hits(
        &server,
        &[
            ("author=\"vasil'ev\"", &[1]),
            ("author=vasilev", &[1]),
            ("author=ilia", &[1]),
            ("author=omalley", &[2]),
            ("author=o’malley", &[2]),
            ("title=\"keepers daughter\"", &[2]),
            ("title=\"keeper's daughter\"", &[2]),
            ("title=etang", &[3]),
            ("title=l’étang", &[3]),
            ("author=مصطفي", &[4]),
            ("author=احمد", &[4]),
            ("title=کتاب", &[4]),
            ("title=darcy", &[5]),
            ("title=darcys", &[5]),
            ("title=dˊarcy", &[5]),
            ("title=ob''ekt", &[5]),
            ("title=دانشنامه", &[5]),
            ("title=\"دانش نامه\"", &[5]),
        ],
    );
}

#[test]
fn numbers_and_class_marks_are_found_in_any_form() {
    let server = holding(&[
        &["035    $a(OCoLC)ocm00451237", "082 04 $a823/.7", "245 00 $aTides", "952    $oA 12 b"],
        &["010    $a   85004217 ", "050 00 $aPR4034$b.E5", "245 00 $aBuoys"],
    ]);
    assert_hits(
        &server,
        &[
            ("identifier=451237", &[1]),
            ("oclc=ocm00451237", &[1]),
            ("identifier=85-4217", &[2]),
            ("bath.lccn=85004217", &[2]),
            ("dewey=823.7", &[1]),
            ("dewey=82*", &[1]),
            ("lcc=PR4034*", &[2]),
            ("callNumber=\"a 12 b\"", &[1]),
        ],
    );
}

#[test]
fn the_year_is_the_gregorian_one_and_marked_articles_do_not_file() {
    let fixed = |dates: &str| format!("008 010101{dates}    xx            000 0 eng d");
    let server = holding(&[
        &[&fixed("s2001"), "245 10 $aDer Anker", "260    $c1422 [2001]"],
        &[&fixed("n9999"), "245 10 $a<<Die>> Boje", "260    $c1987."],
        &["245 10 $aCeder"],
    ]);
    assert_hits(
        &server,
        &[
            ("date<1500", &[]),
            ("date>2030", &[]),
            ("date=2001", &[1]),
            ("date=1987", &[2]),
            ("cql.allRecords=1 sortby title", &[2, 3, 1]),
        ],
    );
}

#[test]
fn scan_lists_whole_headings_and_nothing_of_a_suppressed_record() {
    let server = holding(&[
        &["100 1  $aAusten, Jane.", "245 10 $aEmma"],
        &["100 1  $aAusten, Jane", "245 10 $aX"],
    ]);
    server
        .new_bib(OWNER, "", &marc21(&["100 1  $aAuster, Paul", "245 10 $aY", "942    $n1"]))
        .biblionumber();
    let scan =
        |clause: &str| server.get(&format!("/biblios?version=1.2&scanClause={}", encode(clause)));
    eventually("the index", || scan("author==aus").basic(OWNER).send().texts("term").len() == 2);
    let public = scan("author==aus").send();
    assert_eq!(public.texts("numberOfRecords"), ["2"]);
    // The heading is shown as either of the two records has it.
    assert_eq!(public.text("displayTerm").trim_end_matches('.'), "Austen, Jane");
    assert_eq!(scan("author=aus").send().texts("value"), ["austen", "jane"]);
    assert_eq!(server.sru_search("auster", "").text("numberOfRecords"), "0");
}

#[test]
fn other_versions_of_the_protocol_are_understood() {
    let server = holding(&[&["245 10 $aCats"]]);
    let set = ">x=\"info:srw/cql-context-set/1/cql-v1.1\" x.serverChoice=cats";
    assert_eq!(server.sru_hits(set), [1]);
    for facets in ["facetLimit=10", "facetLimit:dc.subject=5&facetLowValue=a"] {
        let reply = server.get(&format!("/biblios?query=cats&{facets}")).send();
        assert_eq!(reply.text("numberOfRecords"), "1");
    }
    for (query, number) in [("title =/locale=da cats", 20), ("cats sortby title/locale=da", 82)] {
        assert_eq!(diagnostic(&server.sru_search(query, "")), Some(number), "{query}");
    }
    let scan = server.get("/biblios?scanClause=title%3Dc").send();
    let namespace = scan.document().root_element().tag_name().namespace().map(String::from);
    assert_eq!(namespace.unwrap(), "http://docs.oasis-open.org/ns/search-ws/scan");
}
