//! Findings and refusals in Danish, and how their language is chosen.

use serde_json::{Value, json};

use crate::support::records::{bog, danmarc, local, titled};
use crate::support::soap::{self, UPDATE_PATH};
use crate::support::{
    Call, Login, OWNER, READER, STRANGER, Server, assert_contains, run, run_with_input,
};

const ENGLISH: &str = "field 245";
const DANISH: &str = "felt 245";
const MARCXML: &str = "application/marcxml+xml";

fn in_danish(call: Call) -> Call {
    call.header("Accept-Language", "da")
}

/// A common record whose only fault is that it has no 245.
fn untitled(library: &str) -> String {
    let mut fields = bog("20171065", library, "");
    fields.retain(|field| !field.starts_with("245"));
    danmarc(&fields)
}

fn update(server: &Server, login: Login, record: &str) -> Call {
    server.post(UPDATE_PATH).xml(soap::update_record(login, "bog", record, ""))
}

#[test]
fn the_request_chooses_before_the_library_and_the_library_before_the_server() {
    let server = Server::configured("[libraries.761500]\nlanguage = \"en\"", &["--language", "da"]);
    let speaks = |login: Login, wish: Option<&str>| {
        let call = update(&server, login, &untitled(&login.0[..6]));
        let reply = wish.into_iter().fold(call, |call, wish| call.header("Accept-Language", wish));
        reply.send().text("message").split(" (").next().unwrap().to_owned()
    };
    assert_eq!(speaks(OWNER, None), DANISH);
    assert_eq!(speaks(STRANGER, None), ENGLISH);
    for wish in ["da", "DA-dk", "sv, da;q=0.8, en;q=0.7", "en;q=0.2, da ; q=0.3", "da, en"] {
        assert_eq!(speaks(STRANGER, Some(wish)), DANISH, "{wish}");
    }
    for wish in ["en-GB,en;q=0.9,da;q=0.8", "en, da", "da;q=0, en;q=0.1"] {
        assert_eq!(speaks(OWNER, Some(wish)), ENGLISH, "{wish}");
    }
    for no_wish in ["", "*", "de", "dan", "en;q=0", "en;q=much", ";,;="] {
        assert_eq!(speaks(OWNER, Some(no_wish)), DANISH, "{no_wish}");
    }
    let wrong_password = |name| update(&server, (name, "guess"), &untitled("710100")).send();
    assert_contains(&wrong_password(OWNER.0).text("message"), "adgangskoden er forkert");
    assert_eq!(wrong_password(STRANGER.0).text("message"), "Authentication error");
}

#[test]
fn only_the_words_change_and_the_log_stays_english() {
    let server = Server::start();
    let faulty = danmarc(&bog("20171066", "710100", "")).replace(">dk<", ">dx<");
    let call = update(&server, OWNER, &faulty);
    let (danish, english) = (in_danish(call.clone()).send(), call.send());
    for part in ["type", "code", "ordinalPositionOfField", "ordinalPositionOfSubfield"] {
        assert_eq!(danish.texts(part), english.texts(part), "{part}");
    }
    assert_eq!(danish.texts("code"), ["faust", "unknown-code", "empty-subfield"]);
    let messages = danish.texts("message");
    assert_contains(&messages[0], "001 *a: \"20171066\" er ikke et faustnummer");
    assert_contains(&messages[1], "; mente du \"dk\"?");
    assert_contains(&messages[2], "er tomt; udfyld det");
    let log = server.stop("TERM");
    assert_eq!(log.matches("is not a FAUST number").count(), 2, "{log}");
    assert!(!log.contains("faustnummer"), "{log}");
}

