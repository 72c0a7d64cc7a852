//! Koha's MARC frameworks: those in CSV, the usual codes, and a schema's rules for items.

use serde_json::json;
use tempfile::TempDir;

use crate::support::records::{marc21, titled};
use crate::support::{OWNER, Server, assert_contains, run};

const MAPS: &str = include_str!("../../../examples/koha/schemas/export_MAPS.csv");

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn serving(files: &[(&str, &str)]) -> Server {
    Server::with(&["--schemas", folder_with(files).path().to_str().unwrap()])
}

fn map(more: &[&str]) -> String {
    marc21(&[&["245 00 $aFyn.", "255    $a1:50,000"], more].concat())
}

#[test]
fn a_framework_gives_labels_defaults_rules_and_the_profile() {
    let server = serving(&[("anything.csv", MAPS), ("prices.csv", "item,price\n1,2\n")]);
    let get = |path: &str| server.get(path).basic(OWNER).send().is(200);
    let profile = get("/svc/bib_profile?frameworkcode=MAPS");
    assert_eq!(profile.texts("subfield_label"), ["c", "a", "a", "a"]);
    let tags = ["999", "040", "245", "255", "952", "000", "005", "245", "255"];
    assert_eq!(profile.texts("tag")[..9], tags);
    let schema = get("/api/v1/schemas/MAPS").json();
    let scale = schema["fields"].as_array().unwrap().iter().find(|it| it["tag"] == "255").unwrap();
    assert_eq!(
        (&scale["label"], &scale["repeatable"]),
        (&json!("Scale, projection"), &json!(false))
    );
    assert_eq!(scale["subfields"][0]["label"], "Scale, or \"unknown\"");

    let built = server.post("/api/v1/build?schema=MAPS").send().is(200);
    assert_eq!(&built.text("leader")[5..8], "nem");
    let fields = built.fields();
    assert!(fields[2].starts_with("040    $cMap room 20"), "{fields:?}");
    assert_eq!(
        [&fields[1..2], &fields[3..]].concat(),
        ["003 DK-710100", "245 10 $a", "255    $a", "942    $cMP"]
    );

    let save = |record: &str| server.new_bib(OWNER, "?frameworkcode=MAPS&items=1", record);
    assert_contains(&save(&titled("Fyn")).is(422).text("error"), "255");
    assert_eq!(save(&map(&["255    $a1:1"])).is(200).text("code"), "repeated-field");
    let homeless = save(&map(&["952    $aCPL", "500    $aNote", "952    $pB1"])).is(422);
    assert_eq!([homeless.text("code"), homeless.text("field_position")], ["missing-subfield", "4"]);
    assert_eq!(get("/svc/bib_framework/1").text("frameworkcode"), "MAPS");
}

#[test]
fn the_default_framework_is_the_general_schema_and_lends_the_others_nothing() {
    let fast: String =
        MAPS.split_inclusive('\n').filter(|line| !line.starts_with("\"255")).collect();
    let (default, fast) = (MAPS.replace("\"MAPS\"", "\"\""), fast.replace("MAPS", "FA"));
    let server = serving(&[("export_default.csv", &default), ("export_FA.csv", &fast)]);
    assert_contains(&server.get("/svc/bib_profile").basic(OWNER).send().body, "<tag>255</tag>");
    server.new_bib(OWNER, "", &titled("Fyn")).is(422);
    server.new_bib(OWNER, "?frameworkcode=FA", &titled("Fyn")).biblionumber();
}

#[test]
fn a_framework_means_the_same_after_a_spreadsheet_has_saved_it() {
    let shown = |text: &str| {
        let folder = folder_with(&[("MAPS.CSV", text)]);
        run(&["schema", "show", "MAPS", "--schemas", folder.path().to_str().unwrap()])
    };
    let resaved = |line: &str| {
        let cells = line.trim_matches('"').split("\",\"").map(|cell| match cell.parse::<u32>() {
            Ok(number) => number.to_string(),
            _ if cell.contains('"') => format!("\"{}\"", cell.replace('"', "\"\"")),
            _ => cell.into(),
        });
        cells.collect::<Vec<_>>().join(";") + ";;\r\n"
    };
    let resaved = format!("\u{FEFF}Our maps\r\n{}", MAPS.lines().map(resaved).collect::<String>());
    assert_eq!(shown(&resaved).ok().stdout, shown(MAPS).ok().stdout);
    for (damaged, cause) in [
        (MAPS.replacen("\"0\",\"1\"", "\"0\",\"yes\"", 1), "line 2: mandatory is \"yes\""),
        (MAPS.replacen("MAPS", "BKS", 1), "line 3: \"MAPS\" is a second framework"),
        (MAPS.split("\n\n").next().unwrap().into(), "then one with a column tagsubfield"),
    ] {
        assert_contains(&shown(&damaged).stderr, cause);
    }
}

