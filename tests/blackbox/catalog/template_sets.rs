//! A library's template set holds for common records at every door.

use crate::support::records::{bog, danmarc, local};
use crate::support::{ADMIN, OWNER, STRANGER, Server, assert_contains};

const CONFIG: &str = r#"[libraries.710100]
template-set = "fbs"
rights = ["auth_create_common_record"]"#;

#[test]
fn a_common_record_must_pass_a_template_of_the_set() {
    for rules in ["own", "dbc"] {
        let server = Server::configured(CONFIG, &["--update-rules", rules]);
        let bare = |owner| danmarc(&["001 00 $a20171065$b870970", &format!("996 00 $a{owner}")]);
        let refusal = server.new_bib(OWNER, "?override=1", &bare("710100")).is(403);
        assert_contains(&refusal.text("error"), "template set");
        let rest = server.post("/api/v1/biblios?schema=ffu").basic(OWNER);
        rest.body("application/marcxchange+xml", bare("710100")).send().is(403);
        let overridden = server.new_bib(OWNER, "?schema=bog&override=1", &bare("710100")).is(422);
        assert!(overridden.texts("code").contains(&"no-override".into()));

        let valid = danmarc(&bog("50984508", "710100", "T"));
        server.new_bib(OWNER, "?schema=bog", &valid).biblionumber();
        server.bib(OWNER, "POST", 1).xml(valid.replace(">T<", ">U<")).send().biblionumber();
        server.new_bib(OWNER, "", &local("7", "710100", &[])).biblionumber();
        server.new_bib(STRANGER, "?override=1", &bare("761500")).biblionumber();
        server.bib(ADMIN, "POST", "3?override=1").xml(bare("710100")).send().biblionumber();
    }
}

#[test]
fn a_refused_delete_names_the_schema_that_takes_it() {
    let server = Server::configured(CONFIG, &[]);
    let record = danmarc(&bog("20171065", "710100", "T"));
    server.update(OWNER, "bog", &record, "").accepted();
    let marked = record.replace("\"r\">n<", "\"r\">d<");
    let message = server.update(OWNER, "bog", &marked, "").text("message");
    let schema = message.split("under the schema ").nth(1).unwrap_or_else(|| panic!("{message}"));
    server.update(OWNER, schema.trim_matches('"'), &marked, "").accepted();
    server.bib(OWNER, "GET", 1).send().is(404);
}
