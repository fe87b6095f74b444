//! Headers, single members, the inner reader and writer, and the calls on slices.

use crate::support::*;
use pargz::{Archive, Decoder, Encoder, ErrorKind, Header, Options};
use std::io::{Cursor, Read, Write};

#[test]
fn a_header_is_written_and_read_as_flate2_does() {
    let header = Header::new().with_name("caf\u{e9}.txt").with_comment(vec![b'c'; 60_000]).with_mtime(77);
    for len in [0, 10, 5000] {
        let gzip = pack(&text(len, 1), &Options::new().block_size(1024).header(header.clone()));
        let theirs = flate2::read::GzDecoder::new(&gzip[..]).header().unwrap().clone();
        assert_eq!(
            (theirs.filename(), theirs.comment(), theirs.mtime()),
            (header.name(), header.comment(), 77)
        );
        let mut decoder = Decoder::new(Trickle(&gzip, 7), &Options::new()).unwrap();
        assert_eq!(decoder.header().unwrap(), &header);
        assert_eq!(decoder.read_to_end(&mut Vec::new()).unwrap(), len);
        assert_eq!(decoder.header().unwrap(), &header);
        assert_eq!(Archive::new(Cursor::new(gzip), &Options::new()).unwrap().header(), &header);
    }
    let mut sized = bgzf(b"data", 2);
    sized[4] = 9;
    assert_eq!(Decoder::new(&sized[..], &Options::new()).unwrap().header().unwrap().mtime(), 9);
    assert_eq!(
        Decoder::new(&b"text"[..], &Options::new()).unwrap().header().unwrap_err().kind(),
        ErrorKind::NotGzip
    );
}

#[test]
fn a_header_that_cannot_be_written_is_refused() {
    for header in [Header::new().with_name("a\0b"), Header::new().with_comment(vec![1; 65537])] {
        let error = pargz::compress_to_vec(b"", &Options::new().header(header)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidOption);
    }
}

#[test]
fn one_member_is_read_and_all_after_it_is_given_back() {
    let data = text(3 << 20, 2);
    let after = [plain(b"second"), noise(400_000, 3)].concat();
    let members = [
        (plain(&data), data.len()),
        (pack_blocks(&data, 50_000), data.len()),
        (sized(Sized::Bgzf, &data[..99], 0), 99),
    ];
    for (member, len) in members {
        let stream = [&member[..], &after].concat();
        for options in readers().map(|options| options.single_member(true)) {
            let mut decoder = Decoder::new(&stream[..], &options).unwrap();
            let mut got = Vec::new();
            let mut rest = Vec::new();
            decoder.read_to_end(&mut got).unwrap();
            let (reader, ahead) = decoder.into_inner();
            ahead.chain(reader).read_to_end(&mut rest).unwrap();
            assert!(got == data[..len] && rest == after);
            assert_eq!(
                pargz::decompress(&stream[..], Vec::new(), &options).unwrap().compressed,
                member.len() as u64
            );
            assert_eq!(Archive::new(Cursor::new(&stream), &options).unwrap().len(), len as u64);
        }
    }
}

#[test]
fn trailing_data_is_given_back() {
    let stream = [&plain(b"one")[..], &plain(b"two"), b"the rest"].concat();
    let mut decoder = Decoder::new(&stream[..], &Options::new()).unwrap();
    assert!(decoder.read_to_end(&mut Vec::new()).is_err());
    assert_eq!(decoder.into_inner().1, b"the rest");
}

#[test]
fn the_limit_on_a_vector_is_exact() {
    let data = text(2 << 20, 4);
    for gzip in [plain(&data), pack_blocks(&data, 100_000), bgzf(&data, 60_000)] {
        for options in readers() {
            assert!(pargz::decompress_to_vec(&gzip, data.len(), &options).unwrap() == data);
            for limit in [0, data.len() - 1] {
                assert_eq!(
                    pargz::decompress_to_vec(&gzip, limit, &options).unwrap_err().kind(),
                    ErrorKind::TooLarge
                );
            }
        }
    }
}

#[test]
fn a_dropped_encoder_leaves_a_stream_that_is_visibly_cut() {
    let mut encoder = Encoder::new(Vec::new(), &Options::new()).unwrap();
    encoder.write_all(b"x").unwrap();
    assert_eq!(encoder.get_ref()[..], HEADER);
}

#[test]
fn auto_finish_ends_the_stream_but_not_in_a_panic() {
    for panics in [false, true] {
        let mut gzip = Vec::new();
        let ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            let mut writer: Box<dyn Write> =
                Box::new(Encoder::new(&mut gzip, &Options::new()).unwrap().auto_finish());
            writer.write_all(b"content").unwrap();
            assert!(!panics, "on purpose");
        }));
        assert_eq!(unpack(&gzip, &Options::new()).ok(), ended.ok().map(|()| b"content".to_vec()));
    }
}
