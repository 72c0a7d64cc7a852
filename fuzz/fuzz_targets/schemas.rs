//! Schema files of both kinds. What loads must also build, validate and print.

#![no_main]

use marcsmith::unstable::{NothingStored, compile_alone};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let dictionary = ("danmarc2.toml", "flavour = \"danmarc2\"");
    for schema in compile_alone(&[dictionary, ("a.toml", text), ("b.json", text)]) {
        let template = schema.template(Some("20171065"), Default::default());
        schema.validate(&template, &NothingStored);
        schema.fit(template, None, Default::default());
        schema.to_toml();
    }
});
