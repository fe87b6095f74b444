use super::chores::{Chore, Outcome, Owner, Workshop};
use super::{Board, Crossing, Permit, Run, Segment, Sizing, Surroundings, Tape, TapeReader};
use crate::codec::{Codec, Decoder, Stop};
use crate::io::BufferPool;
use crate::pipeline::ParallelLimits;
use crate::pipeline::comparison::{Trial, compare};
use crate::{Engine, Options};
use flate2::{Compress, Compression, FlushCompress};
use miniz_oxide::deflate::core::{CompressorOxide, TDEFLFlush, compress, deflate_flags};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use std::cell::RefCell;

/// The length of the header that `member` writes, but for BGZF.
const HEADER_LEN: u64 = 15;

#[derive(Clone, Copy, Debug)]
enum Content {
    Text,
    Noise,
    Runs,
    Gzip,
}

#[derive(Clone, Copy, Debug)]
enum Writer {
    /// At this level, with a block ended in this way after so many bytes.
    Zlib(u32, FlushCompress, usize),
    FixedBlocks,
    OneHugeBlock,
    Marked,
    Bgzf,
}

fn content(kind: Content, len: usize, seed: u64) -> Vec<u8> {
    let step = |state: &u64| Some(state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407));
    let numbers = std::iter::successors(Some(seed), step).skip(2).map(|state| (state >> 33) as usize);
    let word = |number: usize| {
        (0..2 + number % 7).map(move |at| b'a' + ((number * 31 + at * at * number) % 23) as u8)
    };
    match kind {
        Content::Text => {
            numbers.flat_map(|number| word((number % 900).min(number / 900 % 900))).take(len).collect()
        }
        Content::Noise => numbers.map(|number| number as u8).take(len / 4).collect(),
        Content::Runs => {
            numbers.flat_map(|number| vec![number as u8 % 3; number % 5000]).take(4 * len).collect()
        }
        Content::Gzip => {
            member(&content(Content::Text, len, seed), Writer::Zlib(6, FlushCompress::Sync, 3000))
        }
    }
}

fn member(data: &[u8], writer: Writer) -> Vec<u8> {
    let mut body = Vec::with_capacity(2 * data.len() + 1000);
    match writer {
        Writer::Marked => return crate::compress_to_vec(data, &Options::new().block_size(9000)).unwrap(),
        Writer::Zlib(level, flush, every) => {
            let mut zlib = Compress::new(Compression::new(level), false);
            data.chunks(every).for_each(|part| _ = zlib.compress_vec(part, &mut body, flush).unwrap());
            zlib.compress_vec(&[], &mut body, FlushCompress::Finish).unwrap();
        }
        Writer::FixedBlocks => {
            body.resize(body.capacity(), 0);
            let mut miniz = CompressorOxide::new(deflate_flags::TDEFL_FORCE_ALL_STATIC_BLOCKS | 8);
            let len = compress(&mut miniz, data, &mut body, TDEFLFlush::Finish).2;
            body.truncate(len);
        }
        Writer::OneHugeBlock | Writer::Bgzf => body = miniz_oxide::deflate::compress_to_vec(data, 9),
    }
    let header: Vec<u8> = match writer {
        Writer::Bgzf => {
            [&b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"[..], &((body.len() + 25) as u16).to_le_bytes()]
                .concat()
        }
        _ => b"\x1f\x8b\x08\x08\0\0\0\0\0\x03name\0".into(),
    };
    [header, body, crate::container::Trailer::of(data).encode().into()].concat()
}

fn files() -> impl Strategy<Value = Vec<u8>> {
    let flushes = select(&[FlushCompress::None, FlushCompress::Sync, FlushCompress::Partial][..]);
    let zlib = (select(&[0, 2, 6, 6, 6][..]), flushes, select(&[60, 700, 5000, 40_000][..]));
    let writer = prop_oneof![
        6 => zlib.prop_map(|(level, flush, every)| Writer::Zlib(level, flush, every)),
        2 => select(&[Writer::FixedBlocks, Writer::OneHugeBlock, Writer::Marked, Writer::Bgzf][..]),
    ];
    let kind = select(
        &[Content::Text, Content::Text, Content::Text, Content::Noise, Content::Runs, Content::Gzip][..],
    );
    let members = (kind, prop_oneof![0..300usize, 0..150_000usize], any::<u64>(), writer, 1..20usize)
        .prop_map(|(kind, len, seed, writer, copies)| {
            member(&content(kind, len, seed), writer).repeat(if len < 300 { copies } else { 1 })
        });
    (
        prop::collection::vec(members, 1..5),
        select(vec![&b""[..], b"", b"", b"\0\0\0", b"garbage", b"\x1f\x8b"]),
    )
        .prop_map(|(members, tail)| [members.concat(), tail.into()].concat())
}

fn trials() -> impl Strategy<Value = Trial> {
    let wanted = prop_oneof![3 => Just(0..u64::MAX), 1 => (0..200_000u64, 0..50_000u64).prop_map(|(start, len)| start..start + len)];
    let sizes = (prop_oneof![20..400usize, 400..9000usize], prop_oneof![300..5000usize, 5000..400_000usize]);
    (select(&[Engine::Threads, Engine::Arena][..]), sizes, any::<bool>(), wanted, prop::bool::weighted(0.1))
        .prop_map(|(engine, (span, segment_len), can_seek, wanted, single_member)| Trial {
            engine,
            span,
            segment_len,
            can_seek,
            wanted,
            single_member,
        })
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1952), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn a_sound_file_is_read_as_in_order(file in files(), trial in trials()) {
        compare(&file, &trial);
    }

    #[test]
    fn a_cut_file_is_read_as_in_order(file in files(), trial in trials(), cut: Index) {
        compare(&file[..cut.index(file.len())], &trial);
    }

    #[test]
    fn a_damaged_file_is_read_as_in_order(mut file in files(), trial in trials(), flip: Index) {
        let bit = flip.index(8 * file.len());
        file[bit / 8] ^= 1 << (bit % 8);
        compare(&file, &trial);
    }
}