#[test]
fn kohas_usual_codes_need_no_configuration_and_are_remembered_in_either_flavour() {
    let server = Server::start();
    for code in ["BK", "BKS", "SER", "FA", "ACQ", "CF", "SR", "VR", "AR", "KT", "IR"] {
        for record in [titled("Title"), marc21(&["200 1  $aTitre"])] {
            let number = server.new_bib(OWNER, &format!("?frameworkcode={code}"), &record);
            let number = number.biblionumber();
            server.bib(OWNER, "POST", number).xml(&record).send().biblionumber();
            let stored = server.get(&format!("/svc/bib_framework/{number}")).basic(OWNER).send();
            assert_eq!(stored.text("frameworkcode"), code);
        }
    }
}

#[test]
fn a_schemas_rules_for_items_and_its_item_types_hold_at_every_door() {
    let schema = "extends = \"marc21\"\n\
                  [fields.942]\nc.values = { DVD = \"Films\", BK = \"\" }\n\
                  [fields.952]\np.mandatory = true";
    let server = serving(&[("marc21.toml", schema)]);
    let profile = server.get("/svc/bib_profile").basic(OWNER).send();
    assert_eq!(profile.texts("code"), ["BK", "DVD"]);
    assert_eq!(profile.texts("description"), ["Books", "Films"]);
    let types = server.get("/api/v1/item_types").basic(OWNER).send().json();
    assert_eq!(types[1], json!({"item_type_id": "DVD", "description": "Films"}));

    let record = marc21(&["245 10 $aTitle", "952    $o99.4"]);
    server.new_bib(OWNER, "?items=1", &record).is(422);
    server.new_bib(OWNER, "", &record).biblionumber();
    server.new_bib(OWNER, "?items=1&override=1", &record).biblionumber();
    for (method, path, item, status) in [
        ("POST", "1/items", json!({"callnumber": "1"}), 422),
        ("POST", "1/items", json!({"external_id": "B1"}), 201),
        ("PUT", "1/items/2", json!({"external_id": null}), 422),
        ("PUT", "2/items/1", json!({"callnumber": "still without a barcode"}), 200),
    ] {
        let call = server.call(method, &format!("/api/v1/biblios/{path}")).basic(OWNER);
        call.body("application/json", item.to_string()).send().is(status);
    }
}

#[test]
fn an_import_under_a_usual_code_leaves_the_flavour_to_the_record() {
    let server = Server::start();
    for (number, record, flavour) in
        [(1, titled("Title"), "MARC21"), (2, marc21(&["200 1  $aTitre"]), "UNIMARC")]
    {
        let call = server.post("/svc/import_bib?framework=FA&import_mode=direct").basic(OWNER);
        call.xml(record).send().is(200);
        let row = server.get(&format!("/api/v1/biblios/{number}")).basic(OWNER).send().json();
        assert_eq!([&row["flavour"], &row["framework_id"]], [flavour, "FA"]);
    }
}

#[test]
fn a_unimarc_sites_default_framework_is_read_with_the_oddities_of_a_real_export() {
    let row = |cells: &[&str]| format!("\"{}\"\n", cells.join("\",\""));
    let rows: [&[&str]; _] = [
        &["tagfield", "liblibrarian", "repeatable", "mandatory", "frameworkcode"],
        &["", "Left blank", "0", "0", ""],
        &["099", "Données locales", "0", "0", ""],
        &["200", "Titre \"propre\", ou \"forgé\"", "0", "1", ""],
        &["995", "Exemplaire", "0", "0", ""],
        &["#-#"; 5],
        &["tagfield", "tagsubfield", "repeatable", "mandatory", "kohafield", "tab"],
        &["099", "t", "0", "1", "biblioitems.itemtype", "0"],
        &["200", "", "0", "0", "", "2"],
        &["200", "a", "1", "1", "biblio.title", "2"],
        &["995", "a", "0", "1", "", "10"],
        &["995", "c", "0", "1", "items.holdingbranch", "10"],
    ];
    let server = serving(&[("export_default.csv", &rows.map(row).concat())]);
    let get = |path: &str| server.get(path).basic(OWNER).send().is(200);
    let schema = get("/api/v1/schemas/unimarc").json();
    let title = schema["fields"].as_array().unwrap().iter().find(|it| it["tag"] == "200").unwrap();
    assert_eq!(title["label"], "Titre \"propre\", ou \"forgé\"");
    for query in ["", "?frameworkcode=FA"] {
        let profile = get(&format!("/svc/bib_profile{query}"));
        assert_eq!(profile.texts("subfield_label"), ["a", "a", "c"]);
        assert_eq!(profile.texts("tag").last().unwrap(), "099");
    }
    server.new_bib(OWNER, "", &marc21(&["200 1  $aTitre"])).biblionumber();
    for (item, status) in [(json!({}), 422), (json!({"holding_library_id": "CPL"}), 201)] {
        let call = server.post("/api/v1/biblios/1/items").basic(OWNER);
        call.body("application/json", item.to_string()).send().is(status);
    }
}
