//! Signals: no temporary file outlives the process, and a failed mapping is an error.
#![allow(unsafe_code)]

use crate::files::{abandon_outputs, absorb_bus_error};
use libc::{c_int, c_void, siginfo_t};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

const FATAL: &[c_int] = &[
    libc::SIGINT,
    libc::SIGTERM,
    libc::SIGHUP,
    libc::SIGPIPE,
    libc::SIGQUIT,
    libc::SIGXCPU,
    libc::SIGABRT,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGALRM,
    libc::SIGVTALRM,
    libc::SIGPROF,
    libc::SIGSYS,
    #[cfg(target_os = "linux")]
    libc::SIGIO,
    #[cfg(target_os = "linux")]
    libc::SIGPWR,
];

/// Whether the caller ignores SIGBUS. It is caught even then, since a mapping may raise it. Relaxed: this
/// is set before the handler is.
static IGNORES_SIGBUS: AtomicBool = AtomicBool::new(false);

/// The exit status for SIGPIPE, or 0 to die of it. Relaxed: it is set before there is a second thread.
static BROKEN_PIPE_STATUS: AtomicU8 = AtomicU8::new(0);

/// Makes SIGPIPE end the process with the exit status `status`.
pub fn exit_on_broken_pipe(status: u8) {
    BROKEN_PIPE_STATUS.store(status, Ordering::Relaxed);
}

extern "C" fn on_signal(signal: c_int, info: *mut siginfo_t, _: *mut c_void) {
    if signal == libc::SIGBUS {
        // SAFETY: with SA_SIGINFO the system passes a valid `info`, and for SIGBUS it has an address.
        let (address, code) = unsafe { ((*info).si_addr() as usize, (*info).si_code) };
        // Faults have small positive codes on every system, and a signal that was sent has none.
        let is_fault = (1..128).contains(&code);
        if if is_fault { absorb_bus_error(address) } else { IGNORES_SIGBUS.load(Ordering::Relaxed) } {
            return;
        }
    }
    abandon_outputs();
    // SAFETY: these calls are async-signal-safe, and take no pointer.
    unsafe {
        if let (libc::SIGPIPE, status @ 1..) = (signal, BROKEN_PIPE_STATUS.load(Ordering::Relaxed)) {
            libc::_exit(status.into());
        }
        libc::signal(signal, libc::SIG_DFL);
        unblock(signal);
        libc::raise(signal);
        // The first process of a container does not die of its own signals.
        libc::_exit(128 + signal);
    }
}

fn unblock(signal: c_int) {
    // SAFETY: these calls are async-signal-safe, and `only` is initialised before it is used.
    unsafe {
        let mut only: libc::sigset_t = std::mem::zeroed();
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, null_mut());
    }
}

pub fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}

/// Installs the handlers. A signal that the caller ignores, as under nohup, stays ignored.
pub fn install() {
    IGNORES_SIGBUS.store(is_ignored(libc::SIGBUS), Ordering::Relaxed);
    let caught = FATAL.iter().copied().filter(|&signal| !is_ignored(signal)).chain([libc::SIGBUS]);
    // SAFETY: all zeros is a valid `sigaction`, each call gets live structures or null where that
    // is allowed, and the handler does only what is async-signal-safe.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_signal as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO;
        libc::sigfillset(&mut action.sa_mask);
        caught.for_each(|signal| _ = libc::sigaction(signal, &action, null_mut()));
        // A file size limit is then a write error like any other.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    // A fault while SIGBUS is blocked would kill the process.
    unblock(libc::SIGBUS);
}
