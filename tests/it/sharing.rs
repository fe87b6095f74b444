//! What streams share with their caller: a pool, progress, and a limit on memory.

use crate::support::*;
use pargz::{Decoder, Encoder, ErrorKind, Format, Options, Pool};
use std::collections::HashSet;
use std::io::{Cursor, Read, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};

#[test]
fn many_open_streams_take_turns_on_one_pool() {
    let data = text(100_000, 1);
    for engine in ENGINES {
        let options = Options::new().engine(engine).block_size(4096).pool(&Pool::new(2));
        let mut encoders: Vec<_> = (0..20).map(|_| Encoder::new(Vec::new(), &options).unwrap()).collect();
        for part in data.chunks(9000) {
            encoders.iter_mut().for_each(|encoder| encoder.write_all(part).unwrap());
        }
        let files: Vec<Vec<u8>> = encoders.into_iter().map(|encoder| encoder.finish().unwrap()).collect();
        assert!(files.iter().all(|file| *file == pack_blocks(&data, 4096)));

        let mut decoders: Vec<_> =
            files.iter().map(|file| Decoder::new(&file[..], &options).unwrap()).collect();
        for part in data.chunks(9000) {
            for decoder in &mut decoders {
                let mut found = vec![0; part.len()];
                decoder.read_exact(&mut found).unwrap();
                assert!(found == part);
            }
        }
    }
}

#[test]
fn a_stream_started_on_a_worker_does_not_wait_for_its_own_pool() {
    let pool = Pool::new(2);
    let (sender, results) = mpsc::channel();
    for engine in ENGINES.repeat(3) {
        let options = Options::new().engine(engine).block_size(4096).pool(&pool);
        let sender = sender.clone();
        pool.spawn(move || {
            sender.send((std::thread::current().id(), pack(&text(50_000, 2), &options))).unwrap()
        });
    }
    let (threads, files): (HashSet<_>, HashSet<_>) = results.iter().take(9).unzip();
    assert!(threads.len() <= 2 && files.into_iter().eq([pack_blocks(&text(50_000, 2), 4096)]));
}

fn every_kind_of_file(data: &[u8]) -> [Vec<u8>; 4] {
    let in_format = |format| pack(data, &Options::new().format(format).block_size(64 << 10));
    [in_format(Format::Gzip), in_format(Format::Bgzf), in_format(Format::Zlib), plain(data)]
}

#[test]
fn progress_adds_up_to_the_input() {
    let data = text(4 << 20, 3);
    for engine in ENGINES {
        let done = Arc::new(AtomicU64::new(0));
        let counter = done.clone();
        let options = Options::new().engine(engine).threads(3).progress(move |bytes| {
            counter.fetch_add(bytes, Ordering::Relaxed);
            ControlFlow::Continue(())
        });
        pack(&data, &options);
        assert_eq!(done.swap(0, Ordering::Relaxed), data.len() as u64);
        for file in every_kind_of_file(&data) {
            unpack(&file, &options).unwrap();
            let counted = done.swap(0, Ordering::Relaxed) as usize;
            assert!((file.len() * 99 / 100..=file.len()).contains(&counted), "{counted} of {}", file.len());
        }
    }
}

#[test]
fn every_call_can_be_cancelled() {
    let data = text(2 << 20, 4);
    for engine in ENGINES {
        let options = Options::new().engine(engine).threads(3).progress(|_| ControlFlow::Break(()));
        let mut errors = vec![pargz::compress(std::io::repeat(1), std::io::sink(), &options).err()];
        let file = plain(&data);
        errors.push(pargz::list(Cursor::new(&file), &options).err());
        errors.push(pargz::make_index(Cursor::new(&file), Vec::new(), &options).err());
        errors.push(pargz::Archive::new(Cursor::new(&file), &options).err());
        for file in every_kind_of_file(&data) {
            errors.push(unpack(&file, &options).err());
            errors.push(pargz::decompress_range(Cursor::new(&file), Vec::new(), 1 << 20.., &options).err());
            errors.push(pargz::salvage(Cursor::new(&file), Vec::new(), &options).err());
        }
        let kinds: Vec<_> = errors.iter().map(|error| error.as_ref().map(pargz::Error::kind)).collect();
        assert!(kinds.iter().all(|&kind| kind == Some(ErrorKind::Cancelled)), "{kinds:?}");
    }
}

#[test]
fn a_memory_limit_leaves_the_bytes_alone_or_names_one_that_would_do() {
    let data = text(3 << 20, 5);
    let large_blocks = pack_blocks(&data, 2 << 20);
    for engine in ENGINES {
        let within = |limit: u64| Options::new().engine(engine).threads(64).memory_limit(limit);
        assert!(pack(&data, &within(12 << 20)) == pack(&data, &Options::new()));
        let advised = |error: pargz::Error| {
            assert_eq!(error.kind(), ErrorKind::Memory);
            let size = error.message().rsplit(' ').next().unwrap().to_owned();
            let (number, unit) = size.split_at(size.len() - 1);
            number.parse::<u64>().unwrap() << if unit == "M" { 20 } else { 10 }
        };
        let least = advised(pargz::compress_to_vec(&data, &within(1 << 20)).unwrap_err());
        assert!(pargz::compress_to_vec(&data, &within(least)).is_ok());
        let least = advised(unpack(&large_blocks, &within(1 << 20)).unwrap_err());
        let enough = advised(unpack(&large_blocks, &within(least)).unwrap_err());
        assert!(unpack(&large_blocks, &within(enough)).unwrap() == data);
    }
}

#[test]
fn an_encoder_that_was_cancelled_never_finishes() {
    let calls = Arc::new(Mutex::new(0));
    let counter = calls.clone();
    let options = Options::new().block_size(1024).progress(move |_| {
        let mut calls = counter.lock().unwrap();
        *calls += 1;
        if *calls < 5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    assert!(encoder.write_all(&text(1 << 20, 6)).is_err());
    assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::Cancelled);
}
