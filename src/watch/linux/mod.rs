//! Traces a command, and all that it starts, with `ptrace`.

mod launch;
mod process;
mod ptrace;
mod tracer;

use std::ffi::{OsStr, OsString};
use std::io;

use super::sighting::{Outcome, Watcher};
use super::signals;
use launch::Waiting;
use tracer::Tracer;

/// Runs the command to its end. No other thread may be running.
pub(crate) fn run(program: &OsStr, arguments: &[OsString], watcher: &mut dyn Watcher) -> io::Result<Outcome> {
    let waiting = Waiting::fork(program, arguments)?;
    let command = waiting.process;
    signals::forward_to(command.0.cast_unsigned());

    let is_privileged = which::which(program).is_ok_and(|file| process::grants_privileges(&file));
    let blindness = if is_privileged {
        Some(format!(
            "{} would lose its rights if it were watched; put it before `ldlint`",
            program.display()
        ))
    } else {
        let refusal = ptrace::seize(command).err();
        refusal.map(|error| format!("this system does not let ldlint trace the command ({error})"))
    };
    waiting.release()?;

    let outcome = Tracer::new(command, watcher).follow();
    signals::stop_forwarding();
    Ok(Outcome { blindness, ..outcome? })
}
