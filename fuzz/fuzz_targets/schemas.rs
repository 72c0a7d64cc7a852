//! Schema files of every kind. What loads must also build, validate and print.

#![no_main]

use marcsmith::unstable::{NothingStored, compile_alone};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let dictionary = ("danmarc2.toml", "flavour = \"danmarc2\"");
    let marc21 = ("marc21.toml", "flavour = \"marc21\"");
    let files = [dictionary, marc21, ("a.toml", text), ("b.json", text), ("export_C.csv", text)];
    for schema in compile_alone(&files) {
        let template = schema.template(Some("20171065"), Default::default());
        schema.validate(&template, &NothingStored);
        schema.fit(template, None, Default::default());
        schema.to_toml();
    }
});
