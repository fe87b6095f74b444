//! What frequent and rare flushes do to a stream.

use crate::support::*;
use flate2::{Compression, read, write::GzEncoder};
use pargz::{Archive, Codec, Encoder, Engine, Format, Options, Strategy};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};

fn log_lines(count: usize) -> Vec<Vec<u8>> {
    let line = |(index, number): (usize, u64)| {
        let client = number % 200;
        let time = number / 200 % 90;
        format!("10:{:02}:00 INFO request {index} from 10.0.0.{client} served in {time} ms\n", index / 600)
            .into_bytes()
    };
    numbers(1).take(count).enumerate().map(line).collect()
}

fn flush_each<W: Write>(mut writer: W, pieces: &[Vec<u8>]) -> W {
    pieces.iter().for_each(|piece| writer.write_all(piece).and_then(|()| writer.flush()).unwrap());
    writer
}

fn flushed(pieces: &[Vec<u8>], options: &Options) -> Vec<u8> {
    flush_each(Encoder::new(Vec::new(), options).unwrap(), pieces).finish().unwrap()
}

fn by_zlib(mut decoder: impl Read) -> Vec<u8> {
    let mut content = Vec::new();
    decoder.read_to_end(&mut content).unwrap();
    content
}

#[test]
fn a_log_that_is_flushed_line_by_line_is_about_as_small_as_by_zlib() {
    let lines = log_lines(5000);
    let theirs = flush_each(GzEncoder::new(Vec::new(), Compression::new(6)), &lines).finish().unwrap();
    for format in [Format::Gzip, Format::Zlib, Format::Raw, Format::Zip] {
        for codec in [Codec::Native, Codec::Miniz] {
            let ours = flushed(&lines, &Options::new().format(format).codec(codec));
            assert!(
                ours.len() <= theirs.len() * 11 / 10,
                "{format:?}, {codec:?}: {}, {}",
                ours.len(),
                theirs.len()
            );
        }
    }
}

#[test]
fn pieces_of_every_kind_and_size_decode_whatever_the_options() {
    let odd = [
        noise(65_535, 1),
        text(65_536, 2),
        noise(3, 3),
        vec![0; 60_000],
        text(1 << 21, 4),
        noise(900, 5),
        noise(900, 5),
    ];
    let pieces = [log_lines(50), odd.to_vec(), log_lines(3000), odd.to_vec()].concat();
    let content = pieces.concat();
    let plain = Options::new();
    let levels = [0, 1, 2, 6, 9].map(|level| plain.clone().level(level));
    let others = [
        plain.clone().codec(Codec::Miniz),
        plain.clone().strategy(Strategy::Rle),
        plain.clone().rsyncable(true),
    ];
    for options in levels.into_iter().chain(others) {
        let gzip = flushed(&pieces, &options);
        assert!(by_zlib(read::GzDecoder::new(&gzip[..])) == content, "{options:?}");
        assert!(readers().all(|reader| unpack(&gzip, &reader).unwrap() == content), "{options:?}");
        for engine in [Engine::Seq, Engine::Arena] {
            assert!(flushed(&pieces, &options.clone().engine(engine)) == gzip, "{options:?}");
        }
    }
    assert!(by_zlib(read::ZlibDecoder::new(&flushed(&pieces, &plain.format(Format::Zlib))[..])) == content);
}

#[test]
fn rare_flushes_keep_their_marks() {
    let pieces =
        [text(20, 1), text(9, 2), text(300_000, 3), text(5, 4), text(70_000, 5), text(70_000, 6), text(1, 7)];
    assert_eq!(marks(&flushed(&pieces, &Options::new())).len(), pieces.len());
}

#[test]
fn an_archive_of_frequent_flushes_has_its_length_and_can_be_read_anywhere() {
    let lines = log_lines(9000);
    let content = lines.concat();
    let gzip = flushed(&lines, &Options::new());
    let mut archive = Archive::new(Cursor::new(gzip), &Options::new()).unwrap();
    assert_eq!(archive.seek(SeekFrom::End(0)).unwrap(), content.len() as u64);
    for start in [400_000, 7, 150, 90_000] {
        let mut got = [0; 500];
        archive.seek(SeekFrom::Start(start as u64)).and_then(|_| archive.read_exact(&mut got)).unwrap();
        assert!(got == content[start..][..500]);
    }
}
