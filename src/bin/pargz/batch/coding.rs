//! The flags that say how to compress or decode, and the library's options for them.

use crate::files::local_offset;
use pargz::{Codec, Engine, Format, Header, Options, Strategy};

/// The flags that become the library's `Options`. A field that is `None` gets the library's default.
#[derive(Clone, Debug, Default)]
pub struct Coding {
    pub level: Option<u32>,
    pub threads: Option<usize>,
    pub block_size: Option<usize>,
    pub index_spacing: Option<u64>,
    pub engine: Engine,
    pub codec: Codec,
    pub format: Format,
    pub strategy: Strategy,
    pub rsyncable: bool,
    /// The comment to store, and the name to store for an input that has none.
    pub header: Header,
}

/// Applies `set` to `options` if there is a `value`.
fn set_if<T>(options: Options, value: Option<T>, set: fn(Options, T) -> Options) -> Options {
    match value {
        Some(value) => set(options, value),
        None => options,
    }
}

impl Coding {
    /// The options that concern decoding, and no others.
    pub fn decoding_options(&self) -> Options {
        let options = Options::new().engine(self.engine).codec(self.codec).format(self.format);
        let options = set_if(options.time_zone(local_offset), self.threads, Options::threads);
        set_if(options, self.index_spacing, Options::index_spacing)
    }

    pub fn options(&self) -> Options {
        let options = self.decoding_options().strategy(self.strategy).rsyncable(self.rsyncable);
        let options = set_if(options.header(self.header.clone()), self.level, Options::level);
        set_if(options, self.block_size, Options::block_size)
    }
}
