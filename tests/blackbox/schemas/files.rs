//! Schema files and folders, and the `schema` command.

use super::{Folder, assert_findings};
use crate::support::records::danmarc;
use crate::support::{run, shared};

/// The description that `schema list` gives for each name.
fn descriptions<const N: usize>(folders: &[String], names: [&str; N]) -> [Option<String>; N] {
    let flags = folders.iter().flat_map(|folder| ["--schemas", folder]);
    let listed = run(&["schema", "list"].into_iter().chain(flags).collect::<Vec<_>>()).ok().stdout;
    let line = |name| listed.lines().find(|line| line.split(' ').next() == Some(name));
    names.map(|name| Some(line(name)?.rsplit("  ").next()?.into()))
}

fn template(description: &str) -> String {
    format!(r#"{{"template": {{"description": "{description}"}}, "fields": {{}}}}"#)
}

#[test]
fn the_built_in_schemas_are_listed_and_their_parts_are_not() {
    let listed = descriptions(&[], ["bog", "musik", "marc21-film", "danmarc2-material"]);
    let film = "Film or video recording in MARC 21";
    let expected = [Some("Printed book"), Some("Another name for fonogram"), Some(film), None];
    assert_eq!(listed, expected.map(|text| text.map(String::from)));
}

#[test]
fn an_unknown_name_suggests_the_nearest_unless_it_is_huge() {
    let outcome = run(&["schema", "show", "Periodikum"]);
    assert_eq!(outcome.code, 2);
    assert!(outcome.stderr.ends_with("\"Periodikum\"; did you mean \"periodicum\"?\n"));
    let huge = run(&["schema", "show", &"bog".repeat(30_000)]).stderr;
    assert!(huge.len() < 200 && huge.ends_with("…\"\n"), "{huge}");
}

#[test]
fn later_names_hide_earlier_ones() {
    let folder = Folder::with(&[
        ("one/dataio/templates/a.json", &template("dataio")),
        ("one/fbs/templates/a.json", &template("fbs")),
        ("one/common/templates/a.json", &template("common")),
        ("one/common/templates/DanMarc2.json", &template("library")),
        ("one/b.json", &template("first")),
        ("one/musik.json", &template("own music")),
        ("one/.hidden/b.json", "not read"),
        ("two/b.json", &template("second")),
        ("two/bog.toml", "extends = 'bog'\ndescription = 'our book'"),
    ]);
    let folders = [folder.path("one"), folder.path("two")];
    let listed = descriptions(&folders, ["a", "b", "bog", "musik", "DanMarc2"]);
    let expected = [Some("dataio"), Some("second"), Some("our book"), Some("own music"), None];
    assert_eq!(listed, expected.map(|text| text.map(String::from)));
}

#[test]
fn references_reach_across_folders_and_the_template_in_use_gives_the_defaults() {
    let folder = Folder::with(&[
        ("one/Lister.json", r#"{"fields": {"codes": {"any": {"values": ["x"]}}}}"#),
        ("one/lax.json", r#"{"fields": {"245": "DanMarc2.fields.245"}}"#),
        ("one/own.toml", "extends = 'tight'\n[fields.245]\nwith = 'c'"),
        (
            "two/DanMarc2.json",
            r#"{"fields": {"245": {"subfields": {"a": {"values": "Lister.fields.codes.any.values"}}}}}"#,
        ),
        (
            "two/tight.json",
            r#"{"defaults": {"subfield": {"repeatable": false}}, "fields": {"245": "lax.fields.245"}}"#,
        ),
    ]);
    let (one, two) = (folder.path("one"), folder.path("two"));
    for (schema, findings) in [
        ("lax", "unknown-code@0.1 unknown-subfield@0.2"),
        ("tight", "unknown-code@0.1 unknown-subfield@0.2 repeated-subfield@0"),
        ("own", "unknown-code@0.1 repeated-subfield@0"),
    ] {
        let flags = ["--schema", schema, "--schemas", &one, "--schemas", &two];
        assert_findings(&flags, |field| danmarc(&[field]), &[("245 00 $ax$ay$cz", findings)]);
    }
}

#[test]
fn files_are_read_as_editors_save_them() {
    let toml = "description = \"Bøger\"\r\nextends = \"bog\"\r\n";
    let utf16 = |text: &str| {
        Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes))
    };
    let folder = Folder::with(&[("bom.toml", &format!("\u{FEFF}{toml}")), ("upper.TOML", toml)]);
    folder.write("wide.toml", utf16(toml));
    folder.write("json.json", utf16(&template("Bøger")));
    let listed = descriptions(&[folder.path("")], ["bom", "upper", "wide", "json"]);
    assert_eq!(listed.map(Option::unwrap), ["Bøger"; 4]);

    folder.write("latin.toml", b"extends = 'bog'\ndescription = 'B\xF8ger'");
    let refused = run(&["schema", "list", "--schemas", &folder.path("")]).stderr;
    assert!(refused.contains("latin.toml: line 2 is not UTF-8"), "{refused}");
}

/// A file's name, its text, and what `schema check` says after the name.
type Faults<'a> = &'a [(&'a str, &'a str, &'a str)];

#[track_caller]
fn assert_reported(severity: &str, code: i32, faults: Faults<'_>) -> Folder {
    let folder =
        Folder::with(&faults.iter().map(|&(name, text, _)| (name, text)).collect::<Vec<_>>());
    let outcome = run(&["schema", "check", &folder.path("")]);
    for (name, _, message) in faults {
        let line = format!("{severity}: {}: {message}", folder.path(name));
        assert!(outcome.stdout.contains(&line), "{line} is not in\n{}", outcome.stdout);
    }
    assert_eq!(
        (outcome.code, outcome.stdout.lines().count()),
        (code, faults.len() + 1),
        "{}",
        outcome.stdout
    );
    folder
}

#[test]
fn errors_in_dbc_templates_name_the_file_and_the_key() {
    let ruled = |rule| {
        format!(r#"{{"fields": {{"245": {{"subfields": {{"a": {{"rules": [{rule}]}}}}}}}}}}"#)
    };
    let length =
        |params| ruled(format!(r#"{{"type": "SubfieldRules.checkLength", "params": {params}}}"#));
    let at = |rest| format!("fields.245.subfields.a.rules[0]{rest}");
    assert_reported(
        "error",
        1,
        &[
            ("a.json", "{\n\"fields\": ", "not JSON: EOF while parsing a value at line 2"),
            (
                "b.json",
                r#"{"fields": {"245": "nowhere.fields.245"}}"#,
                "fields.245: broken reference \"nowhere.fields.245\": no --schemas folder has nowhere.json",
            ),
            (
                "c.json",
                r#"{"fields": {"245": "c.fields.245.subfields"}}"#,
                "fields.245: circular reference",
            ),
            (
                "d.json",
                r#"{"fields": {"245": "d.felter.245"}}"#,
                "fields.245: broken reference \"d.felter.245\"",
            ),
            (
                "e.json",
                r#"{"fields": {"245": {"rules": [{"type": "FieldRules.exclusiveSubfeld"}]}}}"#,
                "fields.245.rules[0].type: unknown rule \"FieldRules.exclusiveSubfeld\"; did you mean \"FieldRules.exclusiveSubfield\"?",
            ),
            (
                "f.json",
                &length(r#"{"min": "few"}"#),
                &at(".params.min: expected a whole number, but found \"few\""),
            ),
            (
                "g.json",
                &length(r#"{"maks": 3}"#),
                &at(".params.maks: unknown key; did you mean \"max\"?"),
            ),
            (
                "h.json",
                &ruled(r#"{"type": "SubfieldRules.checkChangedValue"}"#.into()),
                &at(": the parameter \"fromValues\" is missing"),
            ),
            (
                "i.json",
                &ruled(r#"{"type": "SubfieldRules.checkLix", "errorType": "FATAL"}"#.into()),
                &at(".errorType: expected \"ERROR\" or \"WARNING\""),
            ),
            (
                "j.json",
                &ruled(r#"{"type": "FieldRules.exclusiveSubfield"}"#.into()),
                &at(": this rule is for a field, not a subfield"),
            ),
            (
                "templateMapping.json",
                r#"{"templateGroups": {}, "libraryToTemplateGroups": {"fbs": {"templateGroups": ["FBS"]}}}"#,
                "libraryToTemplateGroups.fbs.templateGroups[0]: there is no template group \"FBS\"",
            ),
        ],
    );
}

#[test]
fn errors_in_toml_name_the_file_and_the_key_and_stop_the_server() {
    let folder = assert_reported(
        "error",
        1,
        &[
            ("a.toml", "extends = 'bog'\ndescription = unquoted", "not TOML: "),
            ("b.toml", "description = 'x'", "a schema needs \"extends\" or \"flavour\""),
            (
                "c.toml",
                "extends = 'bogg'",
                "extends: no other schema file is named \"bogg\"; did you mean \"bog\"",
            ),
            (
                "d.toml",
                "extends = 'bog'\n[fields.245]\nmandatroy = true",
                "fields.245.mandatroy: unknown key; did you mean \"mandatory\"?",
            ),
            (
                "e.toml",
                "extends = 'bog'\nfields.245.a.rules = ['isbm']",
                "fields.245.a.rules[0]: unknown rule \"isbm\"; did you mean \"isbn\"?",
            ),
            (
                "f.toml",
                "extends = 'bog'\nfields.245.a.values = 'contry'",
                "fields.245.a.values: there is no code list named \"contry\"",
            ),
            (
                "g.toml",
                "extends = 'bog'\nrules = [{ rule = 'one-of-fields', fields = ['24'] }]",
                "rules[0].fields[0]: expected a tag",
            ),
            (
                "h.toml",
                "extends = 'bog'\nadd_tags = '123'",
                "add_tags: no file that this one extends has a field \"123\"",
            ),
            (
                "i.toml",
                "extends = 'bog'\nfields.24.label = 'x'",
                "fields.24: a tag is three letters or digits",
            ),
            (
                "j.toml",
                "extends = 'marc21'\nleader = '00000nam'",
                "leader: expected 24 ASCII characters",
            ),
            (
                "marc21.toml",
                "extends = 'bog'",
                "this name is for the general schema of MARC 21 records",
            ),
        ],
    );
    let outcome =
        run(&["serve", "--ephemeral", "--listen", "127.0.0.1:0", "--schemas", &folder.path("")]);
    assert_eq!((outcome.code, outcome.stderr.lines().count()), (2, 1), "{}", outcome.stderr);
    assert!(
        outcome.stderr.contains("a.toml: not TOML")
            && outcome.stderr.contains("at line 2 (and 10 more")
    );
}

#[test]
fn files_cannot_extend_each_other_in_a_circle() {
    let folder = Folder::with(&[("hen.toml", "extends = 'egg'"), ("egg.toml", "extends = 'hen'")]);
    let outcome = run(&["schema", "check", &folder.path("")]);
    assert!(
        outcome.stdout.contains("egg.toml: extends: circular reference: hen → egg → hen"),
        "{}",
        outcome.stdout
    );
    assert_eq!(outcome.code, 1);
}

#[test]
fn slips_that_dbc_ignores_are_warnings() {
    assert_reported(
        "warning",
        0,
        &[
            ("a.json", r#"{"comment_1": "x", "fields": {"028": {}}}"#, "comment_1: a comment"),
            (
                "b.json",
                r#"{"fields": {"245": {"indicator": ["00"]}}}"#,
                "fields.245.indicator: unknown key",
            ),
            (
                "c.json",
                r#"{"fields": {"245": {"subfields": {"a": {"values:": "no.where"}}}}}"#,
                "fields.245.subfields.a.values:: unknown key",
            ),
            (
                "d.json",
                r#"{"fields": {"245": {"subfields": {"rules": []}}}}"#,
                "fields.245.subfields.rules: not a subfield code",
            ),
            (
                "e.json",
                r#"{"settings": {"extrafields": ["023b"]}}"#,
                "settings.extrafields[0]: the template has no field 023",
            ),
            (
                "f.json",
                r#"{"settings": {"extrafields": ["023"]}}"#,
                "settings.extrafields[0]: not a tag and a code",
            ),
            (
                "g.json",
                r#"{"fields": {"038": "a.fields.028"}}"#,
                "fields.038: refers to another tag, 028",
            ),
            (
                "h.json",
                r#"{"fields": {"014": {"subfields": {"a": {"values": [1], "rules": [{"type": "SubfieldRules.lookupRecord", "params": {"requiredFieldAndSubfield": "004a"}}]}}}}}"#,
                "fields.014.subfields.a.rules[0].params: the required subfield and its values",
            ),
            (
                "i.json",
                r#"{"rules": [{"type": "RecordRules.conflictingFields", "params": {"fields": [], "spare": 1}}]}"#,
                "rules[0].params.spare: unknown key",
            ),
            ("package.json", r#"{"name": "x"}"#, "not a template"),
        ],
    );
}

#[test]
#[ignore = "needs ../shared"]
fn dbc_templates_have_only_warnings() {
    let outcome = run(&["schema", "check", shared("data/dbc/templates").to_str().unwrap()]).ok();
    assert!(outcome.stdout.lines().last().unwrap().starts_with("0 errors, "));
}
