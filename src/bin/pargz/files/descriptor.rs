//! Reading and writing in order, on a descriptor as the caller left it.

use super::sys::{self, Readiness};
use crate::threads::lock;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

/// A pipe that holds a whole block saves most switches between its two ends.
const WIDE_PIPE: libc::c_int = 1 << 20;
/// Wide pipes count against a quota of 64 MiB for each user, past which all of that user's new
/// pipes get 8 KiB. So only a pipe that has carried this much is widened.
const WIDEN_AFTER: u64 = 8 << 20;

/// Standard output, once it has been used, and its traffic over all files of the run. It is closed
/// only at the end: an object store takes the first close of any copy for the end of the file.
static STANDARD_OUTPUT: Mutex<Option<Arc<File>>> = Mutex::new(None);
static STANDARD_OUTPUT_TRAFFIC: AtomicU64 = AtomicU64::new(0);

/// Makes `call`, and waits if the descriptor is non-blocking and not ready. Its flags are shared
/// with other processes, so they are left alone.
fn retry_when_ready(
    file: impl AsFd,
    readiness: Readiness,
    mut call: impl FnMut() -> io::Result<usize>,
) -> io::Result<usize> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                sys::is_ready(&file, readiness, None);
            }
            result => return result,
        }
    }
}

/// A file, pipe or device that is read or written at its own offset.
pub struct Descriptor {
    pub file: Arc<File>,
    traffic: u64,
    is_standard_output: bool,
}

impl Descriptor {
    pub fn new(file: impl Into<Arc<File>>) -> Self {
        Self { file: file.into(), traffic: 0, is_standard_output: false }
    }

    pub fn standard_input() -> io::Result<Self> {
        Ok(Self::new(File::from(io::stdin().as_fd().try_clone_to_owned()?)))
    }

    pub fn standard_output() -> io::Result<Self> {
        let file = match &mut *lock(&STANDARD_OUTPUT) {
            Some(file) => file.clone(),
            unused => unused.insert(Arc::new(io::stdout().as_fd().try_clone_to_owned()?.into())).clone(),
        };
        Ok(Self {
            // Relaxed: a count that guards nothing.
            traffic: STANDARD_OUTPUT_TRAFFIC.load(Ordering::Relaxed),
            is_standard_output: true,
            ..Self::new(file)
        })
    }

    /// Counts `len` bytes of traffic, and widens a pipe when the count reaches [`WIDEN_AFTER`].
    fn count(&mut self, len: usize) {
        if (1..=len as u64).contains(&WIDEN_AFTER.saturating_sub(self.traffic)) {
            sys::widen_pipe(&self.file, WIDE_PIPE);
        }
        self.traffic += len as u64;
        if self.is_standard_output {
            STANDARD_OUTPUT_TRAFFIC.store(self.traffic, Ordering::Relaxed);
        }
    }

    /// Makes what has been written durable. For standard output that is left to [`sync_standard_output`].
    pub fn sync(&self) -> io::Result<()> {
        if self.is_standard_output { Ok(()) } else { sys::sync_file(&self.file) }
    }

    /// Closes the descriptor, and reports the write errors that show only now, as a full quota does on NFS.
    /// For standard output that is left to [`close_standard_output`].
    pub fn close(self) -> io::Result<()> {
        if self.is_standard_output {
            return Ok(());
        }
        // Such errors are reported to the first close of any copy of the descriptor.
        sys::close(Arc::try_unwrap(self.file).or_else(|shared| shared.try_clone())?)
    }
}

impl Read for Descriptor {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        retry_when_ready(&self.file, Readiness::Readable, || (&*self.file).read(into))
            .inspect(|&len| self.count(len))
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        retry_when_ready(&self.file, Readiness::Writable, || (&*self.file).write(bytes))
            .inspect(|&len| self.count(len))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes `text` to standard error, in one call where that is possible, so that the lines of
/// several processes do not mix. A failure has nowhere to be reported.
pub fn print_error(text: &str) {
    let mut rest = text.as_bytes();
    while !rest.is_empty() {
        match retry_when_ready(io::stderr(), Readiness::Writable, || io::stderr().write(rest)) {
            Ok(len @ 1..) => rest = &rest[len..],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            _ => return,
        }
    }
}

pub fn print(text: &str) -> io::Result<()> {
    Descriptor::standard_output()?.write_all(text.as_bytes())
}

pub fn sync_standard_output() -> io::Result<()> {
    lock(&STANDARD_OUTPUT).as_deref().map_or(Ok(()), sys::sync_file)
}

/// Closes standard output and reports late write errors. This must be the last thing that a run does.
pub fn close_standard_output() -> io::Result<()> {
    lock(&STANDARD_OUTPUT).take().map_or(Ok(()), |file| Descriptor::new(file).close())
}
