//! Koha's record services.

use crate::support::records::{MARCXCHANGE, MARCXML, bog, danmarc, local, marc21, titled};
use crate::support::{OWNER, Server, assert_contains};

#[test]
fn a_marc21_record_comes_back_as_sent_but_for_its_stamps() {
    let server = Server::start();
    let fields = [
        "001 ocm1",
        "245 10 $a  Café & <b>$b$bagain",
        "100 1  $aOut of order",
        "999    $aQA76$c2$wLC",
    ];
    let saved = server.new_bib(OWNER, "", &marc21(&fields).replace("nam a22", "nam  22"));
    assert!(saved.body.starts_with(
        "<?xml version='1.0' standalone='yes'?>\n<response>\n  <biblionumber>1</biblionumber>\n"
    ));
    let fetched = server.bib(OWNER, "GET", 1).send().is(200);
    assert_eq!(fetched.document().root_element().tag_name().namespace(), Some(MARCXML));
    let mut got = fetched.fields();
    assert_eq!(got, saved.fields());
    let time = got.remove(1);
    assert!(time.starts_with("005 20") && time.len() == 20, "{time}");
    assert_eq!(got.remove(3), "999    $c1$d1");
    assert_eq!(got, fields);
    assert_eq!(&fetched.text("leader")[5..12], "nam a22");

    let again = server.bib(OWNER, "POST", 1).xml(&fetched.body).send();
    assert_eq!((again.biblionumber(), &again.fields()[2..]), (1, &fetched.fields()[2..]));
    let copy = server.new_bib(OWNER, "", &fetched.body);
    assert_eq!((copy.subfield("999", "c").unwrap(), copy.fields().len()), ("2".into(), 6));
}

#[test]
fn the_three_flavours_live_side_by_side_and_never_change() {
    let server = Server::start();
    let records = [titled("T"), marc21(&["200 1  $aTitre"]), local("1", "710100", &[])];
    for (number, record) in (1..).zip(&records) {
        assert_eq!(server.new_bib(OWNER, "", record).biblionumber(), number);
    }
    let fetched = server.bib(OWNER, "GET", 3).send();
    assert_eq!(fetched.document().root_element().tag_name().namespace(), Some(MARCXCHANGE));
    assert_eq!(fetched.subfield("999", "c"), None);
    assert_eq!(server.bib(OWNER, "POST", 3).xml(&fetched.body).send().biblionumber(), 3);
    assert_eq!(server.bib(OWNER, "GET", 2).send().subfield("999", "c").unwrap(), "2");
    for (target, record) in [
        ("1?override=1", &records[2]),
        ("3?override=1", &records[0]),
        ("1?schema=unimarc&override=1", &records[1]),
    ] {
        assert!(
            server
                .bib(OWNER, "POST", target)
                .xml(record)
                .send()
                .is(422)
                .texts("severity")
                .contains(&"fatal".into())
        );
    }
    let disguised = server.new_bib(OWNER, "?schema=marc21&override=1", &local("2", "761500", &[]));
    assert_eq!(disguised.is(422).text("code"), "wrong-flavour");
}

#[test]
fn marcxml_is_read_however_it_is_dressed() {
    let server = Server::start();
    let plain = titled("Café");
    let prefixed = plain
        .replace("</", "<\0")
        .replace('<', "<marc:")
        .replace("<marc:\0", "</marc:")
        .replace(" xmlns=", " xmlns:marc=");
    for sent in [
        plain.replace(&format!(" xmlns=\"{MARCXML}\""), ""),
        format!("<marc:collection xmlns:marc=\"{MARCXML}\">{prefixed}</marc:collection>"),
        format!("\u{FEFF}{plain}"),
        plain.replace(MARCXML, MARCXCHANGE),
        plain.replace("<leader>00000nam a2200000 a 4500</leader>", ""),
        plain.replace("00000nam a2200000 a 4500", "     nam"),
    ] {
        let saved = server.new_bib(OWNER, "", &sent);
        assert_eq!(
            (saved.subfield("245", "a").as_deref(), saved.text("leader").len()),
            (Some("Café"), 24),
            "{}",
            saved.body
        );
    }
    for unreadable in ["", "<record", "<foo/>", "Café"] {
        let reply = server.new_bib(OWNER, "", unreadable).is(200);
        assert_eq!(reply.text("status"), "failed");
        assert_contains(&reply.text("error"), "line 1");
    }
}

