//! Runs a shell line and takes its time and memory.
#![allow(unsafe_code)]

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub seconds: f64,
    pub peak_bytes: f64,
    pub cpu_seconds: f64,
}

impl Usage {
    /// Less the time that the shell line `start_up` takes now, if there is one.
    pub fn without(self, start_up: Option<&str>) -> io::Result<Self> {
        /// Noise must not leave a short run with no time at all.
        const MOST_TAKEN_OFF: f64 = 0.75;
        let nothing = Path::new("");
        let idle = start_up.map(|line| run(line, nothing, nothing)).transpose()?.unwrap_or_default();
        Ok(Self { seconds: self.seconds - idle.seconds.min(MOST_TAKEN_OFF * self.seconds), ..self })
    }
}

/// A shell in which `pargz` is the program beside this one.
fn shell(line: &str) -> io::Result<Command> {
    let mut path: OsString = std::env::current_exe()?.with_file_name("").into();
    path.push(":");
    path.push(std::env::var_os("PATH").unwrap_or_default());
    let mut command = Command::new("sh");
    command
        .args(["-c", line, "sh"])
        .env("PATH", path)
        .env_remove("GZIP")
        .env_remove("PIGZ")
        .stdin(Stdio::null());
    Ok(command)
}

/// What `line` prints; `None` if it fails.
pub fn output_of(line: &str) -> Option<String> {
    let output = shell(line).ok()?.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Runs `line` with `from` and `to` as `$1` and `$2`.
pub fn run(line: &str, from: &Path, to: &Path) -> io::Result<Usage> {
    let start = Instant::now();
    let pid = shell(&format!("exec {line}"))?.args([from, to]).spawn()?.id();
    let mut status: libc::c_int = -1;
    // SAFETY: all zeros is a valid `rusage`, and `pid` is a child that nothing else waits for.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(pid as libc::pid_t, &mut status, 0, &mut usage);
        usage
    };
    let seconds = start.elapsed().as_secs_f64();
    if status != 0 {
        return Err(io::Error::other(format!("`{line}` failed")));
    }
    let in_seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(Usage {
        seconds,
        peak_bytes: usage.ru_maxrss as f64 * if cfg!(target_os = "macos") { 1.0 } else { 1024.0 },
        cpu_seconds: in_seconds(usage.ru_utime) + in_seconds(usage.ru_stime),
    })
}
