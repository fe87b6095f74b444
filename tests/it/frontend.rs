//! Input and output at positions, and what a file shows of itself.

use crate::support::*;
use pargz::frontend::{Compression, Decompression, ReadAt, Region, Seekable, Sink, Source};
use pargz::{Accept, Error, ErrorKind, Format, Options};
use std::io::Cursor;
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;

/// Bytes in memory, with the threads that have touched them.
#[derive(Default)]
struct Memory(Mutex<(Vec<u8>, Vec<ThreadId>)>);

impl Memory {
    fn touch(&self, with: impl FnOnce(&mut Vec<u8>)) {
        let (bytes, threads) = &mut *self.0.lock().unwrap();
        threads.push(std::thread::current().id());
        with(bytes);
    }

    fn was_touched_by_workers(&self) -> bool {
        self.0.lock().unwrap().1.iter().any(|&thread| thread != std::thread::current().id())
    }
}

impl ReadAt for Memory {
    fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<(), Error> {
        self.touch(|bytes| into.copy_from_slice(&bytes[offset as usize..][..into.len()]));
        Ok(())
    }
}

struct Positioned(Arc<dyn ReadAt>, u64);

impl Source for Positioned {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize, Error> {
        let len = self.1.saturating_sub(offset).min(into.len() as u64) as usize;
        self.0.read_at(offset, &mut into[..len]).map(|()| len)
    }

    fn known_len(&self) -> Option<u64> {
        Some(self.1)
    }

    fn shared(&self) -> Option<&Arc<dyn ReadAt>> {
        Some(&self.0)
    }
}

struct Stretch(Arc<Memory>, usize);

impl Region for Stretch {
    fn write(&self, part: &[u8]) -> Result<(), Error> {
        self.0.touch(|bytes| bytes[self.1..][..part.len()].copy_from_slice(part));
        Ok(())
    }
}

impl Sink for Stretch {
    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.reserve(bytes.len())?.unwrap().write(bytes)
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Box<dyn Region>>, Error> {
        let region = Stretch(self.0.clone(), self.1);
        self.1 += len;
        self.0.touch(|bytes| bytes.resize(self.1, 0));
        Ok(Some(Box::new(region)))
    }
}

#[test]
fn workers_read_and_write_at_positions() {
    let data = text(1 << 20, 1);
    let gzip = pack_blocks(&data, 32 << 10);
    for engine in ENGINES {
        let options = Options::new().engine(engine).threads(3).block_size(32 << 10);
        for (from, to) in [(&data, &gzip), (&gzip, &data)] {
            let input = Arc::new(Memory(Mutex::new((from.clone(), Vec::new()))));
            let output = Arc::new(Memory::default());
            let source = &mut Positioned(input.clone(), from.len() as u64);
            let sink = &mut Stretch(output.clone(), 0);
            match from == &data {
                true => Compression::new(&options).run(source, sink).unwrap(),
                false => Decompression::new(&options).run(source, sink).unwrap(),
            };
            assert!(output.0.lock().unwrap().0 == *to);
            assert_eq!([input, output].map(|one| one.was_touched_by_workers()), [engine != ENGINES[0]; 2]);
        }
    }
}

#[test]
fn a_glance_tells_whether_seeks_are_cheap() {
    let data = text(200_000, 2);
    let has_blocks = |file: Vec<u8>| {
        Decompression::new(&Options::new())
            .glance(&mut Seekable::new(Cursor::new(file)).unwrap())
            .unwrap()
            .has_blocks
    };
    assert_eq!(
        [pack_blocks(&data, 4096), bgzf(&data, 9000), plain(&data)].map(has_blocks),
        [true, true, false]
    );
}

#[test]
fn gzip_alone_is_accepted_on_request() {
    let only_gzip = Options::new().accept(Accept::Gzip);
    let kind = |file: &[u8]| unpack(file, &only_gzip).err().map(|error| error.kind());
    for format in [Format::Zlib, Format::Zip] {
        let other = pack(b"text", &Options::new().format(format));
        assert_eq!(kind(&other), Some(ErrorKind::NotGzip));
        assert_eq!(kind(&[plain(b"first"), other].concat()), Some(ErrorKind::TrailingData));
    }
    assert_eq!(kind(b"\x1f\x9d\x90a\0"), Some(ErrorKind::NotGzip));
    assert_eq!(kind(&[plain(b"first"), bgzf(b"second", 9), vec![0; 9]].concat()), None);
}
