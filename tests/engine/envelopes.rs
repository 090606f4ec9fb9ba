use std::io::Write;
use vitrine::Code;
use vitrine::internals::base64_encode;
use vitrine::internals::envelope::{MAX_BYTES, open};

const JSON: &str = r#"{"Olá":{"text":"日本 😀"}}"#;

fn brotli(bytes: &[u8]) -> Vec<u8> {
    let mut writer = brotli::CompressorWriter::new(Vec::new(), 4096, 1, 22);
    writer.write_all(bytes).unwrap();
    writer.into_inner()
}

#[test]
fn every_wrapping_gives_the_same_json() {
    let base64 = base64_encode(brotli(JSON.as_bytes()));
    let lines: Vec<&[u8]> = base64.as_bytes().chunks(10).collect();
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{JSON}").encode_utf16().flat_map(unit).collect()
    };
    let wrappings: [Vec<u8>; 7] = [
        JSON.into(),
        format!("\u{feff}{JSON}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        brotli(JSON.as_bytes()),
        base64.clone().into(),
        lines.join(&b"\r\n"[..]),
    ];
    for bytes in wrappings {
        assert_eq!(open(bytes, false).unwrap(), JSON);
    }
}

#[test]
fn cut_brotli_and_a_legacy_code_page_are_named() {
    let packed = brotli(JSON.repeat(50).as_bytes());
    assert!(open(packed[..packed.len() - 3].into(), true).unwrap_err().message.contains("Brotli"));
    assert!(
        open(b"{\"a\":\"Ol\xe1\"}".into(), false)
            .unwrap_err()
            .message
            .contains("not UTF-8 at byte 8")
    );
}

#[test]
fn decompression_stops_at_the_limit() {
    assert_eq!(open(brotli(&vec![b' '; MAX_BYTES + 1]), true).unwrap_err().code, Code::TooLarge);
}
