//! Whole documents are escaped as HTML or as JSON. Both copy runs of plain text between the few
//! bytes that need work, so those are looked for sixteen at a time.

use wide::u8x16 as Block;

/// The first byte that `picks` marks in its block.
#[inline]
pub fn find(text: &str, picks: impl Fn(Block) -> Block) -> Option<usize> {
    let bytes = text.as_bytes();
    let Some(last) = bytes.last_chunk() else {
        return bytes.iter().position(|byte| picks(Block::splat(*byte)).to_bitmask() != 0);
    };
    let within = |start: usize, block: &[u8; 16]| {
        let picked = picks(Block::from_array(*block)).to_bitmask();
        (picked != 0).then(|| start + picked.trailing_zeros() as usize)
    };
    let mut blocks = bytes.as_chunks().0.iter().enumerate();
    let found = blocks.find_map(|(index, block)| within(index * block.len(), block));
    found.or_else(|| within(bytes.len() - last.len(), last))
}

pub fn is(block: Block, byte: u8) -> Block {
    block.simd_eq(Block::splat(byte))
}

pub fn is_below(block: Block, bound: u8) -> Block {
    block.simd_lt(Block::splat(bound))
}

pub fn count_beyond_ascii(text: &str) -> usize {
    let (blocks, tail) = text.as_bytes().as_chunks();
    let in_block = |block: &[u8; 16]| Block::from_array(*block).to_bitmask().count_ones() as usize;
    blocks.iter().map(in_block).sum::<usize>() + tail.iter().filter(|byte| !byte.is_ascii()).count()
}

/// Appends `text[..length]`. Copying a fixed length takes two instructions, and any other a call
/// out of Wasm, so a short run is copied with what follows it and then cut.
#[inline]
pub fn push_start(out: &mut String, text: &str, length: usize) {
    const FIXED: usize = 32;
    let end = out.len() + length;
    match text.get(..FIXED).filter(|_| length <= FIXED && out.capacity() - out.len() >= FIXED) {
        Some(start) => {
            out.push_str(start);
            out.truncate(end);
        }
        None => out.push_str(&text[..length]),
    }
}
