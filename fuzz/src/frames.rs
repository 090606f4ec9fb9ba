//! Any frame is owed at least one reply, and each reply is JSON.
#![no_main]

use serde::de::IgnoredAny;
use vitrine::Failure;
use vitrine::internals::{Reply, keys_in};

libfuzzer_sys::fuzz_target!(|frame: &[u8]| {
    let keys = keys_in(frame);
    assert!(!keys.is_empty());
    for key in keys {
        let reply = Reply::refusal(&key, &Failure::bad_message("refused")).to_text();
        serde_json::from_str::<IgnoredAny>(&reply).expect("a reply is JSON");
    }
});
