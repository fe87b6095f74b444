//! BGZF, zlib, zip, raw DEFLATE and `.Z`, through the library.

use crate::support::*;
use pargz::{Archive, Codec, Encoder, ErrorKind, Format, Header, Options, Strategy};
use proptest::prelude::{any, prop, proptest};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};

/// By flate2, which shares no code with us.
fn by_another(format: Format, packed: &[u8]) -> Vec<u8> {
    let mut reader: Box<dyn Read> = match format {
        Format::Zlib => Box::new(flate2::read::ZlibDecoder::new(packed)),
        Format::Raw => Box::new(flate2::read::DeflateDecoder::new(packed)),
        Format::Zip => Box::new(flate2::read::DeflateDecoder::new(&packed[31..])),
        _ => Box::new(flate2::read::MultiGzDecoder::new(packed)),
    };
    let mut content = Vec::new();
    reader.read_to_end(&mut content).unwrap();
    content
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_format_has_the_same_bytes_however_it_is_written_and_comes_back(
        format in prop::sample::select(&FORMATS[..]),
        strategy in prop::sample::select(&[Strategy::Matches, Strategy::Rle, Strategy::Huffman][..]),
        codec in prop::sample::select(&CODECS[..]),
        (rsyncable, level, block_size) in (any::<bool>(), 0..=9u32, 1024..150_000usize),
        (len, piece) in (prop::sample::select(&[0, 1, 5000, 65_280, 65_281, 200_000][..]), 1..70_000usize),
    ) {
        let data = [text(len / 2, 1), vec![7; len / 4], noise(len - len / 2 - len / 4, 2)].concat();
        let options = Options::new().format(format).strategy(strategy).codec(codec).level(level);
        let options = options.rsyncable(rsyncable).block_size(block_size).threads(3);
        let packed = pack(&data, &options);
        assert!(by_another(format, &packed) == data);
        for engine in ENGINES {
            let options = options.clone().engine(engine);
            let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
            let mut trickled = Vec::new();
            data.chunks(piece).for_each(|part| encoder.write_all(part).unwrap());
            let summary = pargz::compress(Trickle(&data, piece), &mut trickled, &options).unwrap();
            assert!(encoder.finish().unwrap() == packed && trickled == packed);
            assert_eq!((summary.uncompressed, summary.compressed), (len as u64, packed.len() as u64));
            let reader = if format == Format::Raw { options } else { Options::new().engine(engine) };
            let mut back = Vec::new();
            pargz::decompress(Trickle(&packed, piece), &mut back, &reader).unwrap();
            assert!(back == data);
        }
    }
}

#[test]
fn long_streams_are_decoded_on_the_workers_checked_and_sought_in() {
    let data = text(6 << 20, 3);
    for format in [Format::Zlib, Format::Zip, Format::Raw] {
        let mut packed = pack(&data, &Options::new().format(format).level(1));
        for reader in readers().map(|reader| reader.format(format)) {
            assert!(pargz::decompress_to_vec(&packed, usize::MAX, &reader).unwrap() == data);
        }
        let mut archive = Archive::new(Cursor::new(&packed), &Options::new().format(format)).unwrap();
        archive.seek(SeekFrom::End(-9)).unwrap();
        assert_eq!(std::io::read_to_string(archive).unwrap().as_bytes(), &data[data.len() - 9..]);
        if format == Format::Zlib {
            *packed.last_mut().unwrap() ^= 1;
            assert!(
                readers()
                    .all(|reader| unpack(&packed, &reader).unwrap_err().to_string().contains("Adler-32"))
            );
        }
    }
}

#[test]
fn no_cut_passes_and_no_flipped_bit_changes_the_content_unnoticed() {
    let data = text(600, 4);
    let reader = Options::new();
    for format in [Format::Zlib, Format::Zip] {
        let packed = pack(&data, &Options::new().format(format));
        for at in 0..packed.len() {
            assert!(unpack(&packed[..at], &reader).is_err(), "{format:?} cut at {at}");
            let mut flipped = packed.clone();
            flipped[at] ^= 1 << (at % 8);
            assert!(unpack(&flipped, &reader).ok().is_none_or(|back| back == data), "{format:?} at {at}");
        }
        let followed = [&packed[..], b"more"].concat();
        assert_eq!(unpack(&followed, &reader).unwrap_err().kind(), ErrorKind::TrailingData);
        assert!(unpack(&packed.repeat(2), &reader).unwrap() == data.repeat(2));
    }
}

