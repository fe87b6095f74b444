use super::*;
use crate::codec::native::cpu::vector_cpus;
use crate::codec::native::format::{END_OF_BLOCK, MAX_MATCH};
use crate::codec::{WINDOW, bound};
use miniz_oxide::inflate::decompress_to_vec;
use proptest::prelude::*;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed};

fn random(len: usize, seed: u64, mask: u8) -> Vec<u8> {
    let states = std::iter::successors(Some(seed), |state| {
        Some(state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407))
    });
    states.skip(1).take(len).map(|state| (state >> 56) as u8 & mask).collect()
}

fn encode_with<C: Cpu>(encoder: &mut Encoder, cpu: C, level: u32, input: &[u8]) -> Vec<u8> {
    let mut output = vec![0xaa; 2 * bound(input.len())];
    let len =
        encoder.encode_on(cpu, tuning(level), input, &mut output, Ending::Final, &mut |_| Some(())).unwrap();
    output[..len].to_vec()
}

/// The stream of a fresh, portable encoder, checked by miniz_oxide.
fn encoded(level: u32, input: &[u8]) -> Vec<u8> {
    let stream = encode_with(&mut Encoder::default(), Portable, level, input);
    assert!(decompress_to_vec(&stream).unwrap() == input, "level {level}");
    stream
}

/// Stretches of every kind of data, and copies of earlier ones from near and far.
fn content() -> impl Strategy<Value = Vec<u8>> {
    let len = prop_oneof![0..12usize, 250..270usize, 0..3000usize, 0..50_000usize];
    let distance = prop_oneof![1..5usize, 1..3000usize, WINDOW - 2..WINDOW + 3];
    let piece = (
        len,
        proptest::option::of(distance),
        any::<u64>(),
        proptest::sample::select(vec![0, 1, 3, 0x1f, 0x7f, 0xff]),
    );
    proptest::collection::vec(piece, 0..14).prop_map(|pieces| {
        let mut data = Vec::new();
        for (len, distance, seed, mask) in pieces {
            match distance.filter(|&distance| distance <= data.len()) {
                Some(distance) => (0..len).for_each(|_| data.push(data[data.len() - distance])),
                None => data.extend(random(len, seed, mask)),
            }
        }
        data
    })
}

