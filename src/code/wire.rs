//! Messages between a shell and the ledger of builds: a line of JSON, then bytes. A command's line
//! is `{"<name>": <argument>}`.

use crate::failure::{Code, Failure, Result};
use crate::value::{self, Value};

pub struct Message<B> {
    pub header: Value,
    pub bytes: B,
}

pub fn encode(header: &Value, bytes: &[u8]) -> Vec<u8> {
    [header.to_json().as_bytes(), b"\n", bytes].concat()
}

pub fn decode(message: &[u8]) -> Result<Message<&[u8]>> {
    let read = || {
        let end = memchr::memchr(b'\n', message)?;
        let header = value::parse(str::from_utf8(&message[..end]).ok()?).ok()?;
        Some(Message { header, bytes: &message[end + 1..] })
    };
    read().ok_or_else(garbled)
}

pub fn garbled() -> Failure {
    Failure::new(Code::Busy, "a message to or from the ledger of builds was garbled")
}
