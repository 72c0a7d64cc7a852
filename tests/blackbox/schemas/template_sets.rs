//! The built-in template sets, and the two schemas that allow nearly anything.

use super::assert_findings;
use crate::support::records::{bog, danmarc};
use crate::support::soap::{self, UPDATE_PATH};
use crate::support::{OWNER, STRANGER, Server};

#[test]
fn a_built_in_set_needs_no_mapping_file() {
    let server = Server::configured(
        "[libraries.710100]\ntemplate-set = 'fbs'\n\
         rights = ['create_enrichments', 'use_enrichments']\n\
         [libraries.761500]\ntemplate-set = 'fbslokal'",
        &[],
    );
    let names = |login| {
        server.post(UPDATE_PATH).xml(soap::get_schemas(login)).send().accepted().texts("schemaName")
    };
    let (public, local) = (names(OWNER), names(STRANGER));
    assert_eq!((public.len(), local.len()), (48, 23));
    for (name, is_local) in [("bog", false), ("paahaengspost", false), ("lokal-bog", true)] {
        assert!(public.contains(&name.into()), "{name}");
        assert_eq!(local.contains(&name.into()), is_local, "{name}");
    }
    let record = danmarc(&bog("20171065", "761500", "T"));
    assert_eq!(server.update(STRANGER, "bog", &record, "").refusal_codes(), ["unknown-schema"]);

    let enrichment = server.build(soap::build("paahaengspost", "")).send().fields();
    assert!(enrichment[0].starts_with("001 00 $a$b"), "it draws no number: {enrichment:?}");
}

#[test]
fn plain_fields_allow_any_code_and_keep_no_rule() {
    let record = |field: &str| danmarc(&["001 00 $a1$b2", field]);
    let cases = [
        ("021 00 $enot an ISBN$enor this$9x", ""),
        ("z99 00 $æx", ""),
        ("245 00 $q", "empty-subfield@1.0"),
        ("123 00 $ax", "unknown-field@1"),
    ];
    assert_findings(&["--schema", "zyztem-masseret"], record, &cases);
    let cases = [("004 00 $rd", ""), ("004 00 $rn", "unknown-code@1.0")];
    assert_findings(&["--schema", "delete"], record, &cases);
}
