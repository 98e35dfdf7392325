//! Starts the command so that it can be traced from its first instruction.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::Command;

use super::process::Process;

/// The statuses with which a shell says so.
const NOT_FOUND: i32 = 127;
const NOT_EXECUTABLE: i32 = 126;

/// A process that becomes the command when it is released. `Command::spawn` would return only after that.
pub(super) struct Waiting {
    pub process: Process,
    go: PipeWriter,
}

impl Waiting {
    pub fn fork(program: &OsStr, arguments: &[OsString]) -> io::Result<Self> {
        let (wait, go) = io::pipe()?;
        // SAFETY: no other thread is running, so the child finds no lock held, and may do anything.
        match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => {
                drop(go);
                let status = become_command(wait, program, arguments);
                // SAFETY: it ends the child without running what is the parent's to clean up.
                unsafe { libc::_exit(status) }
            }
            child => Ok(Self {
                process: Process(child),
                go,
            }),
        }
    }

    pub fn release(mut self) -> io::Result<()> {
        match self.go.write_all(&[1]) {
            // A signal has ended it, which its status will tell.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            result => result,
        }
    }
}

/// Returns only if that fails.
fn become_command(mut wait: PipeReader, program: &OsStr, arguments: &[OsString]) -> i32 {
    let error = match wait.read_exact(&mut [0]) {
        Ok(()) => Command::new(program).args(arguments).exec(),
        Err(error) => error,
    };
    let _ = writeln!(io::stderr(), "ldlint: cannot run {program:?}: {error}");
    if error.kind() == ErrorKind::NotFound {
        NOT_FOUND
    } else {
        NOT_EXECUTABLE
    }
}
