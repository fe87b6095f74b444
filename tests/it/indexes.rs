//! Indexes, sound and otherwise, through the library.

use crate::support::*;
use pargz::{Archive, Format, Options};
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::LazyLock;

static DATA: LazyLock<Vec<u8>> = LazyLock::new(|| text(5 << 20, 1));
const HEADER_LEN: usize = 35;
const ROW: usize = 18;
const WINDOW: usize = 32 << 10;

fn index_of(gzip: &[u8]) -> Vec<u8> {
    let mut index = Vec::new();
    pargz::make_index(Cursor::new(gzip), &mut index, &Options::new()).unwrap();
    index
}

/// As another program would have written it: with a round spacing, and so no checksum.
fn foreign_index_of(gzip: &[u8]) -> Vec<u8> {
    let mut index = index_of(gzip);
    index[23..27].copy_from_slice(&(1u32 << 20).to_le_bytes());
    index
}

fn read_at(gzip: &[u8], index: &[u8], offset: usize, len: usize) -> io::Result<Vec<u8>> {
    let mut archive = Archive::with_index(Cursor::new(gzip), Cursor::new(index.to_vec()), &Options::new())?;
    archive.seek(SeekFrom::Start(offset as u64))?;
    let mut found = Vec::new();
    archive.take(len as u64).read_to_end(&mut found).map(|_| found)
}

#[test]
fn every_kind_of_gzip_is_read_at_any_offset() {
    let members: Vec<u8> = DATA.chunks(700_001).chain([&[][..]]).flat_map(plain).collect();
    let kinds =
        [Options::new().format(Format::Bgzf), Options::new().level(0), Options::new().rsyncable(true)];
    for gzip in kinds.iter().map(|options| pack(&DATA, options)).chain([plain(&DATA), members]) {
        let index = index_of(&gzip);
        let mut archive =
            Archive::with_index(Cursor::new(&gzip), Cursor::new(index), &Options::new()).unwrap();
        assert_eq!(archive.len(), DATA.len() as u64);
        for offset in numbers(2).map(|number| number as usize % DATA.len()).take(12).chain([
            0,
            DATA.len() - 1,
            DATA.len(),
        ]) {
            let mut found = Vec::new();
            archive.seek(SeekFrom::Start(offset as u64)).unwrap();
            archive.by_ref().take(400_000).read_to_end(&mut found).unwrap();
            assert!(found == DATA[offset..DATA.len().min(offset + 400_000)], "at {offset}");
        }
    }
    assert_eq!(read_at(&plain(b""), &index_of(&plain(b"")), 0, 9).unwrap(), b"");
}

#[test]
fn a_long_read_goes_on_across_members_on_the_workers() {
    let data = DATA.repeat(4);
    let gzip: Vec<u8> = data.chunks(11 << 20).flat_map(plain).collect();
    assert!(read_at(&gzip, &index_of(&gzip), 3 << 20, usize::MAX).unwrap() == data[3 << 20..]);
}

#[test]
fn the_start_of_the_file_is_not_decoded() {
    let mut gzip = plain(&DATA);
    let index = index_of(&gzip);
    gzip[1000..2000].fill(0xff);
    assert_eq!(read_at(&gzip, &index, 4 << 20, 50).unwrap(), DATA[4 << 20..][..50]);
    assert!(read_at(&gzip, &index, 0, 100_000).is_err());
}

#[test]
fn no_change_to_an_index_gives_wrong_bytes() {
    let gzip = plain(&DATA);
    let index = foreign_index_of(&gzip);
    let offset = 3_400_000;
    let windows = HEADER_LEN + ROW * usize::from(index[31]);
    let flipped = |at: usize| [&index[..at], &[index[at] ^ 1 << (at % 3)], &index[at + 1..]].concat();
    let filled = |start: usize, end: usize, byte: u8| {
        [&index[..start], &vec![byte; end - start], &index[end..]].concat()
    };
    let in_windows = (windows..index.len()).step_by(WINDOW);
    let changed = ((0..windows).map(flipped))
        .chain(in_windows.clone().flat_map(|at| [0, b'x'].map(|byte| filled(at, at + WINDOW, byte))))
        .chain(in_windows.map(|at| flipped(at + WINDOW - 2)))
        .chain([0, 7, 34, windows - 1, index.len() - 1].map(|len| index[..len].to_vec()));
    let results: Vec<_> = changed.map(|index| read_at(&gzip, &index, offset, 100_000).ok()).collect();
    assert!(results.iter().flatten().all(|found| found[..] == DATA[offset..][..100_000]));
    assert!(results.iter().filter(|result| result.is_none()).count() > 60);
}

#[test]
fn windows_may_lack_the_bytes_that_no_match_needs() {
    // The blocks of raw output refer to nothing before them, and every point is at one.
    let gzip = [&HEADER[..], &pack(&DATA, &Options::new().format(Format::Raw)), &trailer(&DATA)].concat();
    let mut index = foreign_index_of(&gzip);
    let windows = HEADER_LEN + ROW * usize::from(index[31]);
    index[windows..].fill(0);
    assert_eq!(read_at(&gzip, &index, 4 << 20, 50).unwrap(), DATA[4 << 20..][..50]);
}

#[test]
fn the_index_of_another_file_is_refused_even_at_the_same_size() {
    let stored = |data: &[u8]| pack(data, &Options::new().level(0));
    let other = [b"changed", &DATA[7..]].concat();
    for (gzip, cause) in [(stored(&other), "its checksum differs"), (plain(&DATA), "it is for")] {
        let refusal = read_at(&gzip, &index_of(&stored(&DATA)), 4 << 20, 1).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
    assert!(read_at(&bgzf(&other, 60_000), &index_of(&bgzf(&DATA, 50_000)), 4 << 20, 1).is_err());
}

#[test]
fn marks_still_vouch_for_their_blocks() {
    let mut gzip = pack(&DATA, &Options::new().level(0));
    let index = index_of(&gzip);
    spoil(&mut gzip, 3);
    assert!(read_at(&gzip, &index, 3 << 20, 1).unwrap_err().to_string().contains("block 3"));
}

#[test]
fn a_damaged_file_gets_no_index() {
    for mut gzip in [plain(&DATA), bgzf(&DATA, 50_000)] {
        gzip[100_000] ^= 4;
        assert!(pargz::make_index(Cursor::new(gzip), io::sink(), &Options::new()).is_err());
    }
}
