//! Any field names give props that are JSON, or a refusal.
#![no_main]

use vitrine::internals::form::{self, Numbers};
use vitrine::internals::parse;

libfuzzer_sys::fuzz_target!(|names: &str| {
    for numbers in [Numbers::AreKeys, Numbers::AreIndexes] {
        if let Ok(props) = form::nest(names.split('&').map(|name| (name, name.into())), numbers) {
            assert_eq!(parse(&props.to_json()).expect("props are JSON"), props);
        }
    }
    let _ = form::json_parameter(names);
    let escaped = form::with_dots_kept_escaped("multipart/form-data; boundary=B", names.as_bytes());
    assert!(escaped.len() >= names.len());
});
