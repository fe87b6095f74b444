//! The native part of the Python module `pargz`. What users call is in `python/pargz/`.
//!
//! Only the calling thread ever touches a Python object. It lets go of the GIL while it works, and
//! takes it back to read or write the caller's file, and often enough to heed Ctrl-C.

mod data;
mod encoding;
mod errors;
mod guarded;
mod indexing;
mod interpreter;
mod one_shot;
mod process;
mod reader;
mod reading;
mod settings;
mod sink;
mod source;
mod writer;
mod writing;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::indexing::{glance, make_index, measure_by_index, scan};
    #[pymodule_export]
    use crate::one_shot::{compress, decompress_if_short};
    #[pymodule_export]
    use crate::process::{forget_parent, prepare_for_fork};
    #[pymodule_export]
    use crate::reader::{Lines, Reader};
    #[pymodule_export]
    use crate::writer::Writer;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::interpreter::import_ahead(module.py())
    }
}
