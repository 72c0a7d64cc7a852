//! Which two records are taken for one, however their numbers are written.

use super::*;
use crate::support::OWNER;

const RULES: &str = r#"
[match-rules]
lccn = "010a"
system = "001 035a"
merged = "019a"
books = "020a"
sudoc = "086a"
"#;
const SET: &str = "020    $a9780306406157";

/// Whether a rule takes the second record for the first.
fn matches(rule: &str, pair: [&[&str]; 2]) -> bool {
    let site = folder();
    let config = site.path().join("rules.toml");
    std::fs::write(&config, RULES).unwrap();
    let flags = ["--config", config.to_str().unwrap(), "--match", rule];
    let record = |fields: &[&str]| match fields.iter().any(|it| it.starts_with("245")) {
        true => marc21(fields),
        false => marc21(&[fields, &["245 10 $aTides"]].concat()),
    };
    let flags = [&flags[..], &["--overlay-action", "ignore"]].concat();
    site.import(&flags, &pair.map(record)).ok().stdout.contains("1 ignored")
}

#[test]
fn prefixes_padding_and_hyphens_do_not_change_a_number() {
    let same: [(&str, [&[&str]; 2]); 10] = [
        ("ControlNumber", [&["001 ocm00451237", "003 OCoLC"], &["001 451237", "003 OCoLC"]]),
        ("ControlNumber", [&["001 ocm00451237 "], &["001 ocn000451237", "003 OCoLC"]]),
        ("ControlNumber", [&["001 85-4217", "003 DLC"], &["001    85004217 //r86", "003 DLC"]]),
        ("lccn", [&["010    $a   85004217 "], &["010    $a85-4217"]]),
        ("system", [&["035    $a(OCoLC)ocm00451237"], &["035    $a(OCoLC)451237"]]),
        ("system", [&["001 451237", "003 OCoLC"], &["035    $a(OCoLC)ocm00451237"]]),
        ("system", [&["001 123456789"], &["001 123456789"]]),
        ("merged", [&["019    $a11$a12"], &["019    $a12"]]),
        ("books", [&["020    $a0-596-00027-8 (pbk.)"], &["020    $a9780596000271"]]),
        ("sudoc", [&["086 0  $aI 19.16:12"], &["086 0  $ai19.16: 12."]]),
    ];
    for (rule, pair) in same {
        assert!(matches(rule, pair), "{rule} {pair:?}");
    }
}

#[test]
fn other_numbers_and_placeholders_stay_apart() {
    let different: [(&str, [&[&str]; 2]); 7] = [
        ("ControlNumber", [&["001 0042"], &["001 42"]]),
        ("ControlNumber", [&["001 99999999"]; 2]),
        ("lccn", [&["010    $asn 85004217"], &["010    $a85004217"]]),
        ("system", [&["035    $a(Vendor)0000"]; 2]),
        ("books", [&["020    $a0000000000 (pbk.)"]; 2]),
        ("sudoc", [&["086 0  $aI 19.16:12"], &["086 0  $aI 19.1:612"]]),
        ("sudoc", [&["086 0  $aN/A"]; 2]),
    ];
    for (rule, pair) in different {
        assert!(!matches(rule, pair), "{rule} {pair:?}");
    }
}

#[test]
fn a_sets_isbn_joins_no_volumes_even_if_it_is_not_called_so() {
    let labelled = &*format!("{SET}$q(set)");
    let volumes: [[&[&str]; 2]; 6] = [
        [&[SET, "245 10 $aAtlas.$nVolume 1"], &[SET, "245 10 $aAtlas.$nVolume 2"]],
        [&[SET, "245 10 $aAtlas, tome I"], &[SET, "245 10 $aAtlas, tome II"]],
        [&[SET, "020    $a9780596000271 (v. 1)"], &[SET, "020    $a9780804429573$qv.2"]],
        [
            &[labelled, "245 10 $aAtlas.$nVol. 2, pt. 1"],
            &[labelled, "245 10 $aAtlas.$nVol. 2, pt. 2"],
        ],
        [&[labelled, "245 10 $aAtlas.$n1,$pText"], &[labelled, "245 10 $aAtlas.$n1,$pPlates"]],
        [&[SET, "245 10 $aAtlas.$n2.$nPart 1"], &[SET, "245 10 $aAtlas.$n2.$nPart 2"]],
    ];
    let copies: [[&[&str]; 2]; 3] = [
        [
            &[labelled, "245 10 $aAtlas.$nVol. II"],
            &[labelled, "245 10 $aAtlas.$nVolume 2, revised"],
        ],
        [&[SET, "020    $a9780596000271$qpbk."], &[SET, "020    $a9780804429573$qebook"]],
        [&[&format!("{SET}$qv. 2"), "245 10 $aAtlas.$n1"], &[SET, "245 10 $aAtlas.$n2"]],
    ];
    for rule in ["ISBN", "books"] {
        for pair in volumes {
            assert!(!matches(rule, pair), "{rule} {pair:?}");
        }
    }
    for pair in copies {
        assert!(matches("ISBN", pair), "{pair:?}");
    }
}

#[test]
fn an_added_body_or_meeting_tells_titles_apart_where_there_is_no_main_entry() {
    let server = Server::start();
    let post = |entry: &str| {
        let call = server.post("/api/v1/biblios").basic(OWNER);
        call.body("application/marcxml+xml", marc21(&["245 00 $aProceedings", entry])).send().status
    };
    let entries = [
        "710 2  $aNorth Board",
        "710 2  $aSouth Board",
        "711 2  $aTide Forum$n(1st)",
        "711 2  $aTide Forum$n(2nd)",
    ];
    assert_eq!(entries.map(post), [200; 4]);
    assert_eq!(entries.map(post), [400; 4]);
}