proptest! {
    #![proptest_config(Config { cases: 80, rng_seed: RngSeed::Fixed(1951), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_reused_vector_encoder_writes_the_bytes_of_a_fresh_portable_one(before in content(), input in content()) {
        let mut reused = Encoder::default();
        for level in 1..=9 {
            encode_with(&mut reused, Portable, 10 - level, &before);
            let fresh = encoded(level, &input);
            prop_assert!(encode_with(&mut reused, Portable, level, &input) == fresh, "level {}", level);
            prop_assert!(vector_cpus().all(|cpu| encode_with(&mut reused, cpu, level, &input) == fresh), "level {}", level);
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(1951), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_searching_levels_depend_on_neither_the_processor_nor_earlier_input(before in content(), input in content(), level in 10..=12u32) {
        let mut reused = Encoder::default();
        let fresh = encoded(level, &input);
        encode_with(&mut reused, Portable, 10, &before);
        prop_assert!(encode_with(&mut reused, Portable, level, &input) == fresh);
        prop_assert!(vector_cpus().all(|cpu| encode_with(&mut reused, cpu, level, &input) == fresh));
    }
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(1951), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_lanes_depend_on_neither_the_processor_nor_earlier_input(pieces in proptest::collection::vec(content(), 1..9), extra in 0..40usize) {
        let mut input = pieces.concat();
        input.extend(prose((lanes::SHORTEST_INPUT + extra).saturating_sub(input.len())));
        let mut reused = Encoder::default();
        let fresh = encoded(1, &input);
        encode_with(&mut reused, Portable, 1, &[&input[777..], &input[..777]].concat());
        prop_assert!(encode_with(&mut reused, Portable, 1, &input) == fresh);
        prop_assert!(vector_cpus().all(|cpu| encode_with(&mut reused, cpu, 1, &input) == fresh));
    }
}

#[test]
fn the_lanes_take_input_of_several_rounds() {
    let input = [prose(1_200_000), random(500_000, 12, 0xff), random(500_000, 13, 0x3f)].concat();
    assert!(encoded(1, &input).len() < 1_200_000 / 2 + 500_000 + 500_000 * 77 / 100);
}

#[test]
fn the_lanes_search_again_where_noise_repeats() {
    let noise = random(100_000, 14, 0xff);
    let repeated = random(20_000, 15, 0xff).repeat(8);
    let quarter = [noise, repeated].concat();
    assert!(encoded(1, &quarter.repeat(4)).len() < 4 * 140_000);
}

#[test]
fn the_lanes_go_on_with_a_match_that_the_format_cut_off() {
    let input = prose(3000).repeat(200);
    assert!(encoded(1, &input).len() < 2000 + input.len() / MAX_MATCH * 2);
}

/// Words of a made-up language, the common ones more often.
fn prose(len: usize) -> Vec<u8> {
    let picks = random(len, 7, 0xff);
    let word = |pair: &[u8]| {
        let number = u64::from(pair[0].min(pair[1])) * u64::from(pair[1] % 4 + 1);
        random(2 + number as usize % 7, number, 0x0f).into_iter().map(|letter| b'a' + letter).chain([b' '])
    };
    picks.chunks_exact(2).flat_map(word).take(len).collect()
}

#[test]
fn each_searching_level_beats_those_below_it() {
    let sizes = [9, 10, 11, 12].map(|level| encoded(level, &prose(60_000)).len());
    assert!(sizes[1] < sizes[0] * 99 / 100 && sizes.is_sorted_by(|a, b| a >= b), "{sizes:?}");
}

#[test]
fn matches_and_blocks_carry_on_from_one_span_into_the_next() {
    let input = random(5000, 8, 0xff).repeat(130);
    assert!(
        input.len() > 2 * SEARCHES[0].span && encoded(10, &input).len() < 5000 + input.len() / MAX_MATCH * 2
    );
}

#[test]
fn two_letters_take_little_over_a_bit_each() {
    let input = random(100_000, 9, 1);
    let bits = [9, 10].map(|level| encoded(level, &input).len() * 800 / input.len());
    assert!(bits[0] <= 130 && bits[1] <= 120, "{bits:?}");
}

#[test]
fn dna_takes_little_more_than_its_letters_alone_and_least_at_level_10() {
    let lines = random(60_000, 16, 3)
        .chunks(60)
        .map(|line| line.iter().map(|&pick| b"ACGT"[usize::from(pick)]).collect())
        .collect::<Vec<Vec<u8>>>();
    let input = lines.join(&b'\n');
    let sizes = [2, 6, 9, 10].map(|level| encoded(level, &input).len());
    assert!(sizes.iter().all(|&size| size < input.len() * 285 / 1000) && sizes[3] <= sizes[2], "{sizes:?}");
}

#[test]
fn text_after_base64_is_searched_in_full_again() {
    let base64: Vec<u8> = random(100_000, 17, 0x3f).iter().map(|pick| b'A' + pick).collect();
    let apart = encoded(6, &base64).len() + encoded(6, &prose(100_000)).len();
    let together = encoded(6, &[base64, prose(100_000)].concat()).len();
    assert!(together < apart + apart / 50, "{together}, {apart}");
}

#[test]
fn an_input_of_one_byte_value_round_trips_at_any_length() {
    for len in LONG_RUN - 1..LONG_RUN + MAX_MATCH + 3 {
        assert!(encoded(6, &vec![9; len]).len() < 45);
        encoded(6, &[vec![9; len], vec![8]].concat());
    }
}

/// Any processor must write these very bytes. The sums change whenever the encoder does.
#[test]
fn the_bytes_are_those_that_x86_writes() {
    let input = [prose(40_000), random(9000, 10, 0xff), vec![0; 3000], random(9000, 11, 3)].concat();
    let sum = |level: u32| {
        let mut output = vec![0; bound(input.len())];
        let len = Encoder::default()
            .encode(tuning(level), &input, &mut output, Ending::Final, &mut |_| Some(()))
            .unwrap();
        crc32fast::hash(&output[..len])
    };
    assert_eq!(
        [1, 3, 6, 9, 10, 11, 12].map(sum),
        [514254646, 234508231, 1434140145, 1175644027, 1676948661, 166296937, 3558503415]
    );
    assert_eq!(
        crc32fast::hash(&encode_with(&mut Encoder::default(), Portable, 1, &input.repeat(9))),
        176527077
    );
}

#[test]
fn every_short_length_round_trips() {
    for len in 0..600 {
        for mask in [0, 1] {
            [1, 2, 6, 9, 10].into_iter().for_each(|level| _ = encoded(level, &random(len, 1, mask)));
        }
    }
}

#[test]
fn the_longest_distance_is_used_and_no_longer() {
    for level in 1..=11 {
        let [near, far] =
            [WINDOW, WINDOW + 1].map(|period| encoded(level, &random(period, 2, 0xff).repeat(4)).len());
        assert!(near < WINDOW + WINDOW / 4 && far > 4 * WINDOW, "level {level}: {near}, {far}");
    }
}

#[test]
fn a_run_is_made_of_the_longest_matches() {
    for level in 1..=9 {
        // Two bits a match: only length 258 has a symbol without extra bits.
        assert!(
            encoded(level, &vec![7; 4000 * MAX_MATCH]).len() < if level == 1 { 4600 } else { 1100 },
            "level {level}"
        );
    }
}

#[test]
fn each_form_of_block_is_chosen_where_it_is_smallest() {
    let form = |input: &[u8]| encoded(6, input)[0] >> 1 & 3;
    assert_eq!([form(&random(999, 3, 0xff)), form(b"short"), form(&random(999, 3, 3))], [0, 1, 2]);
}

#[test]
fn a_block_ends_where_the_statistics_change() {
    let halves = [random(20_000, 4, 0x1f), random(20_000, 5, 0x1f).iter().map(|byte| byte + 100).collect()];
    // One code for both would take six bits a byte.
    assert!(encoded(6, &halves.concat()).len() < 40_000 * 53 / 80);
}

#[test]
fn codes_at_the_length_limit_are_written_and_read() {
    // With end-of-block, the counts are Fibonacci's numbers, and the tree is 20 deep.
    let counts = std::iter::successors(Some((1, 2)), |&(a, b)| Some((b, a + b))).map(|(count, _)| count);
    let input: Vec<u8> = counts.zip(0..20).flat_map(|(count, byte)| vec![byte; count]).collect();
    let literals: Vec<u32> = input.iter().map(|&byte| byte.into()).collect();
    let mut counts = tokens::count(&literals);
    let mut output = vec![0; bound(input.len())];
    let mut out = BitWriter::new(&mut output);
    block::write(Portable, &mut out, &literals, &counts, &input, true).unwrap();
    let len = out.align();
    assert_eq!(decompress_to_vec(&output[..len]).unwrap(), input);

    let mut lens = [0; 257];
    counts[END_OF_BLOCK] = 1;
    huffman::build_lens(&counts[..257], 15, &mut lens);
    assert_eq!(lens[0], 15);
}

#[test]
fn an_output_that_is_too_small_is_declined() {
    let input = random(5000, 6, 0x3f);
    let needed = encoded(6, &input).len();
    for capacity in [0, 7, needed / 2, needed - 1] {
        assert_eq!(
            Encoder::default()
                .encode(tuning(6), &input, &mut vec![0; capacity], Ending::Final, &mut |_| Some(())),
            None
        );
    }
}

fn tuning(level: u32) -> Tuning {
    Tuning { codec: crate::Codec::Native, level, strategy: crate::Strategy::Matches }
}
