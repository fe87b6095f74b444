//! From Python's arguments to the library's options.

use crate::errors::OrRaise;
use crate::process::pool;
use pargz::{Accept, Engine, Format, Header, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use std::time::{SystemTime, UNIX_EPOCH};

const ENGINES: [(&str, Engine); 3] =
    [("seq", Engine::Seq), ("threads", Engine::Threads), ("arena", Engine::Arena)];
const FORMATS: [(&str, Format); 5] = [
    ("gzip", Format::Gzip),
    ("bgzf", Format::Bgzf),
    ("zlib", Format::Zlib),
    ("zip", Format::Zip),
    ("raw", Format::Raw),
];
/// From this level on, one block can take seconds.
const FIRST_SLOW_LEVEL: u32 = 10;

/// The keyword arguments `threads`, `engine` and `format`.
#[derive(FromPyObject)]
pub struct Extras(Option<i64>, Option<PyBackedStr>, Option<PyBackedStr>);

/// The level, the name for the header, and its time or `None` for now.
#[derive(FromPyObject)]
pub struct Output(i64, Vec<u8>, Option<u32>);

/// How a stream is written.
#[derive(Clone)]
pub struct Recipe {
    pub options: Options,
    pub format: Format,
    /// Whether one call of the encoder may take so long that Ctrl-C would seem to be ignored.
    pub is_slow: bool,
    /// Whether one block may keep a thread of the pool for seconds.
    pub has_slow_blocks: bool,
}

fn named<T: Copy + Default>(what: &str, name: Option<&str>, table: &[(&str, T)]) -> PyResult<T> {
    let Some(name) = name else { return Ok(T::default()) };
    table.iter().find(|(known, _)| *known == name).map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<&str> = table.iter().map(|&(known, _)| known).collect();
        PyValueError::new_err(format!("no {what} is called {name:?}; there are {}", names.join(", ")))
    })
}

impl Extras {
    fn engine(&self) -> PyResult<Engine> {
        named("engine", self.1.as_deref(), &ENGINES)
    }

    fn format(&self) -> PyResult<Format> {
        named("format", self.2.as_deref(), &FORMATS)
    }

    fn options(&self, py: Python<'_>) -> PyResult<Options> {
        let options = Options::new().pool(&pool(py)).engine(self.engine()?).format(self.format()?);
        Ok(match self.0 {
            Some(threads) => options.threads(threads.try_into().unwrap_or(0)),
            None => options,
        })
    }

    pub fn for_reading(&self, py: Python<'_>) -> PyResult<Options> {
        let is_gzip = matches!(self.format()?, Format::Gzip | Format::Bgzf);
        let options = self.options(py)?.accept(if is_gzip { Accept::LikePython } else { Accept::Any });
        options.validate().or_raise(py).map(|()| options)
    }

    pub fn for_writing(&self, py: Python<'_>, Output(level, name, mtime): Output) -> PyResult<Recipe> {
        let format = self.format()?;
        let mut options = self.options(py)?;
        // -1 is zlib's word for the default.
        let level = (level != -1).then(|| level.try_into().unwrap_or(u32::MAX));
        if let Some(level) = level {
            options = options.level(level);
        }
        let now = || SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs() as u32);
        let mut header = Header::new().with_mtime(mtime.or(format.has_header().then(now)).unwrap_or(0));
        if format.has_header() && !name.is_empty() {
            header = header.with_name(name);
        }
        let options = options.header(header);
        options.validate().or_raise(py)?;
        let has_slow_blocks = level >= Some(FIRST_SLOW_LEVEL);
        let is_slow = has_slow_blocks || self.engine()? == Engine::Arena;
        Ok(Recipe { options, format, is_slow, has_slow_blocks })
    }
}

impl Recipe {
    /// Makes the `start` of a stream name no operating system, as that of `gzip` does.
    pub fn hide_system(&self, start: &mut [u8]) {
        const OS_FIELD: usize = 9;
        const UNKNOWN_OS: u8 = 255;
        if self.format == Format::Gzip {
            start[OS_FIELD] = UNKNOWN_OS;
        }
    }
}
