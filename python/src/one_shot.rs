//! `compress` and `decompress`. Short data takes one call of the library, with no stream around it.

use crate::data::Data;
use crate::errors::OrRaise;
use crate::interpreter::new_bytes_io;
use crate::settings::{Extras, Output};
use crate::writing::Writing;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// So much input is done well within the time in which Ctrl-C must be heeded, however far it expands.
const SHORT: usize = 128 << 10;

#[pyfunction]
pub fn compress<'py>(
    data: &Bound<'py, PyAny>,
    output: Output,
    extras: Extras,
) -> PyResult<Bound<'py, PyAny>> {
    let py = data.py();
    let data = Data::of(data)?;
    let mut recipe = extras.for_writing(py, output)?;
    if data.len() <= SHORT && !recipe.is_slow {
        let content = data.piece(0..data.len())?;
        let mut packed =
            py.detach(|| pargz::compress_to_vec(content.bytes(), &recipe.options)).or_raise(py)?;
        recipe.hide_system(&mut packed);
        return Ok(PyBytes::new(py, &packed).into_any());
    }
    recipe.options = recipe.options.size_hint(data.len() as u64);
    let packed = new_bytes_io(py)?;
    let mut writing = Writing::new(py, recipe, packed.getattr(intern!(py, "write"))?.unbind())?;
    writing.write(py, &data)?;
    writing.finish(py)?;
    packed.call_method0(intern!(py, "getvalue"))
}

/// `None` if `data` is too long for one call.
#[pyfunction]
pub fn decompress_if_short<'py>(
    data: &Bound<'py, PyAny>,
    extras: Extras,
) -> PyResult<Option<Bound<'py, PyBytes>>> {
    let py = data.py();
    let data = Data::of(data)?;
    let options = extras.for_reading(py)?;
    if data.len() > SHORT {
        return Ok(None);
    } else if data.len() == 0 {
        return Ok(Some(PyBytes::new(py, b"")));
    }
    let packed = data.piece(0..data.len())?;
    let content =
        py.detach(|| pargz::decompress_to_vec(packed.bytes(), usize::MAX, &options)).or_raise(py)?;
    Ok(Some(PyBytes::new(py, &content)))
}
