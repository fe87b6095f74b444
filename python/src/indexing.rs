//! Finding out what a file is, and making its index.
//!
//! These calls read their source all the time, and that is where a signal ends them.

use crate::errors::to_exception_about;
use crate::interpreter::{call_back, detach};
use crate::process::pool_may_be_clogged;
use crate::settings::Extras;
use crate::sink::write_all;
use crate::source::PythonSource;
use pargz::frontend::{Decompression, Sink, Source};
use pargz::{Archive, Engine, Error};
use pyo3::prelude::*;
use std::io::{self, Read, Seek, SeekFrom};

/// A `pargz._files.Sink` as the library's [`Sink`].
struct PythonSink(Py<PyAny>);

impl Sink for PythonSink {
    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        call_back(|py| write_all(self.0.bind(py), bytes)).map_err(Error::write)
    }
}

/// A source of known length with a position, as an [`Archive`] takes it.
struct Positioned(PythonSource, u64);

impl Read for Positioned {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = self
            .0
            .read(self.1, into)
            .or_else(|error| call_back(|py| Err(to_exception_about(py, &error, ""))))?;
        self.1 += len as u64;
        Ok(len)
    }
}

impl Seek for Positioned {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.1 = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::Current(offset) => self.1.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.0.known_len().unwrap_or(0).saturating_add_signed(offset),
        };
        Ok(self.1)
    }
}

/// Does `work` on `source` without the GIL.
fn work_on<T: Send>(
    source: Bound<'_, PyAny>,
    work: impl FnOnce(PythonSource) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let py = source.py();
    let source = PythonSource::measured(source)?;
    detach(py, || work(source.clone())).map_err(|error| to_exception_about(py, &error, source.name()))
}

/// Whether the file has blocks that can be found without decoding, and whether it is BGZF.
#[pyfunction]
pub fn glance(source: Bound<'_, PyAny>) -> PyResult<(bool, bool)> {
    let overview =
        work_on(source, |mut source| Decompression::new(&pargz::Options::new()).glance(&mut source))?;
    Ok((overview.has_blocks, overview.is_bgzf))
}

/// Checks the whole file, and writes the index that `pargz --make-index` writes.
#[pyfunction]
pub fn make_index(
    source: Bound<'_, PyAny>,
    sink: Py<PyAny>,
    spacing: Option<u64>,
    extras: Extras,
) -> PyResult<()> {
    let mut options = extras.for_reading(source.py())?;
    if pool_may_be_clogged() {
        // No signal would end its wait for the pool.
        options = options.engine(Engine::Seq);
    }
    if let Some(spacing) = spacing {
        options = options.index_spacing(spacing);
    }
    work_on(source, |mut source| {
        let overview = Decompression::new(&options).make_index(&mut source, &mut PythonSink(sink))?;
        overview.trailing_data.map_or(Ok(()), Err)
    })
}

/// The length of the content and an index of the file, with as little decoding as the file allows.
#[pyfunction]
pub fn scan(source: Bound<'_, PyAny>, extras: Extras) -> PyResult<(u64, Vec<u8>)> {
    let options = extras.for_reading(source.py())?;
    work_on(source, |source| {
        let mut archive = Archive::new(Positioned(source, 0), &options)?;
        let mut index = Vec::new();
        archive.write_index(&mut index).map(|()| (archive.len(), index))
    })
}

/// The length of the content, for which only the end of the file is decoded.
#[pyfunction]
pub fn measure_by_index(source: Bound<'_, PyAny>, index: Bound<'_, PyAny>, extras: Extras) -> PyResult<u64> {
    let options = extras.for_reading(source.py())?;
    let index = PythonSource::measured(index)?;
    work_on(source, |mut source| {
        Ok(Decompression::new(&options).index(index).list(&mut source)?.summary.uncompressed)
    })
}