#[test]
fn errors_block_a_save_until_overridden_and_fatal_findings_always_do() {
    let server = Server::start();
    let faulty = danmarc(&bog("20171065", "710100", "T")).replace(">dk<", ">dx<");
    for path in ["new_bib", "validate_bib"] {
        let refused = server
            .post(&format!("/svc/{path}?schema=bog"))
            .basic(OWNER)
            .xml(&faulty)
            .send()
            .is(422);
        let marks =
            ["status", "severity", "tag", "subfield", "field_position", "subfield_position"]
                .map(|name| refused.text(name));
        assert_eq!(marks, ["failed", "error", "008", "b", "2", "3"]);
        assert_contains(&refused.text("error"), "\"dx\"");
    }
    assert_eq!(
        server
            .post("/svc/validate_bib")
            .basic(OWNER)
            .xml(titled("T"))
            .send()
            .is(200)
            .text("status"),
        "ok"
    );
    assert_eq!(server.new_bib(OWNER, "?schema=bog&override=1", &faulty).biblionumber(), 1);
    // The record keeps its schema, so the error blocks the next save too.
    server.bib(OWNER, "POST", 1).xml(&faulty).send().is(422);
    for tag in ["9", "98765"] {
        let broken = marc21(&["245 00 $aT.".into(), format!("{tag} 00 $ax")]);
        assert_eq!(server.new_bib(OWNER, "?override=1", &broken).is(422).text("severity"), "fatal");
    }
    server.bib(OWNER, "GET", 2).send().is(404);
}

#[test]
fn the_schema_is_the_named_one_else_the_earlier_else_the_general() {
    let server = Server::configured("[frameworks]\nBKS = \"marc21-book\"", &[]);
    let framework =
        || server.get("/svc/bib_framework/1").basic(OWNER).send().is(200).text("frameworkcode");
    server.new_bib(OWNER, "?frameworkcode=BKS", &titled("T")).biblionumber();
    for (query, code) in [
        ("", "BKS"),
        ("?schema=marc21-film", "marc21-film"),
        ("?frameworkcode=", ""),
        ("?schema=marc21-book", "BKS"),
        ("?frameworkcode=Default", ""),
    ] {
        server.bib(OWNER, "POST", format!("1{query}")).xml(titled("T")).send().biblionumber();
        assert_eq!(framework(), code, "{query}");
    }
    assert_contains(
        &server.new_bib(OWNER, "?frameworkcode=NOPE", &titled("T")).is(400).text("error"),
        "NOPE",
    );
}

#[test]
fn what_the_profile_calls_mandatory_is_what_a_save_enforces() {
    let server = Server::configured("[item-types]\nDVD = \"Film & TV\"\nBOG = \"Bøger\"", &[]);
    let profile = server.post("/svc/bib_profile").basic(OWNER).send().is(200);
    assert_eq!(profile.texts("tag"), ["999", "245", "245", "999", "942", "952", "942"]);
    assert_eq!(
        (profile.texts("subfield_label"), profile.texts("description")),
        (vec!["a".into()], vec!["Bøger".into(), "Film & TV".into()])
    );
    server.new_bib(OWNER, "", &marc21(&["245 10 $bno title proper"])).is(422);

    let profile = server.get("/svc/bib_profile?schema=bog").basic(OWNER).send();
    let document = profile.document();
    let list = document.descendants().find(|node| node.has_tag_name("mandatory_tags")).unwrap();
    let mandatory: Vec<_> = list
        .children()
        .filter(roxmltree::Node::is_element)
        .map(|tag| tag.text().unwrap())
        .collect();
    let whole = bog("20171065", "710100", "T");
    for field in &whole {
        let without: Vec<_> = whole.iter().filter(|other| *other != field).collect();
        let status = server
            .post("/svc/validate_bib?schema=bog")
            .basic(OWNER)
            .xml(danmarc(&without))
            .send()
            .status;
        // Neither is needed always: another class mark would do, and only common records name an owner.
        let needed = mandatory.contains(&&field[..3]) || ["652", "996"].contains(&&field[..3]);
        assert_eq!(status == 422, needed, "{field}");
    }
}