fn usual_trial(span: usize) -> Trial {
    let wanted = 0..u64::MAX;
    Trial {
        engine: Engine::Threads,
        span,
        segment_len: 1 << 20,
        can_seek: true,
        wanted,
        single_member: false,
    }
}

#[test]
fn a_guess_may_not_reach_before_the_start_of_its_member() {
    let data = content(Content::Text, 30_000, 2);
    let mut zlib = Compress::new(Compression::new(6), false);
    let mut pieces = data.chunks(1000).map(|part| {
        let mut piece = Vec::with_capacity(2000);
        zlib.compress_vec(part, &mut piece, FlushCompress::Sync).map(|_| piece).unwrap()
    });
    let first = pieces.next().unwrap();
    // The later blocks refer to those that are left out.
    let body = [first.repeat(3), pieces.skip(9).flatten().collect()].concat();
    let file = [&member(&data, Writer::FixedBlocks)[..], b"\x1f\x8b\x08\0\0\0\0\0\0\x03", &body].concat();
    (300..1500).step_by(37).for_each(|span| compare(&file, &usual_trial(span)));
}

#[test]
fn the_search_finds_real_blocks_of_both_kinds() {
    for level in [0, 6] {
        let file =
            member(&content(Content::Text, 600_000, 3), Writer::Zlib(level, FlushCompress::None, 1 << 20));
        for from in (100..file.len() / 2).step_by(9973) {
            let (at, block_start) = Decoder::new(Codec::Native).search(&file, from..file.len()).unwrap();
            let mut decoder = Decoder::new(Codec::Native);
            assert_eq!(decoder.decode(&file[15..at], &mut vec![0; 600_000], 0).stop, Stop::NeedsInput);
            assert!(decoder.is_at(block_start));
        }
    }
}

/// What one thread sees that does the chores of four workers, in an order that `seed` chooses.
struct Played {
    content: Vec<u8>,
    links: usize,
    /// The content that the lead has had to decode for itself.
    by_lead: usize,
}

fn play(file: &[u8], segment_len: usize, seed: usize) -> Played {
    let limits = ParallelLimits { max_span: u64::MAX, ..ParallelLimits::tiny(500, segment_len) };
    let sizing = Sizing::new(limits, 4, 2.0, true).unwrap();
    let buffers = BufferPool::default();
    let mut input = buffers.take(file.len()).unwrap();
    input.copy_from_slice(file);
    let reader = TapeReader::new(&buffers).unwrap();
    let around =
        Surroundings { tape: Tape::default(), crossing: Crossing::Unsized, lists_boundaries: false, buffers };
    around.tape.push(0, input.into());
    let workshop =
        Workshop { around, sizing, large_buffers: BufferPool::default(), empty_sums: Default::default() };
    let permits = Permit::default();
    let segment = Segment::new(workshop.segment_memory().unwrap(), permits.clone(), HEADER_LEN, Some(&[]));
    let mut board =
        Board::new(Run::new(Decoder::new(Codec::Native), reader, segment, 2.0), 0, permits, sizing, None);
    board.outlook.input_end = file.len() as u64;
    board.is_input_over = true;
    board.raw_limit = u64::MAX;

    let board = RefCell::new(board);
    let mut played = Played { content: Vec::new(), links: 0, by_lead: 0 };
    let mut taken: Vec<Chore> = Vec::new();
    for turn in seed.. {
        taken.extend(std::iter::from_fn(|| board.borrow_mut().take_chore()).take(4 - taken.len()));
        if taken.is_empty() {
            break;
        }
        let chore = taken.remove(turn * turn / 7 % taken.len());
        let len_before =
            if let Chore::Decode { run, permit: None, .. } = &chore { run.open.len() } else { 0 };
        let outcome = workshop.perform(chore, |owner, run| board.borrow_mut().report(owner, run));
        match &outcome {
            Outcome::Linked { is_kept: true, .. } => played.links += 1,
            Outcome::Parked(Owner::Lead, lead) => played.by_lead += lead.open.len() - len_before,
            _ => {}
        }
        board.borrow_mut().record(outcome);
        while let Some(content) = board.borrow_mut().take_content() {
            played.content.extend(&*content.bytes);
        }
    }
    assert!(board.borrow_mut().take_remainder().is_some(), "no chore is left, but the lead has not ended");
    played
}

#[test]
fn guesses_do_most_of_the_work_in_any_order_and_however_the_expansion_changes() {
    let kinds = [Content::Text, Content::Noise, Content::Text, Content::Gzip, Content::Text];
    let data: Vec<u8> =
        kinds.into_iter().zip(1..).flat_map(|(kind, seed)| content(kind, 400_000, seed)).collect();
    let file = member(&data, Writer::Zlib(6, FlushCompress::Sync, 4000));
    for seed in 0..12 {
        let played = play(&file, 40_000, seed);
        assert!(played.content == data);
        assert!(
            played.links > 10 && played.by_lead < data.len() * 2 / 3,
            "{} {}",
            played.links,
            played.by_lead
        );
    }
}
