use crate::support::*;
use pargz::{Archive, Decoder, Encoder, ErrorKind, Options};
use std::io::{self, Read, Write};

#[test]
fn the_encoder_writes_the_bytes_of_compress() {
    for len in [0, 1, 4096, 4097, 8192, 500_000] {
        let data = text(len, 1);
        for engine in ENGINES {
            let options = Options::new().engine(engine).block_size(4096);
            let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
            data.chunks(1000).for_each(|part| encoder.write_all(part).unwrap());
            assert!(encoder.finish().unwrap() == pack(&data, &options));
        }
    }
}

#[test]
fn flushed_data_can_be_read_but_an_unfinished_stream_is_refused() {
    let mut gzip = Vec::new();
    let mut encoder = Encoder::new(&mut gzip, &Options::new()).unwrap();
    encoder.write_all(b"so far").and_then(|()| encoder.flush()).unwrap();
    drop(encoder);
    let mut back = Vec::new();
    assert_eq!(
        pargz::decompress(&gzip[..], &mut back, &Options::new()).unwrap_err().kind(),
        ErrorKind::Truncated
    );
    assert_eq!(back, b"so far");
}

#[test]
fn an_encoder_whose_writer_failed_never_finishes() {
    struct FailsOnce(bool);
    impl Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if std::mem::take(&mut self.0) { Err(io::ErrorKind::StorageFull.into()) } else { Ok(bytes.len()) }
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut encoder = Encoder::new(FailsOnce(true), &Options::new().block_size(1024)).unwrap();
    assert_eq!(encoder.write_all(&[0; 5000]).unwrap_err().kind(), io::ErrorKind::StorageFull);
    assert!(encoder.write_all(b"more").is_err() && encoder.finish().is_err());
}

#[test]
fn the_decoder_gives_the_content_before_a_fault_and_then_keeps_failing() {
    let data = text(20_000, 2);
    let mut gzip = pack_blocks(&data, 1024);
    spoil(&mut gzip, 12);
    for options in readers() {
        let mut decoder = Decoder::new(&gzip[..], &options).unwrap();
        let mut back = Vec::new();
        assert_eq!(decoder.read_to_end(&mut back).unwrap_err().kind(), io::ErrorKind::InvalidData);
        assert!(back == data[..12 << 10] && decoder.read(&mut [0]).is_err());
    }
}

#[test]
fn a_decoder_can_be_dropped_midway() {
    let data = text(6 << 20, 3);
    for gzip in [plain(&data), pack(&data, &Options::new().level(1).block_size(4096))] {
        for options in readers() {
            let mut start = vec![0; 2 << 20];
            Decoder::new(&gzip[..], &options).unwrap().read_exact(&mut start).unwrap();
            assert!(data.starts_with(&start));
        }
    }
}

#[test]
fn options_out_of_range_are_errors() {
    for options in [
        Options::new().level(13),
        Options::new().level(10).codec(pargz::Codec::Miniz),
        Options::new().threads(0),
        Options::new().block_size(1023),
        Options::new().block_size(usize::MAX),
    ] {
        assert_eq!(
            pargz::compress(io::empty(), io::sink(), &options).unwrap_err().kind(),
            ErrorKind::InvalidOption
        );
    }
}

#[test]
fn an_encoder_can_move_to_another_thread() {
    fn is_send<T: Send>() {}
    is_send::<(Decoder<std::fs::File>, Archive<std::fs::File>, pargz::Error)>();
    let data = text(50_000, 7);
    let options = Options::new().block_size(1024);
    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    encoder.write_all(&data).unwrap();
    assert!(std::thread::spawn(|| encoder.finish().unwrap()).join().unwrap() == pack(&data, &options));
}

#[test]
fn content_is_the_same_whatever_memory_it_is_decoded_into() {
    let data = [text(900_000, 1), noise(700_000, 2), text(300_000, 3), noise(40_000, 4).repeat(3)].concat();
    let members = [plain(&data[..1_000_000]), plain(&data[1_000_000..])].concat();
    for file in [plain(&data), members, pack_blocks(&data, 100_000)] {
        for options in readers() {
            assert!(pargz::decompress_to_vec(&file, data.len(), &options).unwrap() == data);
            let refused = pargz::decompress_to_vec(&file, data.len() - 1, &options).unwrap_err();
            assert_eq!(refused.kind(), pargz::ErrorKind::TooLarge);
            for len in [999, 20_000, 70_000, 600_000, 4 << 20] {
                let mut decoder = pargz::Decoder::new(&file[..], &options).unwrap();
                let mut buffer = vec![0; len];
                let mut found: Vec<u8> = Vec::new();
                while let count @ 1.. = std::io::Read::read(&mut decoder, &mut buffer).unwrap() {
                    found.extend(&buffer[..count]);
                    buffer[..count].fill(0);
                }
                assert!(found == data, "{len}");
            }
        }
    }
}
