//! A mapped file that shrinks, as one does when a build rewrites it, raises SIGBUS at the next read.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, OnceLock};

const INCOMPLETE: c_int = 2;

/// What handled the signal before. Set once the handler is in place.
static PREVIOUS: OnceLock<libc::sigaction> = OnceLock::new();
/// Each mapping with its message, which a signal handler could not format.
static MAPPINGS: Mutex<Vec<(Range<usize>, String)>> = Mutex::new(Vec::new());

/// Turns the signal into a message and exit status 2. For the command only: signals are not a library's to take.
pub(crate) fn report_shrinking_files() {
    // SAFETY: all zeros is a valid `sigaction`, and `on_signal` has the form that SA_SIGINFO asks for.
    PREVIOUS.get_or_init(|| unsafe {
        let (mut action, mut previous): (libc::sigaction, libc::sigaction) = (std::mem::zeroed(), std::mem::zeroed());
        action.sa_sigaction = on_signal as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &action, &mut previous);
        previous
    });
}

pub(super) fn watch(path: &Path, mapping: &[u8]) {
    if PREVIOUS.get().is_some() {
        let path = path.display().to_string().replace(char::is_control, "?");
        let message = format!("ldlint: {path} shrank while it was being read; let the build finish, and run again\n");
        let start = mapping.as_ptr().addr();
        MAPPINGS
            .lock()
            .into_iter()
            .for_each(|mut all| all.push((start..start + mapping.len(), message.clone())));
    }
}

extern "C" fn on_signal(signal: c_int, details: *mut libc::siginfo_t, _: *mut c_void) {
    // The lock's holder reads no mapping, so it is never this thread. Keeping it lets only one thread speak.
    let mappings = MAPPINGS.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    // SAFETY: the system passes valid details, and these calls are among those allowed in a signal handler.
    unsafe {
        let address = (*details).si_addr().addr();
        if let Some((_, message)) = mappings.iter().rfind(|(range, _)| range.contains(&address)) {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(INCOMPLETE);
        }
        // Some other fault. It happens again on return, and goes where it would have gone.
        libc::sigaction(
            signal,
            PREVIOUS.get().map_or(std::ptr::null(), std::ptr::from_ref),
            std::ptr::null_mut(),
        );
    }
}
