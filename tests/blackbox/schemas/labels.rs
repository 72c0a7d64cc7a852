//! Labels in English and Danish, and what the doors make of the fields that they name.

use serde_json::Value;

use super::Folder;
use crate::support::records::{bog, danmarc, local};
use crate::support::soap::{self, UPDATE_PATH};
use crate::support::{OWNER, Server, assert_contains, encode, eventually, run};

fn definition(server: &Server, schema: &str, language: &str) -> Value {
    let call = server.get(&format!("/api/v1/schemas/{schema}")).basic(OWNER);
    call.header("Accept-Language", language).send().is(200).json()
}

/// The definition of a field such as `245`, or of a subfield such as `245a`.
fn part<'a>(schema: &'a Value, path: &str) -> &'a Value {
    let find = |list: &'a Value, key: &str, name: &str| {
        list.as_array().unwrap().iter().find(|it| it[key] == name).unwrap()
    };
    let (tag, code) = path.split_at(3);
    let field = find(&schema["fields"], "tag", tag);
    if code.is_empty() { field } else { find(&field["subfields"], "code", code) }
}

#[test]
fn descriptions_labels_and_findings_follow_the_callers_language() {
    let server = Server::configured("[libraries.710100]\nlanguage = 'da'", &[]);
    let schemas = server.post(UPDATE_PATH).xml(soap::get_schemas(OWNER)).send().accepted();
    assert!(schemas.texts("schemaInfo").contains(&"Trykt bog".into()));

    let mut fields = bog("20171065", "710100", "T");
    fields[1] = "004 00 $rx".into();
    let messages = server.update(OWNER, "bog", &danmarc(&fields), "").texts("message").join("\n");
    assert_contains(&messages, "\"n\" (Ny) eller \"c\" (Rettet)");
    assert_contains(&messages, "*a (Posttype)");

    let [english, danish] = ["en", "da"].map(|language| definition(&server, "danmarc2", language));
    for (path, en, da) in [
        ("509", "Note on instruments and voices", "Note om besætning"),
        ("555", "Analytical contents note", "Analytisk indholdsnote"),
        ("557b", "Abbreviated title", "Forkortet titel"),
        ("634b", "Period in numbers", "Periode i tal"),
        ("665s", "Writing style", "Skrivestil"),
        ("668", "Genre term", "Genrebetegnelse"),
    ] {
        assert_eq!([&english, &danish].map(|it| &part(it, path)["label"]), [en, da]);
    }
    let materials = part(&danish, "009g")["values"].as_object().unwrap();
    assert!(materials.values().all(|label| label != ""), "{materials:?}");
    assert_eq!(materials["xb"], "Dias");
}

#[test]
fn a_file_gives_a_label_in_one_language_or_both() {
    let folder = Folder::with(&[(
        "ours.toml",
        "extends = 'bog'\ndescription = 'Ours'\n[fields.245]\nlabel = { da = 'Navn' }\n\
         a = 'Name'\nc = { label = { en = 'More', da = 'Mere' }, values = { x = { da = 'Kryds' } } }",
    )]);
    let server = Server::with(&["--schemas", &folder.path("")]);
    for (language, labels) in [
        ("en", ["Title and statement of responsibility", "Name", "More"]),
        ("da", ["Navn", "Name", "Mere"]),
    ] {
        let schema = definition(&server, "ours", language);
        assert_eq!(schema["description"], "Ours");
        assert_eq!(["245", "245a", "245c"].map(|path| &part(&schema, path)["label"]), labels);
        assert_eq!(part(&schema, "245c")["values"]["x"], "Kryds");
    }
    folder.write("ours.toml", "extends = 'bog'\ndescription = { dk = 'Vores' }");
    let refused = run(&["schema", "check", &folder.path("")]).stdout;
    assert_contains(&refused, "description.dk: unknown key");
}

#[test]
fn an_issuing_body_and_a_genre_are_indexed_and_exported_as_such() {
    let server = Server::start();
    let fields = ["540 00 $aFugleforeningen", "666 00 $ssvaner", "668 00 $akrimi"];
    server.update(OWNER, "danmarc2", &local("1", "710100", &fields), "").accepted();
    let search = |query: &str| {
        let target =
            "/biblios?version=1.2&operation=searchRetrieve&recordSchema=dc&maximumRecords=1&query=";
        server.get(&format!("{target}{}", encode(query))).basic(OWNER).send()
    };
    let hits = |query| search(query).text("numberOfRecords");
    eventually("the index", || hits("dc.subject=svaner") == "1");
    let queries = ["bath.genreForm=krimi", "bath.genreForm=svaner", "dc.creator=fugleforeningen"];
    assert_eq!(queries.map(hits), ["1", "0", "1"]);
    let record = search("svaner");
    assert_eq!([record.text("contributor"), record.text("type")], ["Fugleforeningen", "krimi"]);
    assert!(record.texts("rights").is_empty());
}