#[test]
fn bgzf_has_the_layout_of_the_specification() {
    let packed = pack(&[noise(200_000, 5), text(2 << 20, 5)].concat(), &Options::new().format(Format::Bgzf));
    let mut rest = &packed[..];
    let mut lens = Vec::new();
    while !rest.is_empty() {
        assert_eq!(rest[..16], *b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0");
        let member = rest.split_off(..usize::from(u16::from_le_bytes([rest[16], rest[17]])) + 1).unwrap();
        lens.push(u32::from_le_bytes(*member.last_chunk().unwrap()));
    }
    assert_eq!(lens, [&[65_280; 35][..], &[12_352, 0]].concat());
    assert!(packed.ends_with(b"\x1b\0\x03\0\0\0\0\0\0\0\0\0"));
}

#[test]
fn headers_tell_the_level() {
    let start = |format: Format, level: u32| pack(b"x", &Options::new().format(format).level(level));
    assert_eq!([0, 1, 2, 8, 9, 12].map(|level| start(Format::Gzip, level)[8]), [0, 4, 0, 0, 2, 2]);
    assert_eq!([1, 2, 6, 9].map(|level| start(Format::Zlib, level)[1]), [0x01, 0x5e, 0x9c, 0xda]);
}

#[test]
fn a_zip_keeps_the_name_and_time_and_other_formats_refuse_them() {
    let options = Options::new().header(Header::new().with_name("é.txt").with_mtime(1_700_000_001));
    let packed = pack(b"text", &options.clone().format(Format::Zip));
    let mut decoder = pargz::Decoder::new(&packed[..], &options).unwrap();
    let header = decoder.header().unwrap();
    assert_eq!((header.name(), header.mtime()), (Some("é.txt".as_bytes()), 1_700_000_001));
    for format in [Format::Bgzf, Format::Zlib, Format::Raw] {
        let refusal = pargz::compress_to_vec(b"", &options.clone().format(format)).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::InvalidOption);
    }
}

#[test]
fn strategies_find_only_what_they_say() {
    let repeats = noise(500, 6).repeat(200);
    let runs = noise(500, 6).iter().flat_map(|&byte| [byte; 200]).collect::<Vec<u8>>();
    for codec in [Codec::Native, Codec::Miniz] {
        let shrinks = |strategy: Strategy| {
            [&repeats, &runs].map(|data| {
                pack(data, &Options::new().level(1).codec(codec).strategy(strategy)).len() < 50_000
            })
        };
        assert_eq!(
            [Strategy::Matches, Strategy::Rle, Strategy::Huffman].map(shrinks),
            [[true, true], [false, true], [false, false]]
        );
    }
}

/// A `.Z` file of nine-bit codes.
fn lzw(flags: u8, codes: &[u16]) -> Vec<u8> {
    let bits: Vec<u8> =
        codes.iter().flat_map(|code| (0..9).map(move |bit| (code >> bit & 1) as u8)).collect();
    let bytes = bits.chunks(8).map(|byte| byte.iter().rev().fold(0, |all, bit| all << 1 | bit));
    [0x1f, 0x9d, flags].into_iter().chain(bytes).collect()
}

#[test]
fn lzw_follows_the_rules_of_compress() {
    let decoded = |flags: u8, codes: &[u16]| {
        unpack(&lzw(flags, codes), &Options::new())
            .map(|bytes| String::from_utf8(bytes).unwrap())
            .map_err(|error| error.kind())
    };
    assert_eq!(decoded(0x90, &[]), Ok(String::new()));
    // Each code is the one that it defines, and the last is longer than a word.
    assert_eq!(decoded(0x90, &[97, 257, 258, 259, 260, 261, 262, 263, 264, 265]), Ok("a".repeat(55)));
    // Where the table cannot be cleared, 256 is the first free code.
    assert_eq!(decoded(0x10, &[97, 98, 256]), Ok("abab".into()));
    // After a clear, the rest of its group of eight is padding.
    assert_eq!(decoded(0x90, &[97, 98, 256, 1, 1, 1, 1, 1, 99, 100, 257]), Ok("abcdcd".into()));
    for (flags, codes) in
        [(0x90, &[257][..]), (0x90, &[97, 258]), (0x91, &[97]), (0x88, &[97]), (0xb0, &[97])]
    {
        assert_eq!(decoded(flags, codes), Err(ErrorKind::Damaged));
    }
    assert_eq!(unpack(&lzw(0x90, &[97])[..4], &Options::new()).unwrap_err().kind(), ErrorKind::Truncated);
}

#[test]
fn lzw_that_is_padded_with_zeros_is_whole() {
    for codes in 1..9 {
        for padding in 1..12 {
            let padded = [lzw(0x90, &vec![97; codes]), vec![0; padding]].concat();
            // As in gzip, zeros that make up a code give a zero byte.
            let zeros = (8 * (padded.len() - 3)) / 9 - codes;
            assert_eq!(
                unpack(&padded, &Options::new()).unwrap(),
                [vec![b'a'; codes], vec![0; zeros]].concat()
            );
        }
    }
}
