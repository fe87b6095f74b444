mod stream;

use super::*;
use crate::codec::Alphabet::{Distance, Litlen, Precode};
use crate::codec::native::cpu::vector_cpus;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::io::Write;
use std::process::{Command, Stdio};
use stream::{PRECODE, Stream, lens};

/// The content, why it stopped, and for a whole stream the input used.
type Decoded = (Vec<u8>, Stop, Option<usize>);

/// Decodes with so much more input, or room for output, each time that it is asked for.
fn decode_in_steps<C: Cpu>(cpu: C, input: &[u8], input_step: usize, output_step: usize) -> Decoded {
    let mut decoder = Decoder::default();
    let mut output = vec![0x55; output_step];
    let mut read = 0;
    let mut filled = 0;
    loop {
        let step =
            decoder.decode_on(cpu, &input[read..input.len().min(read + input_step)], &mut output, filled);
        read += step.consumed;
        filled = step.filled;
        match step.stop {
            Stop::OutputFull => output.resize(filled + output_step, 0x55),
            Stop::NeedsInput | Stop::BetweenBlocks if read < input.len() => {}
            stop => return (output[..filled].to_vec(), stop, (stop == Stop::End).then_some(read)),
        }
    }
}

/// The one result of the fast and the careful path, however the buffers are split.
#[track_caller]
fn decoded(input: &[u8]) -> Decoded {
    let whole = decode_in_steps(Portable, input, 1 << 30, 1 << 20);
    for (input_step, output_step) in [(1, 1 << 20), (1 << 30, 1), (3, 7), (41, 700)] {
        assert!(
            decode_in_steps(Portable, input, input_step, output_step) == whole,
            "steps of {input_step} and {output_step}"
        );
    }
    assert!(vector_cpus().all(|cpu| decode_in_steps(cpu, input, 1 << 30, 1 << 20) == whole));
    whole
}

/// Whether zlib takes `input` for a whole stream; `None` without a Python to ask.
fn zlib_accepts(input: &[u8]) -> Option<bool> {
    let script = "import sys, zlib\ntry: zlib.decompress(sys.stdin.buffer.read(), -15); print('yes')\nexcept zlib.error: print('no')";
    let mut python = Command::new("python3")
        .args(["-c", script])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .ok()?;
    python.stdin.take()?.write_all(input).ok()?;
    let answer = python.wait_with_output().ok()?.stdout;
    (!answer.is_empty()).then(|| answer == b"yes\n")
}

/// With enough bytes after it for the fast loop to reach its end.
fn padded(stream: &Stream) -> Vec<u8> {
    [stream.bytes(), vec![0; 40]].concat()
}

#[track_caller]
fn assert_gives(stream: Stream, content: &[u8]) {
    assert!(decoded(&padded(&stream)) == (content.to_vec(), Stop::End, Some(stream.bytes().len())));
    assert_ne!(zlib_accepts(&stream.bytes()), Some(false));
}

fn start() -> Stream {
    Stream::default()
}

const A: usize = b'a' as usize;

#[test]
fn each_bad_stream_has_its_own_error() {
    let litlens = lens(258, &[(A, 1), (256, 2), (257, 2)]);
    let with_a = || start().fixed(true).litlen(A);
    let header = || start().counts(257, 1, &PRECODE);
    let precode = |used: &[(usize, u8)]| start().counts(257, 1, &lens(19, used).try_into().unwrap());
    let zeros = |stream: Stream, count: usize| stream.code(&PRECODE, 18).number(count - 11, 7);
    for (stream, error) in [
        (start().number(7, 3), DecodeError::ReservedBlockType),
        (start().stored(true, 1, 0xffff, b"a"), DecodeError::StoredLengthMismatch),
        (start().counts(287, 1, &PRECODE), DecodeError::TooManySymbols(Litlen)),
        (start().counts(257, 31, &PRECODE), DecodeError::TooManySymbols(Distance)),
        (precode(&[(0, 1), (1, 1), (2, 1)]), DecodeError::OverSubscribed(Precode)),
        (precode(&[(0, 1), (1, 2)]), DecodeError::Incomplete(Precode)),
        (precode(&[(0, 1)]), DecodeError::Incomplete(Precode)),
        (precode(&[]), DecodeError::Incomplete(Precode)),
        (header().code(&PRECODE, 16).number(0, 2), DecodeError::RepeatWithoutLength),
        (zeros(zeros(header(), 138), 121), DecodeError::RepeatPastEnd),
        (start().dynamic(&lens(257, &[(0, 1), (1, 1)]), &[1, 1]), DecodeError::NoEndOfBlock),
        (
            start().dynamic(&lens(257, &[(0, 1), (1, 1), (256, 15)]), &[1, 1]),
            DecodeError::OverSubscribed(Litlen),
        ),
        (start().dynamic(&lens(257, &[(0, 1), (256, 2)]), &[1, 1]), DecodeError::Incomplete(Litlen)),
        (start().dynamic(&lens(257, &[(256, 2)]), &[1, 1]), DecodeError::Incomplete(Litlen)),
        (start().dynamic(&litlens, &[1, 1, 1]), DecodeError::OverSubscribed(Distance)),
        (start().dynamic(&litlens, &[1, 2]), DecodeError::Incomplete(Distance)),
        (start().dynamic(&litlens, &[2]), DecodeError::Incomplete(Distance)),
        (start().dynamic(&lens(257, &[(256, 1)]), &[0]).number(1, 1), DecodeError::UnassignedCode(Litlen)),
        (
            start().dynamic(&litlens, &[1]).litlen(A).litlen(257).number(1, 1),
            DecodeError::UnassignedCode(Distance),
        ),
        (
            start().dynamic(&litlens, &[0]).litlen(A).litlen(257).number(0, 1),
            DecodeError::UnassignedCode(Distance),
        ),
        (with_a().litlen(286), DecodeError::ReservedSymbol(Litlen)),
        (with_a().litlen(287), DecodeError::ReservedSymbol(Litlen)),
        (with_a().litlen(257).distance(30), DecodeError::ReservedSymbol(Distance)),
        (with_a().litlen(257).distance(31), DecodeError::ReservedSymbol(Distance)),
        (with_a().copy(3, 2).end(), DecodeError::DistanceBeforeStart),
    ] {
        assert_eq!(decoded(&padded(&stream)).1, Stop::Invalid(error));
        assert_ne!(zlib_accepts(&padded(&stream)), Some(true), "{error}");
    }
}

