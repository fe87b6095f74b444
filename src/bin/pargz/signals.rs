//! Signals: no temporary file outlives the process, and a failed mapping is an error.
#![allow(unsafe_code)]

use libc::{c_int, c_void, siginfo_t};
use pargz::__private::{abandon_drafts, absorb_bus_error};
use std::ptr::{null, null_mut};

const FATAL: [c_int; 9] = [
    libc::SIGINT,
    libc::SIGTERM,
    libc::SIGHUP,
    libc::SIGQUIT,
    libc::SIGXCPU,
    libc::SIGABRT,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGALRM,
];

extern "C" fn on_signal(signal: c_int, info: *mut siginfo_t, _: *mut c_void) {
    // SAFETY: with SA_SIGINFO the system passes a valid `info`, and for SIGBUS it has an address.
    if signal == libc::SIGBUS && absorb_bus_error(unsafe { (*info).si_addr() } as usize) {
        return;
    }
    abandon_drafts();
    // SAFETY: these calls are async-signal-safe, and `only` is initialised before it is used.
    unsafe {
        let mut only: libc::sigset_t = std::mem::zeroed();
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, null_mut());
        libc::raise(signal);
        // The first process of a container does not die of its own signals.
        libc::_exit(128 + signal);
    }
}

pub fn install() {
    // SAFETY: all zeros is a valid `sigaction`, each call gets live structures or null where that
    // is allowed, and the handler does only what is async-signal-safe.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_signal as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO;
        libc::sigfillset(&mut action.sa_mask);
        for signal in FATAL {
            // One that is ignored, as under nohup, stays so.
            let mut current: libc::sigaction = std::mem::zeroed();
            if libc::sigaction(signal, null(), &mut current) == 0 && current.sa_sigaction != libc::SIG_IGN {
                libc::sigaction(signal, &action, null_mut());
            }
        }
        libc::sigaction(libc::SIGPIPE, &action, null_mut());
        libc::sigaction(libc::SIGBUS, &action, null_mut());
        // A file size limit is then a write error like any other.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}
