//! What makes two calls the same one, in this process and in the next. Every call pays for it, so
//! the hash is a quick one. Whoever can make two collide can already stall the server.

use super::Call;
use crate::value::Value;
use std::any::Any;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

/// A part of a saved block with more values than this is hashed once, rather than in each render.
const WORTH_REMEMBERING: usize = 16;
const REMEMBERED: usize = 509;

#[derive(Clone, Copy)]
pub struct Identity {
    pub call: u64,
    /// More went into the call than `call` stands for, so it is the same one only at its URL.
    pub is_of_request: bool,
}

/// The weak reference keeps the address from being used again.
type Remembered = Option<(Weak<dyn Any>, u64)>;

pub struct Identities {
    build: u64,
    /// By address.
    remembered: RefCell<Vec<Remembered>>,
}

impl Identities {
    pub fn new(build_id: &str) -> Self {
        Self { build: hash_of(build_id), remembered: vec![None; REMEMBERED].into() }
    }

    pub fn of(&self, call: &Call, url: u64) -> Identity {
        let code = mix(mix(self.build, hash_of(call.module)), hash_of(call.part));
        let is_of_request = call.props.is_some_and(|props| {
            let shape = props.shape();
            shape.is_opaque || shape.has_unread_parts
        });
        let input = call.props.map_or(url, |props| self.hash(props));
        Identity { call: mix(code, input), is_of_request }
    }

    fn hash(&self, value: &Value) -> u64 {
        match value {
            Value::Bool(flag) => 1 + u64::from(*flag),
            Value::Number(number) => mix(3, number.to_bits()),
            Value::String(text) => hash_of(text),
            Value::List(list) => self.once_for(list, value, || {
                value.items().iter().fold(4, |hash, item| mix(hash, self.hash(item)))
            }),
            Value::Object(object) => self.once_for(object, value, || {
                let entries = value.entries().iter();
                entries.fold(5, |hash, (key, it)| mix(mix(hash, hash_of(key)), self.hash(it)))
            }),
            _ => 0,
        }
    }

    fn once_for<T: Any>(&self, shared: &Rc<T>, value: &Value, hash: impl FnOnce() -> u64) -> u64 {
        let shape = value.shape();
        if !shape.is_saved || shape.parts <= WORTH_REMEMBERING {
            return hash();
        }
        let slot = Rc::as_ptr(shared).addr() % REMEMBERED;
        if let Some((known, hash)) = &self.remembered.borrow()[slot]
            && std::ptr::addr_eq(known.as_ptr(), Rc::as_ptr(shared))
        {
            return *hash;
        }
        let (known, hash): (Weak<T>, _) = (Rc::downgrade(shared), hash());
        self.remembered.borrow_mut()[slot] = Some((known, hash));
        hash
    }
}

/// Never zero.
pub fn hash_of(text: &str) -> u64 {
    let (words, rest) = text.as_bytes().as_chunks();
    let start = words.iter().fold(text.len() as u64, |hash, it| mix(hash, u64::from_le_bytes(*it)));
    mix(start, rest.iter().fold(0, |word, byte| word << 8 | u64::from(*byte))).max(1)
}

fn mix(hash: u64, word: u64) -> u64 {
    (hash ^ word.rotate_left(32) ^ 0x2545_f491_4f6c_dd1d)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(29)
}
