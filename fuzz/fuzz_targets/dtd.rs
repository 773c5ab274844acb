//! Any text is read as a DTD or refused.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = corpus::dtd::Dtd::parse("fuzz.dtd", text).map_err(|error| error.to_string());
});
