//! Writing a manifest.

use super::Digest;
use crate::batch::names::is_standard_stream;
use crate::error::{Error, Result};
use crate::storage::custody::{Custodian, Draft, cannot, file_id, file_id_at, named_stream, standard_output};
use crate::sync::lock;
use crate::text::printable;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub struct Ledger {
    path: PathBuf,
    file: Mutex<Option<(Arc<File>, Option<Draft>)>>,
    /// By name, so that the order does not depend on the threads.
    entries: Mutex<BTreeMap<Vec<u8>, Digest>>,
}

impl Ledger {
    /// Opens the manifest now, so that a run which could not write it does not start.
    pub fn create(path: &Path, inputs: &[PathBuf], custodian: &Custodian) -> Result<Self> {
        let id = fs::metadata(path).ok().filter(|about| about.is_file()).as_ref().map(file_id);
        let file = if is_standard_stream(path) {
            (Arc::new(standard_output()?), None)
        } else if id.is_some() && inputs.iter().any(|input| file_id_at(input) == id) {
            return Err(Error::refused(format!("the manifest {} is one of the inputs", printable(path))));
        } else if let Some(stream) = named_stream(path)? {
            (Arc::new(stream), None)
        } else if custodian.is_vacant(path, None)? {
            let draft = Draft::create(path, false)?;
            (draft.file.clone(), Some(draft))
        } else {
            return Err(Error::refused(format!(
                "the manifest {} already exists; -f replaces it",
                printable(path)
            )));
        };
        Ok(Self { path: path.to_owned(), file: Mutex::new(Some(file)), entries: Mutex::default() })
    }

    pub fn record(&self, name: &Path, digest: Digest) {
        lock(&self.entries).insert(name.as_os_str().as_bytes().to_vec(), digest);
    }

    /// Writes the manifest and gives it its name. `sync` is for a run that has removed sources.
    pub fn commit(&self, custodian: &Custodian, sync: bool) -> Result<()> {
        let Some((file, draft)) = lock(&self.file).take() else { return Ok(()) };
        let mut out = BufWriter::new(file);
        let written =
            lock(&self.entries).iter().try_for_each(|(name, digest)| write_line(&mut out, name, digest));
        written.and_then(|()| out.flush()).map_err(|cause| cannot("write", &self.path, cause))?;
        drop(out);
        let Some(draft) = draft else { return Ok(()) };
        if sync {
            draft.sync()?;
        }
        custodian.publish(draft.seal()?)
    }
}

/// A backslash before the digest says that the name has escapes.
fn write_line(out: &mut impl Write, name: &[u8], digest: &Digest) -> io::Result<()> {
    let mut escaped = Vec::with_capacity(name.len());
    for &byte in name {
        match byte {
            b'\\' => escaped.extend(b"\\\\"),
            b'\n' => escaped.extend(b"\\n"),
            b'\r' => escaped.extend(b"\\r"),
            _ => escaped.push(byte),
        }
    }
    write!(out, "{}{:032x}  ", if escaped == name { "" } else { "\\" }, u128::from_be_bytes(*digest))?;
    out.write_all(&escaped)?;
    out.write_all(b"\n")
}