#[test]
fn items_are_added_updated_and_otherwise_left_alone() {
    let server = Server::start();
    let with = |items: &[&str]| marc21(&[&["245 10 $aT"], items].concat());
    let items = |number: &str| -> Vec<_> {
        server
            .bib(OWNER, "GET", number)
            .send()
            .fields()
            .into_iter()
            .filter(|it| it.starts_with("952"))
            .collect()
    };
    let saved = server.new_bib(OWNER, "?items=1", &with(&["952    $pB1$Xlocal", "952    $oshelf"]));
    assert_eq!(saved.subfield("952", "9").unwrap(), "1");
    server
        .bib(OWNER, "POST", "1?items=1")
        .xml(with(&["952    $92$pB2", "952    $pB3"]))
        .send()
        .biblionumber();
    let all = ["952    $pB1$Xlocal$91", "952    $pB2$92", "952    $pB3$93"];
    assert_eq!(
        (items("1?items=1"), items("1"), items("1?items=0")),
        (all.map(String::from).into(), vec![], vec![])
    );

    server.bib(OWNER, "POST", 1).xml(with(&["952    $91$pchanged"])).send().biblionumber();
    server.new_bib(OWNER, "?items=1", &with(&["952    $pB4", "952    $pB1"])).is(409);
    server
        .bib(OWNER, "POST", "1?items=1")
        .xml(with(&["952    $pB5", "952    $pB5"]))
        .send()
        .is(409);
    assert_eq!(
        server.new_bib(OWNER, "?items=1", &with(&["952    $91$pB4"])).subfield("952", "9").unwrap(),
        "4"
    );
    let stolen = server
        .bib(OWNER, "POST", "2?items=1&override=1")
        .xml(with(&["952    $pB9$91"]))
        .send()
        .is(422);
    assert_eq!(
        ["code", "field_position", "subfield_position"]
            .map(|name| stolen.texts(name).pop().unwrap()),
        ["unknown-item", "1", "1"]
    );
    assert_eq!(items("1?items=1"), all);
    server
        .bib(OWNER, "POST", "1?items=1")
        .xml(with(&["952    $91$pB2", "952    $92$pB1"]))
        .send()
        .biblionumber();
    assert_contains(
        &server.bib(OWNER, "DELETE", 1).send().is(400).text("error"),
        "delete them first",
    );

    let misplaced = server
        .new_bib(
            OWNER,
            "?items=1",
            &marc21(&["952    $pB7", "245 10 $aT", "952    $pB8", "12 00 $ax"]),
        )
        .is(422);
    assert!(
        misplaced.texts("field_position").contains(&"3".into())
            && misplaced.texts("tag").contains(&"12".into())
    );
}

#[test]
fn a_danmarc_952_is_a_field_unless_items_are_asked_for() {
    let server = Server::start();
    server.new_bib(OWNER, "?override=1", &local("1", "710100", &["952 00 $aown"])).biblionumber();
    let with_item = local("1", "710100", &["952 00 $aown", "952 00 $pB1"]);
    let saved = server.bib(OWNER, "POST", "1?items=1&override=1").xml(with_item).send();
    assert_eq!(saved.fields()[3..], ["952 00 $aown", "952 00 $pB1$91"]);
    assert_eq!(server.bib(OWNER, "GET", 1).send().fields()[3..], ["952 00 $aown"]);
}