#[test]
fn the_odd_codes_that_zlib_allows_are_allowed() {
    let litlens = lens(258, &[(A, 1), (256, 2), (257, 2)]);
    assert_gives(start().dynamic(&lens(257, &[(256, 1)]), &[0]).end(), b"");
    assert_gives(start().dynamic(&litlens, &[0]).litlen(A).end(), b"a");
    assert_gives(start().dynamic(&litlens, &[1]).litlen(A).copy(3, 1).end(), b"aaaa");
    // Length 258 by the symbol before its own.
    assert_gives(start().fixed(true).litlen(A).litlen(284).number(31, 5).distance(0).end(), &[b'a'; 259]);
}

#[test]
fn a_repeat_may_run_from_one_code_into_the_next() {
    let stream =
        start().counts(257, 2, &PRECODE).code(&PRECODE, 18).number(127, 7).code(&PRECODE, 18).number(106, 7);
    assert_gives(stream.code(&PRECODE, 1).code(&PRECODE, 16).number(0, 2).number(0b10, 2), &[255]);
}

#[test]
fn every_overlap_of_a_match_is_copied() {
    let mut content: Vec<u8> = Vec::new();
    let mut stream = start().fixed(true);
    for distance in 1..70 {
        for len in (3..70).chain([257, 258]) {
            for byte in (0..distance).map(|at| (at * 7 + len) as u8) {
                content.push(byte);
                stream = stream.litlen(byte.into());
            }
            (0..len).for_each(|_| content.push(content[content.len() - distance]));
            stream = stream.copy(len, distance);
        }
    }
    assert_gives(stream.end(), &content);
}

#[test]
fn the_longest_codes_and_the_longest_match_fit_one_refill() {
    let ladder = |symbols: [usize; 16]| symbols.into_iter().zip((1..=15).chain([15])).collect::<Vec<_>>();
    let litlens = lens(286, &ladder([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 256, 13, 284]));
    let distances = lens(30, &ladder([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 28, 29]));
    let mut content: Vec<u8> = (0..32768u32).map(|at| (at % 251) as u8).collect();
    let mut stream = start().stored(false, 32768, 32767, &content).dynamic(&litlens, &distances);
    for round in 0..300 {
        for byte in (0..round % 5).map(|at| (round / 5 + 10 * at) % 14) {
            content.push(byte as u8);
            stream = stream.litlen(byte);
        }
        (0..257).for_each(|_| content.push(content[content.len() - 32768]));
        stream = stream.copy(257, 32768);
    }
    assert_gives(stream.end(), &content);
}

#[test]
fn only_a_block_that_ends_on_a_byte_ends_between_blocks() {
    let block = || start().fixed(false).litlen(A).end();
    assert_eq!(decoded(&block().bytes()).1, Stop::NeedsInput);
    assert_eq!(decoded(&block().stored(false, 0, 0xffff, b"").bytes()).1, Stop::BetweenBlocks);
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1951), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_split_of_the_buffers_never_changes_the_result(
        words in proptest::collection::vec((0..40u8, 1..12usize), 0..2000), level in 0..10u8, flip: proptest::sample::Index, cut: proptest::sample::Index
    ) {
        let content: Vec<u8> = words.iter().flat_map(|&(byte, len)| (0..len).map(move |at| byte.wrapping_mul(at as u8) % (byte + 1))).collect();
        let mut stream = miniz_oxide::deflate::compress_to_vec(&content, level);
        prop_assert!(decoded(&stream) == (content.clone(), Stop::End, Some(stream.len())));
        let (start, stop, _) = decoded(&stream[..cut.index(stream.len())]);
        prop_assert!(content.starts_with(&start) && matches!(stop, Stop::NeedsInput | Stop::BetweenBlocks));

        let bit = flip.index(8 * stream.len());
        stream[bit / 8] ^= 1 << (bit % 8);
        if let (damaged, Stop::End, _) = decoded(&stream) {
            prop_assert!(miniz_oxide::inflate::decompress_to_vec(&stream).unwrap() == damaged);
        }
    }
}
