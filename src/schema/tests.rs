//! What must hold for every schema and every record. Single cases are in `tests/blackbox/schemas/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use super::*;
use crate::marc::{Field, Flavour, Record, Subfield};
use crate::messages::Language::Danish;

const TODAY: jiff::civil::Date = jiff::civil::date(2026, 12, 21);

static BUILT_IN: LazyLock<Schemas> = LazyLock::new(|| Schemas::load(&[]).unwrap());

fn dbc_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/dbc/templates")
}

fn entitled(set: &str, rights: &[&str]) -> Entitlement {
    let rights = rights.iter().map(|&right| right.into()).collect();
    Entitlement { template_set: set.into(), rights }
}

fn offered<'a>(schemas: &'a Schemas, set: &str, rights: &[&str]) -> Vec<&'a str> {
    schemas.offered(Some(&entitled(set, rights))).into_iter().map(|(name, _)| name).collect()
}

fn any_record() -> impl Strategy<Value = Record> {
    let tags =
        ["001", "004", "008", "014", "041", "245", "652", "700", "900", "996", "999", "2", "æøå"];
    let codes = ["a", "A", "b", "h", "H", "m", "r", "z", "å", "Å", "0", "&", "", "ab"];
    let values =
        ["", "d", "h", "1", "870970", "20171065", "700/1(a2)", "700(", "dk", "DBC", "\u{1}"];
    let value = prop_oneof![select(values.to_vec()).prop_map(String::from), ".{0,14}"];
    let subfield =
        (select(codes.to_vec()), value).prop_map(|(code, value)| Subfield::new(code, value));
    let field = (select(tags.to_vec()), "[01 ]{0,3}", prop::collection::vec(subfield, 0..7), 0..10);
    let field = field.prop_map(|(tag, indicators, subfields, kind)| match kind {
        0 => Field::control(tag, indicators),
        _ => Field::data(tag, indicators, subfields),
    });
    (".{0,24}", prop::collection::vec(field, 0..12))
        .prop_map(|(leader, fields)| Record { leader: leader.into(), fields })
}

fn any_schema() -> impl Strategy<Value = &'static str> {
    select(BUILT_IN.iter().map(|schema| schema.name.as_str()).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(crate::seeded::cases(256))]

    #[test]
    fn findings_point_into_the_record_and_are_one_line(name in any_schema(), record in any_record()) {
        for finding in BUILT_IN.find(name).unwrap().validate(&record, &NothingStored) {
            let subfields = finding.field.map(|at| record.fields[at].subfields().len());
            prop_assert!(finding.subfield.is_none_or(|at| Some(at) < subfields));
            for text in crate::messages::Language::ALL.map(|it| finding.message.word(it)) {
prop_assert!(!text.contains(char::is_control), "{:?}", text); }
        }
    }

    #[test]
    fn fitting_twice_is_fitting_once(name in any_schema(), record in any_record()) {
        let fit = |record| BUILT_IN.find(name).unwrap().fit(record, Some("20171065"), TODAY);
        let fitted = fit(record);
        prop_assert_eq!(fit(fitted.clone()), fitted);
    }

    #[test]
    fn a_fitted_record_lacks_nothing_and_has_nothing_unlisted(name in any_schema(), record in any_record()) {
        let schema = BUILT_IN.find(name).unwrap();
        let fitted = schema.fit(record, Some("20171065"), TODAY);
        for Finding { code, .. } in schema.validate(&fitted, &NothingStored) {
            prop_assert!(!code.starts_with("missing-"));
            prop_assert!(!schema.strict || !["unknown-field", "unknown-subfield"].contains(&code));
        }
    }

    #[test]
    fn sorting_loses_nothing_and_parts_no_pair(record in any_record()) {
        let schema = BUILT_IN.find("bog").unwrap();
        let mut sorted = record.clone();
        schema.sort(&mut sorted);
        let neighbours = |record: &Record| {
            let pairs = record.fields.iter().flat_map(|field| field.subfields().windows(2));
            let pairs = pairs.filter(|pair| pair[0].code != pair[1].code);
            let pairs = pairs.filter(|pair| pair[0].code.to_lowercase() == pair[1].code);
            pairs.map(<[_]>::to_vec).collect::<Vec<_>>()
        };
        prop_assert!(neighbours(&record).iter().all(|pair| neighbours(&sorted).contains(pair)));
        let content = |record: &Record| {
            let subfields = record.fields.iter().flat_map(Field::subfields);
            let mut content: Vec<_> = subfields.map(|subfield| format!("{subfield:?}")).collect();
            content.sort();
            content
        };
        prop_assert_eq!(content(&sorted), content(&record));
    }
}

