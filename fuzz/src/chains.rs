//! A chain that can be read names the same place after a trip through a link.
#![no_main]

use vitrine::internals::{Chain, parse};

libfuzzer_sys::fuzz_target!(|json: &str| {
    let Ok(chain) = parse(json).and_then(|wire| Chain::from_wire(&wire)) else { return };
    let wire = parse(&chain.to_wire().to_json()).expect("a chain is written as JSON");
    let again = Chain::from_wire(&wire).expect("a written chain can be read");
    assert_eq!((chain.hash(), chain.resolver_id()), (again.hash(), again.resolver_id()));
});
