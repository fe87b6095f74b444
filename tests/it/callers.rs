//! What the library does when its caller's reader or writer fails, or the caller stops early.

use crate::support::*;
use pargz::{Archive, Decoder, Encoder, ErrorKind, Options};
use std::io::{self, Cursor, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Passes calls on, but for one, in which it calls `fail` instead.
struct FailsOnce<T> {
    inner: T,
    calls_before: usize,
    fail: fn() -> io::Error,
}

impl<T> FailsOnce<T> {
    fn panicking(inner: T, calls_before: usize) -> Self {
        Self { inner, calls_before, fail: || panic!("on purpose") }
    }

    fn count(&mut self) -> io::Result<()> {
        self.calls_before = self.calls_before.wrapping_sub(1);
        if self.calls_before == usize::MAX { Err((self.fail)()) } else { Ok(()) }
    }
}

impl<T: Write> Write for FailsOnce<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.count().and_then(|()| self.inner.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl<T: Read> Read for FailsOnce<T> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.count().and_then(|()| self.inner.read(into))
    }
}

fn panics<T>(work: impl FnOnce() -> T) -> bool {
    catch_unwind(AssertUnwindSafe(work)).is_err_and(|payload| payload.downcast_ref() == Some(&"on purpose"))
}

#[test]
fn a_panic_in_the_reader_or_writer_passes_through() {
    let data = text(12 << 20, 1);
    let files =
        [pack(&data, &Options::new().level(1).block_size(100_000)), plain(&data), bgzf(&data, 60_000)];
    for engine in ENGINES {
        let options = Options::new().engine(engine).threads(3).level(1).block_size(100_000);
        for calls in [1, 6] {
            assert!(panics(|| pargz::compress(&data[..], FailsOnce::panicking(io::sink(), calls), &options)));
            assert!(panics(|| pargz::compress(FailsOnce::panicking(&data[..], calls), io::sink(), &options)));
            for gzip in &files {
                assert!(panics(|| pargz::decompress(
                    &gzip[..],
                    FailsOnce::panicking(io::sink(), calls),
                    &options
                )));
                let mut decoder = Decoder::new(FailsOnce::panicking(&gzip[..], calls), &options).unwrap();
                assert!(panics(|| decoder.read_to_end(&mut Vec::new())));
                assert!(decoder.read_to_end(&mut Vec::new()).is_err());
            }
        }
    }
}

#[test]
fn an_encoder_never_finishes_after_a_panic() {
    for engine in ENGINES {
        let options = Options::new().engine(engine).block_size(1024);
        let mut encoder = Encoder::new(FailsOnce::panicking(Vec::new(), 3), &options).unwrap();
        assert!(panics(|| encoder.write_all(&text(200_000, 2))));
        assert!(encoder.write_all(b"more").is_err() && encoder.finish().is_err());
    }
}

#[test]
fn an_encoder_asks_only_once_to_be_tried_again() {
    let fails: [fn() -> io::Error; 2] =
        [|| io::ErrorKind::WouldBlock.into(), || io::ErrorKind::TimedOut.into()];
    for fail in fails {
        let writer = FailsOnce { inner: Vec::new(), calls_before: 2, fail };
        let mut encoder = Encoder::new(writer, &Options::new().block_size(1024)).unwrap();
        assert_eq!(encoder.write_all(&text(200_000, 3)).unwrap_err().kind(), fail().kind());
        assert_eq!(
            [encoder.write(b"x").unwrap_err().kind(), encoder.flush().unwrap_err().kind()],
            [io::ErrorKind::Other; 2]
        );
    }
}

#[test]
fn the_output_of_a_dropped_encoder_is_refused_in_every_format() {
    let data = text(300_000, 4);
    for format in FORMATS {
        for (engine, flushes) in ENGINES.into_iter().flat_map(|engine| [(engine, false), (engine, true)]) {
            let options = Options::new().format(format).engine(engine).block_size(4096);
            let mut packed = Vec::new();
            let mut encoder = Encoder::new(&mut packed, &options).unwrap();
            encoder.write_all(&data).and_then(|()| if flushes { encoder.flush() } else { Ok(()) }).unwrap();
            drop(encoder);
            let mut back = Vec::new();
            assert!(pargz::decompress(&packed[..], &mut back, &options).is_err(), "{format:?}");
            assert!(data.starts_with(&back) && (back.len() == data.len() || !flushes));
        }
    }
}

#[test]
fn every_reader_tells_of_a_missing_end_marker() {
    let whole = bgzf(&text(9000, 5), 2000);
    let options = Options::new();
    for (gzip, lacks) in [(&whole[..], false), (&whole[..whole.len() - 28], true)] {
        let mut decoder = Decoder::new(gzip, &options).unwrap();
        let mut index = Vec::new();
        assert_eq!(decoder.read_to_end(&mut Vec::new()).unwrap(), 9000);
        let told = [
            decoder.lacks_end_marker(),
            pargz::decompress(gzip, io::sink(), &options).unwrap().lacks_end_marker,
            pargz::make_index(Cursor::new(gzip), &mut index, &options).unwrap().lacks_end_marker,
            Archive::new(Cursor::new(gzip), &options).unwrap().lacks_end_marker(),
            Archive::with_index(Cursor::new(gzip), Cursor::new(index), &options).unwrap().lacks_end_marker(),
        ];
        assert_eq!(told, [lacks; 5]);
    }
}

#[test]
fn zeros_after_the_last_member_are_given_back() {
    for zeros in [1, 700, 400_000] {
        for end in [&b""[..], b"the rest"] {
            let after = [&vec![0; zeros], end].concat();
            let stream = [plain(b"content"), after.clone()].concat();
            let mut decoder = Decoder::new(Trickle(&stream, 300), &Options::new()).unwrap();
            let mut rest = Vec::new();
            assert_eq!(decoder.read_to_end(&mut Vec::new()).is_ok(), end.is_empty());
            let (reader, ahead) = decoder.into_inner();
            ahead.chain(reader).read_to_end(&mut rest).unwrap();
            assert!(rest == after);
        }
    }
}

#[test]
fn an_index_of_the_part_before_trailing_data_comes_with_the_error() {
    let gzip = [&plain(b"content")[..], b"the rest"].concat();
    let mut index = Vec::new();
    let error = pargz::make_index(Cursor::new(gzip), &mut index, &Options::new()).unwrap_err();
    assert!(error.kind() == ErrorKind::TrailingData && index.starts_with(b"GZIDX"));
}
