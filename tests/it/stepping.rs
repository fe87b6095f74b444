//! `SteppingReader`: any order of reads and seeks gives the content, at a cost in proportion.

use crate::support::*;
use pargz::frontend::{Seekable, Source, SteppingReader};
use pargz::{Accept, Error, ErrorKind, Format, Options};
use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const LEN: usize = 6 << 20;

#[derive(Clone, Default)]
struct File {
    bytes: Arc<Vec<u8>>,
    can_seek: Arc<AtomicBool>,
    bytes_read: Arc<AtomicUsize>,
}

impl File {
    fn new(bytes: &[u8], can_seek: bool) -> Self {
        Self { bytes: Arc::new(bytes.to_vec()), can_seek: Arc::new(can_seek.into()), ..Self::default() }
    }
}

impl Source for File {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize, Error> {
        let len = std::io::Read::read(&mut &self.bytes[offset as usize..], into).unwrap();
        self.bytes_read.fetch_add(len, Relaxed);
        Ok(len)
    }

    fn known_len(&self) -> Option<u64> {
        self.can_seek.load(Relaxed).then_some(self.bytes.len() as u64)
    }
}

fn read(reader: &mut SteppingReader, offset: usize, len: usize) -> Result<Vec<u8>, Error> {
    reader.seek(offset as u64);
    let mut content = vec![0; len];
    let mut filled = 0;
    while filled < len {
        let Some(more) = reader.step(&mut content[filled..])? else { break };
        filled += more;
    }
    content.truncate(filled);
    Ok(content)
}

fn files(data: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let thirds: Vec<&[u8]> = data.chunks(LEN / 3).collect();
    let zlib = |part: &&[u8]| pack(part, &Options::new().format(Format::Zlib));
    vec![
        ("ours", pack_blocks(data, 100_000)),
        ("BGZF", bgzf(data, 60_000)),
        ("ordinary", plain(data)),
        ("members", thirds.iter().flat_map(|part| plain(part)).collect()),
        ("continued", continued(data, 100_000, LEN / 2)),
        ("joined", [plain(thirds[0]), pack_blocks(thirds[1], 100_000), bgzf(thirds[2], 60_000)].concat()),
        ("zlib streams", thirds.iter().flat_map(zlib).collect()),
    ]
}

/// Reads that mostly move forward, some with read-ahead, and end past the end.
fn wander(reader: &mut SteppingReader, data: &[u8], file: &File, name: &str) {
    let mut random = numbers(5).map(|number| number as usize);
    let mut next = move |limit: usize| random.next().unwrap() % limit;
    for round in 0..60 {
        let offset = match next(3) {
            0 => reader.position() as usize,
            _ => next(LEN * (round + 1) / 45).min(LEN + 1),
        };
        let len = [1, 5000, 700_000][next(3)];
        file.can_seek.fetch_or(offset < reader.position() as usize, Relaxed);
        reader.read_ahead_until([0, (offset + 3 * len) as u64, u64::MAX][next(3)]);
        let expected = &data[offset.min(LEN)..(offset + len).min(LEN)];
        assert!(read(reader, offset, len).unwrap() == expected, "{name}: {len} bytes at {offset}");
    }
    assert_eq!(read(reader, usize::MAX, 1).unwrap(), b"");
    assert_eq!(reader.len_so_far(), LEN as u64, "{name}");
}

#[test]
fn any_order_of_reads_gives_the_content() {
    let data = text(LEN, 1);
    let options = Options::new().threads(3).index_spacing(100_000);
    for (name, bytes) in files(&data) {
        for can_seek in [false, true] {
            let file = File::new(&bytes, can_seek);
            wander(&mut SteppingReader::new(file.clone(), &options).unwrap(), &data, &file, name);
        }
        let mut index = Vec::new();
        if pargz::make_index(Cursor::new(&bytes), &mut index, &options).is_ok() {
            let file = File::new(&bytes, true);
            let index = Seekable::new(Cursor::new(index)).unwrap();
            wander(
                &mut SteppingReader::with_index(file.clone(), index, &options).unwrap(),
                &data,
                &file,
                name,
            );
        }
    }
}

#[test]
fn a_seek_back_reads_little_and_opening_reads_nothing() {
    let data = text(LEN, 2);
    for (name, bytes) in files(&data) {
        let file = File::new(&bytes, true);
        let mut reader = SteppingReader::new(file.clone(), &Options::new().index_spacing(100_000)).unwrap();
        assert_eq!(file.bytes_read.load(Relaxed), 0);
        read(&mut reader, 0, LEN * 9 / 10).unwrap();
        for offset in [LEN * 4 / 5, LEN / 2, LEN / 4] {
            file.bytes_read.store(0, Relaxed);
            assert_eq!(read(&mut reader, offset, 100).unwrap(), data[offset..][..100]);
            assert!(file.bytes_read.load(Relaxed) < bytes.len() / 7, "{name} at {offset}");
        }
    }
}

#[test]
fn the_checksum_is_still_checked_after_a_seek_back() {
    let data = text(LEN, 3);
    let mut bytes = plain(&data);
    *bytes.iter_mut().nth_back(6).unwrap() ^= 1;
    let mut reader = SteppingReader::new(File::new(&bytes, true), &Options::new()).unwrap();
    read(&mut reader, LEN * 3 / 4, 100).unwrap();
    assert!(read(&mut reader, LEN / 2, LEN / 2).unwrap() == data[LEN / 2..]);
    assert_eq!(read(&mut reader, LEN, 1).unwrap_err().kind(), ErrorKind::Damaged);
    assert_eq!(read(&mut reader, 9, 9).unwrap(), data[9..18]);
}

#[test]
fn a_seek_back_in_a_pipe_is_refused_and_reading_goes_on() {
    let data = text(LEN, 4);
    let mut reader = SteppingReader::new(File::new(&plain(&data), false), &Options::new()).unwrap();
    read(&mut reader, LEN / 2, 1).unwrap();
    assert_eq!(read(&mut reader, 0, 1).unwrap_err().kind(), ErrorKind::Refused);
    assert_eq!(read(&mut reader, LEN / 2 + 1, 9).unwrap(), data[LEN / 2 + 1..][..9]);
}

#[test]
fn zeros_between_members_are_padding_only_to_python() {
    let file = [plain(b"one"), vec![0; 200_000], plain(b"two"), vec![0; 3]].concat();
    let like_python = Options::new().accept(Accept::LikePython);
    assert_eq!(unpack(&file, &like_python).unwrap(), b"onetwo");
    assert_eq!(unpack(&file, &Options::new()).unwrap_err().kind(), ErrorKind::TrailingData);
    let garbage = [&file[..], b"x"].concat();
    assert_eq!(unpack(&garbage, &like_python).unwrap_err().kind(), ErrorKind::TrailingData);
}

#[test]
fn writing_the_finished_blocks_changes_no_byte() {
    let data = text(LEN, 5);
    let options = Options::new().threads(2);
    let mut encoder = pargz::Encoder::new(Vec::new(), &options).unwrap();
    std::io::Write::write_all(&mut encoder, &data).unwrap();
    encoder.write_finished_blocks().unwrap();
    assert_eq!(start_by_zlib(encoder.get_ref()).len(), LEN - (1 << 20));
    assert!(encoder.finish().unwrap() == pack(&data, &options));
}