#[test]
fn every_door_follows_the_librarys_language() {
    let server = Server::configured("[libraries.710100]\nlanguage = \"da\"", &[]);
    let record = untitled("710100");

    let svc = server.new_bib(OWNER, "?schema=bog", &record).is(422);
    assert_contains(&svc.text("error"), "posten har katalogiseringsfejl: felt 245");
    assert_contains(&svc.text("message"), DANISH);
    assert_eq!(server.bib(OWNER, "GET", 9).send().is(404).text("error"), "post 9 findes ikke");
    assert_contains(&server.new_bib(READER, "", &record).is(403).text("error"), "kun læseadgang");
    assert_contains(&server.new_bib(OWNER, "", "<").text("error"), "posten kan ikke læses");

    let rest = |path: &str| server.post(path).basic(OWNER).body(MARCXML, &record).send();
    for reply in [rest("/api/v1/biblios?schema=bog").is(422), rest("/api/v1/validate?schema=bog")] {
        assert_contains(reply.json()["findings"][0]["message"].as_str().unwrap(), DANISH);
    }
    let missing = server.get("/api/v1/biblios/9").basic(OWNER).send().is(404).json();
    assert_eq!(missing["error"], "Bibliographic record not found");
    assert_eq!(missing["detail"], "post 9 findes ikke");

    let call = json!({
        "authenticationDTO": {"groupId": "710100", "userId": "netpunkt", "password": "test"},
        "schemaName": "bog",
        "bibliographicRecordDTO": {
            "recordSchema": "info:lc/xmlns/marcxchange-v1",
            "recordPacking": "xml",
            "recordDataDTO": {"content": [record]},
        },
    });
    let post = server.post("/UpdateService/rest/api/v1/updateservice");
    let verdict = post.body("application/json", call.to_string()).send().json();
    assert_contains(verdict["messageEntryDTOS"][0]["message"].as_str().unwrap(), DANISH);

    let built = server.build(soap::build("bogg", "")).basic(OWNER).send();
    assert_contains(built.header("x-failure-reason").unwrap(), "der findes ingen skabelon");
}

#[test]
fn a_delete_of_nothing_gets_the_sentence_that_dbcs_client_matches() {
    let server = Server::start();
    let mut fields = bog("20171065", "710100", "T");
    fields[1] = "004 00 $rd$ae".into();
    let reply = in_danish(update(&server, OWNER, &danmarc(&fields))).send();
    assert_eq!(reply.texts("message")[1], "Posten kan ikke slettes, da den ikke findes");
}

#[test]
fn a_stored_batch_is_read_in_either_language() {
    let server = Server::start();
    let twice = local("7", "710100", &[]);
    let file = format!("<collection>{twice}{twice}{}</collection>", titled("Bare$aAgain"));
    server.post("/api/v1/batches").basic(OWNER).body(MARCXML, file).send().is(201);
    let read = |path: &str, language| -> Value {
        let call = server.get(&format!("/api/v1/batches/1{path}")).basic(OWNER);
        call.header("Accept-Language", language).send().is(200).json()
    };
    assert_eq!(
        read("/records", "en")[1]["cause"],
        "library 710100 already has a record with the id 7: \
         it is a record of this batch"
    );
    let cause = read("/records", "da")[1]["cause"].take();
    assert_contains(cause.as_str().unwrap(), "7: det er en post i denne import");
    let examples = |language| -> Vec<String> {
        let tallies = read("", language)["findings"].take();
        let tallies = tallies.as_object().unwrap().values();
        tallies.map(|tally| tally["example"].as_str().unwrap().into()).collect()
    };
    let (english, danish) = (examples("en"), examples("da"));
    assert!(!english.is_empty() && english.iter().zip(&danish).all(|(one, other)| one != other));
}

#[test]
fn validate_takes_the_language_and_an_unknown_one_is_refused() {
    let validate = ["validate", "--schema", "bog", "--language", "da", "-"];
    let checked = run_with_input(&validate, untitled("710100").as_bytes());
    assert_contains(&checked.stdout, ": error: felt 245");
    assert_contains(&checked.stdout, "mangler [missing-field]");
    let refused = run(&["serve", "--ephemeral", "--language", "sv"]);
    assert_eq!(refused.code, 2);
    assert_contains(&refused.stderr, "en, da");
}
