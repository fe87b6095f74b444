//! Our archives with structured damage, forged marks included.
#![no_main]

use arbitrary::Arbitrary;
use pargz::fuzzing::Mark;
use pargz_fuzz::{Piece, Setup, content, read_every_way};

#[derive(Arbitrary, Debug)]
enum Damage<'a> {
    Flip {
        at: u16,
        bit: u8,
    },
    Splice {
        at: u16,
        removed: u16,
        inserted: &'a [u8],
    },
    Copy {
        from: u16,
        len: u16,
        to: u16,
    },
    /// A valid mark with other fields.
    Forge {
        which: u8,
        number: i8,
        raw_len: i16,
        packed_len: i16,
        crc: u8,
    },
}

fn apply(damage: &Damage<'_>, file: &mut Vec<u8>) {
    let end = file.len();
    let place = |at: u16| usize::from(at) % end;
    let span = |at: u16, len: u16| place(at)..end.min(place(at) + usize::from(len));
    match *damage {
        _ if end == 0 => {}
        Damage::Flip { at, bit } => file[place(at)] ^= 1 << (bit % 8),
        Damage::Splice { at, removed, inserted } => {
            _ = file.splice(span(at, removed), inserted.iter().copied())
        }
        Damage::Copy { from, len, to } => {
            _ = file.splice(place(to)..place(to), file[span(from, len)].to_vec())
        }
        Damage::Forge { which, number, raw_len, packed_len, crc } => {
            if let Some((at, mark)) =
                (0..end).filter_map(|at| Some((at, Mark::decode(&file[at..])?))).nth(usize::from(which % 8))
            {
                let forged = Mark {
                    is_linked: mark.is_linked,
                    number: mark.number.wrapping_add_signed(number.into()),
                    raw_len: mark.raw_len.wrapping_add_signed(raw_len.into()),
                    packed_len: mark.packed_len.wrapping_add_signed(packed_len.into()),
                    crc: mark.crc ^ u32::from(crc),
                };
                file[at..][..Mark::LEN].copy_from_slice(&forged.encode());
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: (Setup, u8, Vec<Piece<'_>>, Vec<Damage<'_>>)| {
    let (setup, read_size, pieces, damages) = input;
    let mut file = Vec::new();
    pargz::compress(&content(&pieces, 6000)[..], &mut file, &setup.options().block_size(1024)).unwrap();
    damages.iter().take(4).for_each(|damage| apply(damage, &mut file));
    read_every_way(&file, &setup.options(), read_size);
});
