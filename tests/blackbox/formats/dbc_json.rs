//! DBC's JSON.

use serde_json::{Value, json};

use super::{convert, read};
use crate::support::assert_contains;
use crate::support::records::danmarc;

const FIELDS: [&str; 2] = ["001 00 $a20171065$b870970", "245 00 $aÆblet \"name\":$å"];

fn fields() -> Value {
    json!([
        {"name": "001", "indicator": ["0", "0"],
         "subfields": [{"name": "a", "value": "20171065"}, {"name": "b", "value": "870970"}]},
        {"name": "245", "indicator": ["0", "0"],
         "subfields": [{"name": "a", "value": "Æblet \"name\":"}, {"name": "å", "value": ""}]},
    ])
}

#[test]
fn it_is_written_as_mconv_writes_it() {
    let written = convert("dbc-json", &[], danmarc(&FIELDS).repeat(2)).ok().stdout;
    let leader: Vec<_> = "00000n    22000000  4500".chars().collect();
    let lines: Vec<Value> = written.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!(lines, vec![json!({"leader": leader, "fields": fields()}); 2]);
}

#[test]
fn it_is_recognised_in_each_of_dbcs_shapes_and_among_marc_in_json() {
    let bare = json!({"fields": fields()}).to_string();
    let from_the_service = json!({"leader": "00000n    22000000  4500", "fields": fields()})
        .to_string()
        .replace(r#""indicator":["0","0"]"#, r#""indicators":"00""#);
    let marc_in_json = convert("json", &[], &bare).ok().stdout;
    let input =
        format!("{bare}\n{marc_in_json}[{from_the_service},\n{:#}]", json!({"fields": fields()}));
    assert_eq!(read(input).records, read(danmarc(&FIELDS).repeat(4)).records);
    assert_eq!(read(&bare).records[0][0], "001 00|a20171065|b870970");
}

#[test]
fn a_faulty_record_is_named_and_the_next_is_read() {
    let good = json!({"fields": fields()}).to_string();
    for (sound, faulty, cause) in [
        ("\"subfields\"", "\"subfield\"", "field \"001\" must have either"),
        ("\"value\"", "\"valeu\"", "missing field `value`"),
        ("[\"0\",\"0\"]", "[\"00\"]", "expected a character"),
    ] {
        let converted = read(format!("{good}\n{}\n{good}\n", good.replace(sound, faulty)));
        assert_eq!((converted.code, converted.records.len()), (1, 2));
        assert_contains(&converted.messages, "line 2: not DBC's JSON");
        assert_contains(&converted.messages, cause);
    }
}
