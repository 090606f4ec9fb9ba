//! Secrets as deco stores them: hex of AES-CBC, under the key and IV in `DECO_CRYPTO_KEY`.

use crate::failure::{Code, Failure, Result};
use crate::host::Runtime;
use crate::request::{base64_decode, base64_encode, percent_encode};
use crate::value::{self, Text, Value, object};
use aes::cipher::block_padding::Pkcs7;
use aes::cipher::{BlockCipher, BlockDecryptMut, BlockEncryptMut, KeyInit, KeyIvInit};
use std::cell::RefCell;
use std::collections::BTreeSet;

/// A shorter secret would be found in any text.
const SHORTEST: usize = 4;

/// The engine's own credentials, which no block may hand to site code.
fn is_reserved(name: &str) -> bool {
    name.starts_with("VITRINE_") || name == "DECO_RELEASE_RELOAD_TOKEN"
}

/// Those that site code has been given, in each of their usual encodings.
#[derive(Default)]
pub struct Secrets(RefCell<BTreeSet<Text>>);

impl Secrets {
    pub fn is_any_in(&self, text: &str) -> bool {
        self.0.borrow().iter().any(|secret| text.contains(&**secret))
    }

    pub(super) fn secret(&self, runtime: &Runtime, props: &Value) -> Value {
        let decrypted = || {
            let encrypted = props.get("encrypted").as_str().filter(|text| !text.is_empty())?;
            let key = runtime.settings().crypto_key.clone()?;
            let plain = Key::read(&key).and_then(|key| key.decrypt(encrypted));
            plain.map_err(|failure| runtime.log(&failure, None)).ok().map(Text::from)
        };
        Value::Secret(self.revealed(named_variable(runtime, props).or_else(decrypted)))
    }

    pub(super) fn environment(&self, runtime: &Runtime, props: &Value) -> Value {
        let given = || props.get("value").as_text().filter(|text| !text.is_empty()).cloned();
        Value::Secret(self.revealed(named_variable(runtime, props)).or_else(given))
    }

    fn revealed(&self, secret: Option<Text>) -> Option<Text> {
        let mut known = self.0.borrow_mut();
        if let Some(plain) =
            secret.as_ref().filter(|it| it.len() >= SHORTEST && !known.contains(*it))
        {
            let (quoted, encoded) = (value::quote(plain), base64_encode(&**plain));
            let in_form: String = form_urlencoded::byte_serialize(plain.as_bytes()).collect();
            let in_url = percent_encode(plain).to_string();
            let spellings = [
                &**plain,
                quoted.trim_matches('"'),
                encoded.trim_end_matches('='),
                &in_form,
                &in_url,
            ];
            known.extend(spellings.map(Text::from));
        }
        secret
    }
}

fn named_variable(runtime: &Runtime, props: &Value) -> Option<Text> {
    let name = props.get("name").as_str().filter(|name| !is_reserved(name))?;
    runtime.platform.variable(name).map(Into::into)
}

pub(super) fn encrypt(runtime: &Runtime, props: &Value) -> Result<Value> {
    let plain = props
        .get("value")
        .as_str()
        .ok_or_else(|| Failure::bad_message("`value` must be a string"))?;
    let key = runtime
        .settings()
        .crypto_key
        .clone()
        .ok_or_else(|| failed("DECO_CRYPTO_KEY is not set"))?;
    Ok(object! {"value": Key::read(&key)?.encrypt(plain)?})
}

fn failed(message: &str) -> Failure {
    Failure::new(Code::LoaderFailed, message)
}

struct Key {
    key: Vec<u8>,
    iv: Vec<u8>,
}

impl Key {
    /// Base64 of `{key, iv}`, each a list of bytes or an object keyed by index.
    fn read(encoded: &str) -> Result<Self> {
        let json = base64_decode(encoded).and_then(|bytes| String::from_utf8(bytes).ok());
        let saved = json.and_then(|json| value::parse(&json).ok()).unwrap_or_default();
        let bytes = |name| -> Vec<u8> {
            let numbers =
                (0..).map_while(|index: usize| saved.get(name).get(&index.to_string()).as_number());
            numbers.map(|number| number as u8).collect()
        };
        let (key, iv) = (bytes("key"), bytes("iv"));
        if ![16, 24, 32].contains(&key.len()) || iv.len() != 16 {
            return Err(failed("DECO_CRYPTO_KEY is not base64 of a JSON {key, iv}"));
        }
        Ok(Self { key, iv })
    }

    fn encrypt(&self, plain: &str) -> Result<String> {
        fn with<C: BlockCipher + BlockEncryptMut + KeyInit>(
            key: &Key,
            plain: &str,
        ) -> Option<Vec<u8>> {
            let cipher = cbc::Encryptor::<C>::new_from_slices(&key.key, &key.iv).ok()?;
            Some(cipher.encrypt_padded_vec_mut::<Pkcs7>(plain.as_bytes()))
        }
        let bytes = (with::<aes::Aes128>(self, plain))
            .or_else(|| with::<aes::Aes192>(self, plain))
            .or_else(|| with::<aes::Aes256>(self, plain));
        bytes.map(hex::encode).ok_or_else(|| failed("the secret could not be encrypted"))
    }

    fn decrypt(&self, encrypted: &str) -> Result<String> {
        fn with<C: BlockCipher + BlockDecryptMut + KeyInit>(
            key: &Key,
            bytes: &[u8],
        ) -> Option<Vec<u8>> {
            let cipher = cbc::Decryptor::<C>::new_from_slices(&key.key, &key.iv).ok()?;
            cipher.decrypt_padded_vec_mut::<Pkcs7>(bytes).ok()
        }
        let bytes = hex::decode(encrypted).unwrap_or_default();
        let plain = (with::<aes::Aes128>(self, &bytes))
            .or_else(|| with::<aes::Aes192>(self, &bytes))
            .or_else(|| with::<aes::Aes256>(self, &bytes));
        let text = plain.and_then(|plain| String::from_utf8(plain).ok());
        text.ok_or_else(|| failed("a secret could not be decrypted with DECO_CRYPTO_KEY"))
    }
}
