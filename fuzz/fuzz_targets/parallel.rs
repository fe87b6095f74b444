//! Ordinary gzip in tiny chunks on several threads gives the bytes and the verdict of `seq`.
#![no_main]

use arbitrary::Arbitrary;
use flate2::{Compress, Compression, FlushCompress};
use pargz::Engine;
use pargz::fuzzing::{Trial, compare};
use pargz_fuzz::{Piece, content};

#[derive(Arbitrary, Debug)]
enum Part<'a> {
    Raw(&'a [u8]),
    Member {
        pieces: Vec<Piece<'a>>,
        level: u8,
        flush_every: u8,
        is_partial: bool,
    },
    /// All that came before, stored in a member.
    Nested,
    Flip(u16, u8),
    Cut(u16),
}

fn member(data: &[u8], level: u32, step: usize, flush: FlushCompress) -> Vec<u8> {
    let mut zlib = Compress::new(Compression::new(level), false);
    let mut file = b"\x1f\x8b\x08\0\0\0\0\0\0\x03".to_vec();
    file.reserve(2 * data.len() + 100);
    data.chunks(step).for_each(|part| _ = zlib.compress_vec(part, &mut file, flush));
    _ = zlib.compress_vec(&[], &mut file, FlushCompress::Finish);
    file.extend([crc32fast::hash(data), data.len() as u32].map(u32::to_le_bytes).concat());
    file
}

libfuzzer_sys::fuzz_target!(|input: ([bool; 3], u8, u16, Vec<Part<'_>>)| {
    let ([is_arena, can_seek, has_range], span, segment_len, parts) = input;
    let mut file: Vec<u8> = Vec::new();
    for part in parts.iter().take(6) {
        match *part {
            Part::Raw(bytes) => file.extend(bytes),
            Part::Member { ref pieces, level, flush_every, is_partial } => {
                let flush = if is_partial { FlushCompress::Partial } else { FlushCompress::Sync };
                file.extend(member(
                    &content(pieces, 50_000),
                    u32::from(level % 7),
                    64 << (flush_every % 10),
                    flush,
                ));
            }
            Part::Nested => file = member(&file, 0, 3000, FlushCompress::Sync),
            Part::Flip(at, bit) => {
                let at = usize::from(at) % file.len().max(1);
                file.get_mut(at).into_iter().for_each(|byte| *byte ^= 1 << (bit % 8));
            }
            Part::Cut(len) => file.truncate(len.into()),
        }
    }
    let trial = Trial {
        engine: if is_arena { Engine::Arena } else { Engine::Threads },
        span: 16 + 4 * usize::from(span) + file.len() / 100,
        segment_len: 500 + 4 * usize::from(segment_len),
        can_seek,
        wanted: if has_range { 100..u64::from(segment_len) + 100 } else { 0..u64::MAX },
        single_member: false,
    };
    compare(&file, &trial);
});
