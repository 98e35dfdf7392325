//! The few uses of `ptrace` and `waitpid` that following a build takes. See ptrace(2).

use std::ffi::{c_int, c_void};
use std::io::{self, ErrorKind};
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use super::process::Process;

/// Threads are followed too, since Cargo and others start their programs from threads.
const FOLLOW: c_int =
    libc::PTRACE_O_TRACEFORK | libc::PTRACE_O_TRACEVFORK | libc::PTRACE_O_TRACECLONE | libc::PTRACE_O_TRACEEXEC;

/// After any but `Ended`, the process stands still until it is told to go on.
pub(super) enum Event {
    /// It has loaded a new program.
    Started,
    /// Only after [`stop_before_exit`].
    Exiting,
    Ended(ExitStatus),
    /// This signal is on its way to it.
    Signalled(c_int),
    /// Job control has stopped it, as Ctrl-Z does.
    Suspended,
    /// It has a new child or thread, or is one.
    Other,
}

/// The next event of any traced process or child.
pub(super) fn wait() -> io::Result<(Process, Event)> {
    loop {
        let mut status: c_int = 0;
        // SAFETY: `status` is valid for writing.
        let process = unsafe { libc::waitpid(-1, &mut status, libc::__WALL) };
        if process > 0 {
            return Ok((Process(process), decode(status)));
        }

        let error = io::Error::last_os_error();
        if error.kind() != ErrorKind::Interrupted {
            return Err(error);
        }
    }
}

fn decode(status: c_int) -> Event {
    if !libc::WIFSTOPPED(status) {
        return Event::Ended(ExitStatus::from_raw(status));
    }

    let signal = libc::WSTOPSIG(status);
    match status >> 16 {
        0 => Event::Signalled(signal),
        libc::PTRACE_EVENT_EXEC => Event::Started,
        libc::PTRACE_EVENT_EXIT => Event::Exiting,
        libc::PTRACE_EVENT_STOP if signal != libc::SIGTRAP => Event::Suspended,
        _ => Event::Other,
    }
}

/// Starts to trace a process, without stopping it. If ldlint dies, the process simply goes on.
pub(super) fn seize(process: Process) -> io::Result<()> {
    request(libc::PTRACE_SEIZE, process, FOLLOW)
}

// The rest fail only if the process has been killed meanwhile, and its end is then the next event.

/// `signal` is delivered to it, unless it is 0.
pub(super) fn resume(process: Process, signal: c_int) {
    let _ = request(libc::PTRACE_CONT, process, signal);
}

/// Leaves a suspended process as it is, until SIGCONT comes.
pub(super) fn leave_suspended(process: Process) {
    let _ = request(libc::PTRACE_LISTEN, process, 0);
}

pub(super) fn stop_before_exit(process: Process) {
    let _ = request(libc::PTRACE_SETOPTIONS, process, FOLLOW | libc::PTRACE_O_TRACEEXIT);
}

pub(super) fn detach(process: Process) {
    let _ = request(libc::PTRACE_DETACH, process, 0);
}

/// glibc and musl differ in the type of a request.
#[cfg(target_env = "musl")]
type Request = c_int;
#[cfg(not(target_env = "musl"))]
type Request = std::ffi::c_uint;

fn request(request: Request, process: Process, data: c_int) -> io::Result<()> {
    let data: *mut c_void = std::ptr::without_provenance_mut(data as usize);
    // SAFETY: each request above takes `data` as a number, and none reads or writes memory.
    match unsafe { libc::ptrace(request, process.0, std::ptr::null_mut::<c_void>(), data) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
