//! Puts off an interrupt until a job has removed its temporary files.

use std::sync::atomic::{AtomicI32, Ordering};

/// The signal that has arrived, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);

/// Whether the job in [`put_off_during`] should return as soon as it can.
pub(crate) fn is_pending() -> bool {
    PENDING.load(Ordering::Relaxed) != 0
}

/// If an interrupt arrives during `job`, the process dies of it once `job` has returned.
#[cfg(unix)]
pub(crate) fn put_off_during<T>(job: impl FnOnce() -> T) -> T {
    extern "C" fn remember(signal: libc::c_int) {
        PENDING.store(signal, Ordering::Relaxed);
    }

    let mut caught = Vec::new();
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
        // SAFETY: all zeros is a valid `sigaction`, and `remember` only stores to an atomic.
        unsafe {
            let mut previous: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut previous);
            // `nohup` ignores a signal, and a program that uses the library may have its own handler.
            if previous.sa_sigaction == libc::SIG_DFL {
                libc::signal(signal, remember as *const () as usize);
                caught.push(signal);
            }
        }
    }

    let result = job();

    for signal in caught {
        // SAFETY: this takes no pointer.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
    if is_pending() {
        std::process::exit(super::signals::die_of(PENDING.load(Ordering::Relaxed)).into());
    }
    result
}

#[cfg(not(unix))]
pub(crate) fn put_off_during<T>(job: impl FnOnce() -> T) -> T {
    job()
}
