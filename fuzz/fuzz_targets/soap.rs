//! SOAP requests, through the build service and the update service.

#![no_main]

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    for path in ["/CatalogingBuildServices/OpenBuild", "/UpdateService/2.0"] {
        marcsmith_fuzz::call(path, "text/xml", body);
    }
});
