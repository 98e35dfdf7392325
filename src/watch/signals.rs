//! Makes ldlint transparent to signals: the command gets those that are sent to ldlint, and ldlint dies of
//! the one that the command died of.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicI32, Ordering};

const FORWARDED: [c_int; 7] = [
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGTERM,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGALRM,
];

/// The command's process, or 0 once it has ended.
static COMMAND: AtomicI32 = AtomicI32::new(0);

/// Call it once the command has its own process, which then keeps the settings that ldlint was started with.
pub(super) fn forward_to(command: u32) {
    COMMAND.store(command.cast_signed(), Ordering::Relaxed);
    for signal in FORWARDED {
        // SAFETY: all zeros is a valid `sigaction`, and `forward` has the form that SA_SIGINFO asks for.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = forward as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

/// The system may give the command's number to another process from now on.
pub(super) fn stop_forwarding() {
    COMMAND.store(0, Ordering::Relaxed);
}

extern "C" fn forward(signal: c_int, details: *mut libc::siginfo_t, _: *mut c_void) {
    let command = COMMAND.load(Ordering::Relaxed);
    // SAFETY: the system passes valid details, and these calls are among those allowed in a signal handler.
    unsafe {
        // The terminal sends Ctrl-C to the command too, and to get it twice makes some tools skip their
        // clean-up. It sends a hang-up only to the leader of its session, which may be ldlint.
        let sender = (*details).si_pid();
        let is_from_terminal = sender == 0 && (signal == libc::SIGINT || signal == libc::SIGQUIT);
        if command != 0 && sender != command && !is_from_terminal {
            libc::kill(command, signal);
        }
    }
}

/// Returns the status that a shell would show, if the signal is blocked.
pub(super) fn die_of(signal: c_int) -> u8 {
    // The command has written its core file, and ldlint's must not replace it.
    let no_core = libc::rlimit {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: these calls take no pointer but that to `no_core`, which is valid.
    unsafe {
        libc::setrlimit(libc::RLIMIT_CORE, &no_core);
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
    u8::try_from(128 + signal).unwrap_or(u8::MAX)
}
