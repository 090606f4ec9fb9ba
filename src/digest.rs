//! Content hashes. They are cryptographic, since callers choose some of what is hashed.

use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Digest([u8; 16]);

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self::from_hash(blake3::hash(bytes.as_ref()))
    }

    /// Hashes a sequence so that the boundaries between its parts count.
    pub fn of_parts<P: AsRef<[u8]>>(parts: impl IntoIterator<Item = P>) -> Self {
        let mut hasher = blake3::Hasher::new();
        for part in parts {
            hasher.update(&(part.as_ref().len() as u32).to_le_bytes());
            hasher.update(part.as_ref());
        }
        Self::from_hash(hasher.finalize())
    }

    fn from_hash(hash: blake3::Hash) -> Self {
        Self(std::array::from_fn(|index| hash.as_bytes()[index]))
    }

    pub fn from_hex(text: &str) -> Option<Self> {
        hex::decode(text).ok()?.try_into().ok().map(Self)
    }

    /// Enough to tell apart the sections of one block, or the versions of one link.
    pub fn short(&self) -> String {
        hex::encode(&self.0[..6])
    }
}

impl AsRef<[u8]> for Digest {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

/// Compares secrets in constant time, whatever their lengths.
pub fn same_secret(a: &str, b: &str) -> bool {
    blake3::hash(a.as_bytes()) == blake3::hash(b.as_bytes())
}

/// deco's MurmurHash3, which section ids and cookie names must match. No library does: it packs
/// UTF-16 units into each word as if they were bytes, and lets their high halves overlap.
#[derive(Clone, Copy, Default)]
pub struct Murmur {
    hash: u32,
    word: u32,
    length: u32,
}

impl Murmur {
    pub fn of(text: &str) -> u32 {
        let mut murmur = Self::default();
        murmur.write(text);
        murmur.finish()
    }

    pub fn write(&mut self, text: &str) {
        for unit in text.encode_utf16().map(u32::from) {
            let position = self.length % 4;
            self.length += 1;
            self.word ^= unit << (8 * position);
            if position == 3 {
                self.hash ^= Self::scramble(self.word ^ (unit >> 8));
                self.hash = self.hash.rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
                self.word = 0;
            }
        }
    }

    pub fn finish(&self) -> u32 {
        let mut hash = self.hash ^ Self::scramble(self.word) ^ self.length;
        hash = (hash ^ (hash >> 16)).wrapping_mul(0x85eb_ca6b);
        hash = (hash ^ (hash >> 13)).wrapping_mul(0xc2b2_ae35);
        hash ^ (hash >> 16)
    }

    fn scramble(word: u32) -> u32 {
        word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn murmur_is_the_standard_one_for_ascii() {
        assert_eq!(Murmur::of(""), 0);
        assert_eq!(Murmur::of("hello"), 0x248b_fa47);
    }

    #[test]
    fn the_boundaries_between_parts_count() {
        assert_ne!(Digest::of_parts(["ab", "c"]), Digest::of_parts(["a", "bc"]));
    }
}