fn assert_export_reads_back(schemas: &Schemas) {
    let folder = tempfile::tempdir().unwrap();
    for schema in schemas.iter() {
        fs::write(folder.path().join(format!("{}.toml", schema.name)), schema.to_toml()).unwrap();
    }
    let exported = Schemas::load(&[folder.path().into()]).unwrap();
    for schema in schemas.iter() {
        let read_back = exported.find(&schema.name).unwrap();
        assert_eq!(behaviour(read_back), behaviour(schema));
        assert_eq!(danish(read_back), danish(schema));
    }
}

fn danish(schema: &Schema) -> Vec<&str> {
    let subfields = schema.fields().flat_map(|field| &field.subfields);
    let labels = subfields.map(|subfield| subfield.label(Danish));
    labels
        .chain(schema.fields().map(|it| it.label(Danish)))
        .chain([schema.description(Danish)])
        .collect()
}

/// All that decides how a schema builds and validates. Labels, and the order of lists, do not.
fn behaviour(schema: &Schema) -> Value {
    let rules = |rules: &[Rule]| {
        let mut rules: Vec<_> = rules.iter().map(Rule::written).collect();
        for rule in &mut rules {
            if let Some(Value::Array(values)) = rule.get_mut("values") {
                values.sort_by_key(Value::to_string);
            }
            if rule.get("time") == Some(&json!(false)) {
                *rule = rule["rule"].take();
            }
        }
        rules
    };
    let subfield = |def: &SubfieldDef| {
        let values = def
            .values
            .as_ref()
            .map(|list| list.iter().map(|(code, _)| (code, 0)).collect::<Value>());
        json!([def.mandatory, def.repeatable, def.default, values, rules(&def.rules)])
    };
    let field = |def: &FieldDef| {
        let mandatory = def.subfields.iter().filter(|def| def.mandatory).map(|def| &def.code);
        json!({
            "flags": [def.mandatory, def.repeatable, def.free],
            "texts": [def.url, def.sorting, def.indicators, def.allowed_indicators, def.default],
            "rules": rules(&def.rules),
            "order": Vec::from_iter(mandatory),
            "subfields": Value::from_iter(def.subfields.iter().map(|def| (&*def.code, subfield(def)))),
        })
    };
    json!({
        "settings": [schema.strict, schema.free_tags, schema.free_subfields, schema.indicators],
        "template": format!("{:?}", schema.template(Some("20171065"), TODAY)),
        "rules": rules(&schema.rules),
        "fields": Value::from_iter(schema.fields().map(|def| (&*def.tag, field(def)))),
    })
}

#[test]
fn every_built_in_schema_reads_back_from_its_export() {
    assert_export_reads_back(&BUILT_IN);
}

#[test]
fn every_built_in_field_has_a_label_and_no_file_has_a_warning() {
    assert!(
        BUILT_IN.iter().flat_map(|schema| schema.fields()).all(|field| !field.label.is_empty())
    );
    assert_eq!(lint(&[]), []);
}

