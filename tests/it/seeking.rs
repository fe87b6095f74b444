//! What a seek costs, in bytes read, and what an index does to it.

use crate::support::*;
use pargz::frontend::{Decompression, Seekable, WriterSink};
use pargz::{Archive, Format, Options};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

struct Counted<'a> {
    file: Cursor<&'a [u8]>,
    bytes_read: usize,
}

fn counted(file: &[u8]) -> Counted<'_> {
    Counted { file: Cursor::new(file), bytes_read: 0 }
}

impl Read for Counted<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.file.read(into).inspect(|len| self.bytes_read += len)
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

const LEN: usize = 12 << 20;

/// One fixed block of literals, in which no index can have a point.
fn one_giant_block(data: &[u8]) -> Vec<u8> {
    let codes = data.iter().map(|&byte| (0x30 + byte).reverse_bits());
    let mut body = vec![0b011];
    for code in codes {
        *body.last_mut().unwrap() |= code << 3;
        body.push(code >> 5);
    }
    [&plain(b"")[..10], &body, &[0], &trailer(data)].concat()
}

fn joined(data: &[u8]) -> Vec<u8> {
    let (ours, rest) = data.split_at(LEN / 6);
    let (members, rest) = rest.split_at(LEN / 6);
    [pack_blocks(ours, 256 << 10), bgzf(members, 60_000), plain(rest)].concat()
}

fn assert_cheap_reads(archive: &mut Archive<Counted>, data: &[u8], most: usize) {
    for offset in [LEN - 100, LEN * 3 / 4, 17, LEN / 2, LEN / 4, LEN * 7 / 8] {
        archive.get_mut().bytes_read = 0;
        let mut found = [0; 100];
        archive.seek(SeekFrom::Start(offset as u64)).unwrap();
        archive.read_exact(&mut found).unwrap();
        assert_eq!(found, data[offset..][..100]);
        assert!(archive.get_ref().bytes_read < most, "{} bytes for {offset}", archive.get_ref().bytes_read);
    }
}

#[test]
fn a_seek_back_in_any_file_resumes_from_a_point_nearby() {
    let data = text(LEN, 1);
    let zlib = pack(&data, &Options::new().format(Format::Zlib).level(1));
    for file in [plain(&data), one_giant_block(&data), joined(&data), zlib] {
        for engine in ENGINES {
            let options = Options::new().engine(engine).threads(3).index_spacing(256 << 10);
            let mut archive = Archive::new(counted(&file), &options).unwrap();
            assert!(archive.has_cheap_seeks());
            assert_cheap_reads(&mut archive, &data, file.len() / 5);
        }
    }
}

#[test]
fn a_map_that_is_handed_on_spares_the_scan() {
    let data = text(LEN, 2);
    let options = Options::new().index_spacing(256 << 10);
    for file in [pack_blocks(&data, 64 << 10), bgzf(&data, 60_000), plain(&data), joined(&data)] {
        let mut map = Vec::new();
        Archive::new(counted(&file), &options).unwrap().write_index(&mut map).unwrap();
        let mut archive = Archive::with_index(counted(&file), Cursor::new(map), &options).unwrap();
        assert!(archive.len() == LEN as u64 && archive.get_ref().bytes_read < file.len() / 4);
        assert_cheap_reads(&mut archive, &data, file.len() / 4);
    }
}

fn index_of(file: &[u8], spacing: u64) -> Vec<u8> {
    let mut index = Vec::new();
    pargz::make_index(Cursor::new(file), &mut index, &Options::new().index_spacing(spacing)).unwrap();
    index
}

/// The 100 bytes at `start`, with whether the end marker is missing, and the bytes read for them.
fn range(
    file: &[u8],
    index: Option<&[u8]>,
    start: usize,
) -> (Result<(Vec<u8>, bool), pargz::ErrorKind>, usize) {
    let options = Options::new();
    let mut decompression = Decompression::new(&options).range(start as u64..start as u64 + 100);
    if let Some(index) = index {
        decompression = decompression.index(Seekable::new(Cursor::new(index.to_vec())).unwrap());
    }
    let mut input = counted(file);
    let mut part = WriterSink(Vec::new());
    let result = decompression.run(&mut Seekable::new(&mut input).unwrap(), &mut part);
    (
        result.map(|found| (part.0, found.summary.lacks_end_marker)).map_err(|error| error.kind()),
        input.bytes_read,
    )
}

#[test]
fn an_index_never_makes_a_range_dearer_or_different() {
    let data = text(LEN, 3);
    let mut cut_bgzf = bgzf(&data, 60_000);
    cut_bgzf.truncate(cut_bgzf.len() - 28);
    for file in [pack_blocks(&data, 256 << 10), cut_bgzf, plain(&data), one_giant_block(&data), joined(&data)]
    {
        let index = index_of(&file, 512 << 10);
        for start in [0, LEN / 5, LEN / 2, LEN - 50] {
            let (without, usual_cost) = range(&file, None, start);
            let (with, cost) = range(&file, Some(&index), start);
            assert_eq!(with, without);
            assert!(cost <= usual_cost + (512 << 10), "{cost} bytes against {usual_cost}, at {start}");
        }
    }
    let file = joined(&data);
    assert!(range(&file, Some(&index_of(&file, 512 << 10)), LEN - 50).1 < file.len() / 4);
}

#[test]
fn damage_before_a_range_of_bgzf_does_not_matter_with_an_index_either() {
    let data = text(2 << 20, 4);
    let mut file = bgzf(&data, 60_000);
    let index = index_of(&file, 1 << 20);
    file[bgzf(&data[..1_200_000], 60_000).len() - 500] ^= 16;
    assert_eq!(range(&file, Some(&index), 1_200_010).0, Ok((data[1_200_010..][..100].to_vec(), false)));
}

#[test]
fn an_index_has_the_spacing_that_was_asked_for() {
    let file = plain(&text(LEN, 5));
    let points = |spacing: usize| index_of(&file, spacing as u64).len() / (32 << 10);
    assert!(
        (9..=12).contains(&points(1 << 20)) && (2..=3).contains(&points(4 << 20)) && points(64 << 10) > 30
    );
}

#[test]
fn blocks_after_ordinary_gzip_keep_their_checks_under_an_index() {
    let data = text(6 << 20, 6);
    let start = data.len() - 100;
    for first_len in [3, 300_000] {
        let (first, rest) = data.split_at(first_len);
        for blocks in [pack_blocks(rest, 1 << 20), bgzf(rest, 60_000)] {
            let file = [plain(first), blocks].concat();
            let index = index_of(&file, 1 << 20);
            for damaged_at in (file.len() / 2..file.len()).step_by(file.len() / 17).chain([file.len() - 90]) {
                let mut damaged = file.clone();
                damaged[damaged_at] ^= 0x55;
                assert_eq!(
                    range(&damaged, Some(&index), start).0,
                    range(&damaged, None, start).0,
                    "{damaged_at}"
                );
            }
        }
    }
}
