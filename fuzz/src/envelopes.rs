//! A decofile that can be read, in any wrapping, reads the same after it is written out.
#![no_main]

use vitrine::internals::{Snapshot, envelope};

fn read(json: &str) -> Option<Snapshot> {
    let empty = Snapshot::default();
    empty.read_changes(json, true).ok().map(|changes| empty.apply(&changes))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(snapshot) = envelope::open(bytes.into(), false).ok().and_then(|json| read(&json))
    else {
        return;
    };
    for (_, block) in snapshot.iter() {
        // A newline or a tab would break the messages to the Store.
        assert!(!block.text().contains(['\n', '\t']));
        let _ = (block.names(), block.resolve_type());
    }
    let again = read(&snapshot.to_json()).expect("a written decofile can be read");
    assert_eq!(again.revision(), snapshot.revision());
});
