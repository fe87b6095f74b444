mod data;
mod mark;
#[cfg(all(unix, feature = "cli"))]
mod scratch;

pub use data::*;
pub use mark::Mark;
#[cfg(all(unix, feature = "cli"))]
pub use scratch::*;

use pargz::{Codec, Engine, Format, Options};
use proptest::test_runner::{Config, RngSeed};

pub const ENGINES: [Engine; 3] = [Engine::Seq, Engine::Threads, Engine::Arena];
pub const ENGINE_NAMES: [&str; 3] = ["seq", "threads", "arena"];
pub const FORMATS: [Format; 5] = [Format::Gzip, Format::Bgzf, Format::Zlib, Format::Zip, Format::Raw];
pub const CODECS: [Codec; 2] = [Codec::Native, Codec::Miniz];

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1952), failure_persistence: None, ..Config::default() }
}

/// Every engine with every codec, on three threads.
pub fn readers() -> impl Iterator<Item = Options> {
    ENGINES
        .into_iter()
        .flat_map(|engine| CODECS.map(|codec| Options::new().engine(engine).codec(codec).threads(3)))
}

pub fn pack(data: &[u8], options: &Options) -> Vec<u8> {
    let mut gzip = Vec::new();
    pargz::compress(data, &mut gzip, options).unwrap();
    gzip
}

pub fn pack_blocks(data: &[u8], block_size: usize) -> Vec<u8> {
    pack(data, &Options::new().block_size(block_size))
}

pub fn unpack(gzip: &[u8], options: &Options) -> Result<Vec<u8>, pargz::Error> {
    let mut data = Vec::new();
    pargz::decompress(gzip, &mut data, options).map(|_| data)
}
