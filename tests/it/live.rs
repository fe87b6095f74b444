//! Streams whose writer waits for a reply, and readers that have nothing yet.

use crate::support::*;
use flate2::{Compression, write::GzEncoder};
use pargz::{Decoder, Encoder, Options};
use std::collections::VecDeque;
use std::error::Error;
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};

/// Both ends of a connection. A read that would wait for ever fails the test.
#[derive(Clone)]
struct Connection(Arc<Mutex<VecDeque<u8>>>, usize);

impl Connection {
    fn new(read_size: usize) -> Self {
        Self(Arc::default(), read_size)
    }
}

impl Write for Connection {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Connection {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut sent = self.0.lock().unwrap();
        assert!(!sent.is_empty(), "deadlock: the writer is waiting for a reply");
        let len = into.len().min(self.1).min(sent.len());
        sent.read_exact(&mut into[..len]).map(|()| len)
    }
}

/// Sends messages of all sizes by `send`, and reads each before the next is written.
fn converse<S: FnMut(&[u8])>(sender: impl Fn(Connection) -> S) {
    let data = [text(5 << 20, 1), noise(300_000, 2)].concat();
    for (options, read_size) in readers().zip([usize::MAX, 1500, 65536, usize::MAX, 4096, 777]) {
        let connection = Connection::new(read_size);
        let mut send = sender(connection.clone());
        let mut decoder = Decoder::new(connection, &options).unwrap();
        for len in [1, 2, 40, 3000, 70_000, data.len(), 1, 1 << 20, 5] {
            let message = &data[data.len() - len..];
            let mut got = vec![0; len];
            send(message);
            decoder.read_exact(&mut got).unwrap();
            assert!(got == message);
        }
    }
}

fn flushing(mut writer: impl Write) -> impl FnMut(&[u8]) {
    move |message: &[u8]| writer.write_all(message).and_then(|()| writer.flush()).unwrap()
}

#[test]
fn what_our_encoder_has_flushed_is_readable_at_once() {
    for block_size in [4096, 1 << 20] {
        converse(|to| flushing(Encoder::new(to, &Options::new().level(1).block_size(block_size)).unwrap()));
    }
}

#[test]
fn what_another_encoder_has_flushed_is_readable_at_once() {
    converse(|to| flushing(GzEncoder::new(to, Compression::new(2))));
}

#[test]
fn a_whole_member_is_readable_at_once() {
    let kinds = [
        plain,
        |message: &[u8]| pack(message, &Options::new().level(1).block_size(30_000)),
        |message: &[u8]| bgzf(message, 60_000),
        |message: &[u8]| message.chunks(9000).flat_map(plain).collect(),
    ];
    for member in kinds {
        converse(|mut to| move |message: &[u8]| to.write_all(&member(message)).unwrap());
    }
}

#[test]
fn flushed_data_after_the_last_mark_is_readable_at_once() {
    converse(|mut to| {
        let mut ours = Some(Encoder::new(to.clone(), &Options::new()).unwrap());
        let mut theirs = flate2::write::DeflateEncoder::new(Vec::new(), Compression::new(2));
        move |message: &[u8]| match ours.take() {
            Some(ours) => flushing(ours)(message),
            None => {
                flushing(&mut theirs)(message);
                to.write_all(&std::mem::take(theirs.get_mut())).unwrap();
            }
        }
    });
}

#[test]
fn the_header_is_readable_before_any_content_is_flushed() {
    let connection = Connection::new(3);
    let options = Options::new().header(pargz::Header::new().with_name("a"));
    Encoder::new(connection.clone(), &options).unwrap().write_all(b"held back").unwrap();
    assert_eq!(Decoder::new(connection, &options).unwrap().header().unwrap().name(), Some(&b"a"[..]));
}

#[test]
fn a_fast_pipe_is_read_ahead_of_the_content() {
    let data = text(4 << 20, 3);
    let gzip = pack(&data, &Options::new().level(1).block_size(64 << 10));
    let options = Options::new().engine(pargz::Engine::Arena).threads(3);
    let mut decoder = Decoder::new(Trickle(&gzip, 8192), &options).unwrap();
    decoder.read_exact(&mut vec![0; 1 << 20]).unwrap();
    assert!(decoder.get_ref().0.len() < gzip.len() / 2);
}

/// Fails before each read.
struct Hesitant<'a>(Trickle<'a>, io::ErrorKind, usize);

impl Read for Hesitant<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.2 += 1;
        if self.2 % 2 == 1 { Err(self.1.into()) } else { self.0.read(into) }
    }
}

#[test]
fn a_reader_that_has_nothing_yet_is_asked_again() {
    let named = Options::new().block_size(1024).header(pargz::Header::new().with_name("n").with_comment("c"));
    for (len, read_size) in [(5000, 1), (5000, 61), (3 << 20, 65536)] {
        let part = text(len, 4);
        let gzip = [pack(&part, &named), plain(&part), bgzf(&part, 2000), plain(&part), vec![0; 70]].concat();
        for (options, kind) in
            readers().zip([io::ErrorKind::WouldBlock, io::ErrorKind::TimedOut].into_iter().cycle())
        {
            let mut decoder = Decoder::new(Hesitant(Trickle(&gzip, read_size), kind, 0), &options).unwrap();
            let mut got = Vec::new();
            let mut errors = 0;
            while let Err(error) = decoder.read_to_end(&mut got) {
                assert_eq!(error.kind(), kind);
                errors += 1;
            }
            assert!(got == part.repeat(4));
            assert_eq!(errors, decoder.get_ref().2 / 2);
        }
    }
}

#[test]
fn a_repeated_error_keeps_its_kind_and_cause() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::new(io::ErrorKind::ConnectionReset, "the line is down"))
        }
    }
    let mut decoder = Decoder::new(Broken, &Options::new()).unwrap();
    for _ in 0..3 {
        let error = decoder.read(&mut [0]).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::ConnectionReset);
        let ours = error.downcast::<pargz::Error>().unwrap();
        assert_eq!(ours.kind(), pargz::ErrorKind::Read);
        assert_eq!(
            ours.source().unwrap().downcast_ref::<io::Error>().unwrap().to_string(),
            "the line is down"
        );
    }
}
