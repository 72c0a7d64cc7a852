//! Templates, and records fitted to a schema.

use super::{Folder, summaries, validate};
use crate::support::records::{danmarc, marc21};
use crate::support::{Server, soap};

const TEMPLATE: &str = r#"{
  "settings": { "lookupfaust": false, "extrafields": ["023b", "245c", "245a", "24"] },
  "defaults": { "field": { "indicator": ["01", "02"] } },
  "fields": {
    "001": { "mandatory": true, "subfields": { "a": { "mandatory": true }, "f": { "mandatory": true, "values": ["a"] } } },
    "245": { "sorting": "ac", "subfields": { "a": { "mandatory": true }, "c": {}, "x": {} } }
  }
}"#;

fn built(server: &Server, schema: &str, record: &str) -> Vec<String> {
    server.build(soap::build(schema, record)).send().fields()
}

#[test]
fn a_dbc_template_builds_without_the_faults_of_dbc() {
    let folder = Folder::with(&[("own.json", TEMPLATE)]);
    let server = Server::with(&["--schemas", &folder.path("")]);
    assert_eq!(built(&server, "own", ""), ["001 01 $a$fa", "023 01 $b", "245 01 $a$c"]);

    let title = "245 00 $å1$x2$c3$A4$a5$Q6$q7$A8$a9";
    let record = danmarc(&["999 00 $ax", title, "001 00 $akept", "245 00 $cx"]);
    let fitted = ["001 00 $akept$fa", "245 00 $A4$a5$A8$a9$c3$å1$x2", "245 00 $a$cx"];
    assert_eq!(built(&server, "own", &record), fitted);
}

#[test]
fn a_marc21_template_needs_only_a_title_to_be_valid() {
    let server = Server::start();
    for (material, kind) in [("book", "am"), ("serial", "as"), ("music", "jm"), ("film", "gm")] {
        let schema = format!("marc21-{material}");
        let reply = server.build(soap::build(&schema, "")).send();
        assert_eq!(&reply.text("leader")[5..12], format!("n{kind} a22"));
        let fields = reply.fields();
        assert_eq!((&fields[0][..4], fields[0].len()), ("001 ", 12));
        assert_eq!((&fields[1][..4], fields[1].len()), ("008 ", 44));
        assert!(fields[1][4..10].bytes().all(|byte| byte.is_ascii_digit()), "{}", fields[1]);

        let found = summaries(&validate(&["--schema", &schema], &[reply.record().into()])).concat();
        let (warnings, errors): (Vec<_>, Vec<_>) =
            found.split(' ').partition(|finding| finding.starts_with("warning:"));
        assert!(warnings.iter().all(|warning| warning.contains("empty-subfield")), "{found}");
        let title = fields.iter().position(|field| field.starts_with("245")).unwrap();
        assert_eq!(errors, [format!("empty-subfield@{title}.0")]);
    }
}

#[test]
fn a_fitted_marc21_record_keeps_its_fields_in_their_order_and_its_former_number() {
    let kept = ["245 10 $aTitle", "651  0 $aFirst", "650  0 $aSecond", "987    $qLocal"];
    let record = marc21(&[&["001 ocm1", "003 OCoLC"], &kept[..]].concat());
    let fields = built(&Server::start(), "marc21-book", &record);
    assert_eq!(fields[0], "001 10000009");
    assert!(fields[1].starts_with("008 "));
    assert_eq!(fields[2..], [&["035    $a(OCoLC)ocm1"], &kept[..]].concat());
}
