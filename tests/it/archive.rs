use crate::support::*;
use pargz::{Archive, Engine, Options};
use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};

#[test]
fn an_archive_reads_from_any_offset_of_any_file() {
    let data = text(5 << 20, 4);
    let bgzf = bgzf(&data, 60_000);
    let mixed =
        [plain(&data[..9]), plain(b""), pack_blocks(&data[9..9999], 1024), plain(&data[9999..])].concat();
    for gzip in [pack(&data, &Options::new().level(1).block_size(5000)), bgzf, mixed] {
        let mut file = Cursor::new([b"prefix", &gzip[..]].concat());
        file.set_position(6);
        let mut archive = Archive::new(file, &Options::new()).unwrap();
        for start in numbers(5).map(|number| number % (5 << 20)).take(12).chain([0, 8, 9998]) {
            let mut got = Vec::new();
            archive.seek(SeekFrom::Start(start)).unwrap();
            (&mut archive).take(300_000).read_to_end(&mut got).unwrap();
            assert!(got == data[start as usize..data.len().min(start as usize + 300_000)], "{start}");
        }
        assert_eq!(archive.seek(SeekFrom::End(1)).unwrap(), (5 << 20) + 1);
        assert_eq!(archive.read(&mut [0]).unwrap(), 0);
        assert!(archive.seek(SeekFrom::Current(-(6 << 20))).is_err());
    }
}

#[test]
fn an_archive_reads_around_a_damaged_block() {
    let data = text(4096, 6);
    let mut gzip = pack_blocks(&data, 1024);
    spoil(&mut gzip, 0);
    let mut archive = Archive::new(Cursor::new(gzip), &Options::new()).unwrap();
    let mut rest = Vec::new();
    assert_eq!(archive.read(&mut [0]).unwrap_err().kind(), io::ErrorKind::InvalidData);
    archive.seek(SeekFrom::Start(1024)).and_then(|_| archive.read_to_end(&mut rest)).unwrap();
    assert_eq!(rest, data[1024..]);
}

#[test]
fn an_archive_that_is_read_in_order_decodes_ahead() {
    let data = text(6 << 20, 7);
    for gzip in [pack(&data, &Options::new().level(1).block_size(100_000)), bgzf(&data, 60_000)] {
        for options in readers() {
            let lines = Archive::new(Cursor::new(&gzip), &options).unwrap().lines();
            assert!(lines.map(Result::unwrap).eq(data.lines().map(Result::unwrap)));
        }
        let options = Options::new().engine(Engine::Arena).threads(3);
        let mut archive = Archive::new(Cursor::new(&gzip), &options).unwrap();
        archive.read_exact(&mut [0; 100_001]).unwrap();
        assert!(archive.get_ref().position() < gzip.len() as u64 / 10);
        archive.read_exact(&mut [0; 200_000]).unwrap();
        assert!(archive.into_inner().position() > gzip.len() as u64 / 2);
    }
}

#[test]
fn damage_ahead_is_reported_only_when_reading_gets_there() {
    let data = text(40 << 10, 8);
    let mut ours = pack_blocks(&data, 1024);
    let mut members = bgzf(&data, 1024);
    spoil(&mut ours, 30);
    members[bgzf(&data[..30 << 10], 1024).len()] ^= 1;
    for gzip in [ours, members] {
        for options in readers() {
            let mut archive = Archive::new(Cursor::new(&gzip), &options).unwrap();
            let mut got = Vec::new();
            assert_eq!(archive.read_to_end(&mut got).unwrap_err().kind(), io::ErrorKind::InvalidData);
            assert!(got == data[..30 << 10]);
            archive.seek(SeekFrom::Start(31 << 10)).and_then(|_| archive.read_to_end(&mut got)).unwrap();
            assert!(got[30 << 10..] == data[31 << 10..]);
        }
    }
}
