//! The last blocks of a marked member, kept in case ordinary DEFLATE follows and refers to them.
//!
//! Their content may have gone straight to a file, or never have been decoded. So it is their
//! compressed bytes that are kept, and decoded again in the rare case that they are needed.

use super::scan::Block;
use super::unpack::{Unpack, decode_block};
use crate::codec::{Codec, WINDOW};
use crate::engine::Job;
use crate::error::Result;
use crate::io::{BufferPool, Chunk, Input};
use std::collections::VecDeque;

/// Where the compressed bytes of a block are kept.
enum Packed {
    /// They are read again from the input, which can seek.
    InPlace,
    /// They stay in the buffer that they were read into.
    Held(Chunk),
    /// They are copied, because many small blocks may be needed, and each would hold on to a large buffer.
    Copied(Vec<u8>),
}

#[derive(Default)]
pub struct History {
    blocks: VecDeque<(Block, Packed)>,
    raw_len: usize,
}

impl History {
    /// Makes a history from the `blocks` of an input that can seek, which are given latest first.
    pub fn in_place(blocks: impl Iterator<Item = Block>) -> Self {
        let mut history = Self::default();
        for block in blocks {
            if history.raw_len >= WINDOW {
                break;
            }
            history.raw_len += block.mark.raw_len as usize;
            history.blocks.push_front((block, Packed::InPlace));
        }
        history
    }

    /// Adds a block, and drops those that the window no longer reaches. `packed` is the block's data,
    /// or `None` if the input can seek.
    pub fn push(&mut self, block: Block, packed: Option<&Chunk>) {
        let packed = match packed {
            None => Packed::InPlace,
            Some(Chunk::Loaded(bytes)) if (block.mark.raw_len as usize) < WINDOW => {
                Packed::Copied(bytes.to_vec())
            }
            Some(chunk) => Packed::Held(chunk.clone()),
        };
        self.raw_len += block.mark.raw_len as usize;
        self.blocks.push_back((block, packed));
        while let Some((oldest, _)) = self.blocks.front()
            && self.raw_len - oldest.mark.raw_len as usize >= WINDOW
        {
            self.raw_len -= oldest.mark.raw_len as usize;
            self.blocks.pop_front();
        }
    }

    /// The last [`WINDOW`] bytes of content, or all if there are fewer. `input` stays where it is.
    pub fn window(&self, input: &mut Input, codec: Codec, buffers: &BufferPool) -> Result<Vec<u8>> {
        let position = input.position();
        let mut window = Vec::new();
        for (block, packed) in &self.blocks {
            let content = match packed {
                Packed::InPlace => {
                    let content = block.decode_from(input, codec, buffers);
                    input.seek(position);
                    content?
                }
                Packed::Held(input) => {
                    Job { task: Unpack::Block(codec, *block), input: input.clone() }.run_buffered(buffers)?.1
                }
                Packed::Copied(bytes) => {
                    let mut content = buffers.take(block.mark.raw_len as usize)?;
                    decode_block(codec, block, bytes, &mut content).map(|()| content)?
                }
            };
            window.extend(&content[content.len().saturating_sub(WINDOW)..]);
        }
        Ok(window.split_off(window.len().saturating_sub(WINDOW)))
    }
}