#[test]
fn etags_tell_stale_copies_and_one_racer_wins() {
    let server = Server::start();
    let first = server.new_bib(OWNER, "", &titled("T")).header("etag").unwrap().to_owned();
    let fetch = |tag: &str| server.bib(OWNER, "GET", 1).header("If-None-Match", tag).send();
    assert_eq!(
        [&first, &format!("\"x\", W/{first}"), "*", "\"2-1\""].map(|tag| fetch(tag).status),
        [304, 304, 304, 200]
    );
    let replies: Vec<_> = std::thread::scope(|scope| {
        let calls = (0..8).map(|racer| {
            server
                .bib(OWNER, "POST", 1)
                .header("If-Match", &first)
                .xml(titled(&format!("racer {racer}")))
        });
        let racers: Vec<_> = calls.map(|call| scope.spawn(move || call.send())).collect();
        racers.into_iter().map(|racer| racer.join().unwrap()).collect()
    });
    let (won, lost): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 200);
    assert!(won.len() == 1 && lost.iter().all(|reply| reply.status == 412));
    let now = fetch(&first).is(200);
    assert_eq!((now.fields(), now.header("etag")), (won[0].fields(), won[0].header("etag")));
    server.bib(OWNER, "DELETE", 1).header("If-Match", &first).send().is(412);
}

#[test]
fn unknown_numbers_and_methods_get_their_own_status() {
    let server = Server::start();
    server.new_bib(OWNER, "", &titled("T")).biblionumber();
    assert_eq!(server.bib(OWNER, "DELETE", 1).send().is(200).text("status"), "OK, biblio deleted");
    for method in ["GET", "POST", "DELETE"] {
        let status = |number| server.bib(OWNER, method, number).xml(titled("T")).send().status;
        assert_eq!(
            ["1", "2", "99999999999999999999999", "abc", "-1", ""].map(status),
            [404, 404, 404, 400, 400, 400],
            "{method}"
        );
    }
    server.get("/svc/bib_framework/2").basic(OWNER).send().is(404);
    assert_eq!(server.bib(OWNER, "PUT", 1).send().is(405).text("error"), "Method not allowed");
    server.get("/svc/new_bib").basic(OWNER).send().is(400);
    assert_eq!(
        server.new_bib(OWNER, "", &titled("T")).biblionumber(),
        2,
        "a number is never used again"
    );
}

#[test]
fn a_record_may_hold_4_mib() {
    let server = Server::start();
    let sized =
        |bytes: usize| marc21(&["245 10 $aT".into(), format!("520    $a{}", "x".repeat(bytes))]);
    server.new_bib(OWNER, "", &sized((4 << 20) - 100)).biblionumber();
    assert_eq!(
        server.bib(OWNER, "GET", 1).send().subfield("520", "a").unwrap().len(),
        (4 << 20) - 100
    );
    assert_contains(
        &server.new_bib(OWNER, "?override=1", &sized(4 << 20)).is(422).text("error"),
        "4 MiB",
    );
}

#[test]
fn a_doubled_slash_and_a_proxys_entity_tag_are_understood() {
    let server = Server::start();
    server.post("//cgi-bin/koha//svc/new_bib").basic(OWNER).xml(titled("T")).send().biblionumber();
    let save = |tag| server.bib(OWNER, "POST", 1).header("If-Match", tag).xml(titled("U")).send();
    save("\"1-1-gzip\"").is(200);
    save("\"1-1-gzip\"").is(412);
}

#[test]
fn a_basic_login_at_authentication_starts_a_session() {
    let server = Server::start();
    let login = server.get("/cgi-bin/koha/svc/authentication").basic(OWNER).send();
    let save = server.post("/cgi-bin/koha/svc/new_bib").header("Cookie", &login.cookie());
    let save = save.xml(titled("T"));
    save.send().is(403);
    save.header("Csrf-Token", login.header("Csrf-Token").unwrap()).send().biblionumber();
}