#[test]
fn all_that_a_danmarc2_schema_says_in_english_it_also_says_in_danish() {
    for schema in BUILT_IN.iter().filter(|schema| schema.flavour == Flavour::Danmarc2) {
        let subfields = || schema.fields().flat_map(|field| &field.subfields);
        let lists = || subfields().filter_map(|subfield| subfield.values.as_deref());
        // The names of countries and languages are ISO's, in English.
        let named_by_iso = |list: &CodeList| list.contains("dk") || list.contains("dan");
        let labels = std::iter::once(&schema.description)
            .chain(schema.fields().map(|field| &field.label))
            .chain(subfields().map(|subfield| &subfield.label))
            .chain(lists().map(|list| &list.noun))
            .chain(lists().filter(|list| !named_by_iso(list)).flat_map(|it| it.labels.values()));
        for label in labels {
            assert_eq!(label.en.is_empty(), label.da.is_empty(), "{}: {label:?}", schema.name);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_dbc_template_reads_back_from_its_export() {
    assert_export_reads_back(&Schemas::load(&[dbc_folder()]).unwrap());
}

#[test]
#[ignore = "needs ../shared"]
fn the_built_in_materials_are_equivalent_to_dbc_templates() {
    let dbc = Schemas::load(&[dbc_folder(), dbc_folder().with_file_name("ffu-templates")]).unwrap();
    let materials =
        BUILT_IN.iter().filter(|schema| schema.flavour == Flavour::Danmarc2 && schema.strict);
    let materials: Vec<_> = materials.collect();
    assert_eq!(materials.len(), 65);
    for ours in materials {
        let theirs = dbc.find(&ours.name).unwrap();
        assert_ne!(ours.description, theirs.description, "{} is not DBC's", ours.name);
        assert_eq!(behaviour(ours), behaviour(theirs), "{}", ours.name);
        assert_eq!(ours.draws_number, theirs.draws_number, "{}", ours.name);
    }
    for set in ["fbs", "fbslokal", "skole", "ffu"] {
        for rights in [&[][..], &["use_enrichments"], &["create_enrichments", "use_enrichments"]] {
            assert_eq!(offered(&BUILT_IN, set, rights), offered(&dbc, set, rights), "{set}");
        }
    }
}

#[test]
fn a_library_is_offered_its_set_in_order_less_what_it_has_no_right_to() {
    let folder = tempfile::tempdir().unwrap();
    let templates = folder.path().join("templates");
    fs::create_dir(&templates).unwrap();
    for (name, features) in
        [("open", json!(["all"])), ("root", json!(["all", "auth_root"])), ("bare", json!(null))]
    {
        let template = json!({ "template": { "features": features } });
        fs::write(templates.join(format!("{name}.json")), template.to_string()).unwrap();
    }
    let unknown = BUILT_IN.check_entitlement(&entitled("ph", &[])).unwrap_err();
    assert!(unknown.contains("the sets are fbs, fbslokal, skole and ffu"), "{unknown}");

    let mapping = json!({
        "libraryToTemplateGroups": {
            "fbs": { "templateGroups": ["B", "A"] },
            "ph": { "templateGroups": ["A"] },
        },
        "templateGroups": {
            "A": { "templates": ["bog", "open", "absent"] },
            "B": { "templates": ["root", "open", "bare"] },
        },
    });
    fs::write(folder.path().join("templateMapping.json"), mapping.to_string()).unwrap();
    let schemas = Schemas::load(&[templates]).unwrap();
    assert_eq!(offered(&schemas, "fbs", &[]), ["open", "bog"]);
    assert_eq!(offered(&schemas, "fbs", &["auth_root"]), ["root", "open", "bog"]);
    assert_eq!(offered(&schemas, "ffu", &[]), offered(&BUILT_IN, "ffu", &[]));
    assert_eq!(schemas.offered(None).len(), BUILT_IN.offered(None).len() + 3);
    assert_eq!(schemas.check_entitlement(&entitled("ph", &[])), Ok(()));
    assert!(schemas.check_entitlement(&entitled("sbci", &[])).unwrap_err().contains("ffu and ph"));
}
