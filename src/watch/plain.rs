//! On hosts where a command cannot be traced, it is only run.

use std::ffi::{OsStr, OsString};
use std::io;
use std::process::Command;

use super::sighting::{Outcome, Watcher};

pub(crate) fn run(program: &OsStr, arguments: &[OsString], _: &mut dyn Watcher) -> io::Result<Outcome> {
    // Windows finds `ninja.exe` for `ninja` by itself, but not `npm.cmd` for `npm`.
    let file = which::which(program).ok().filter(|_| cfg!(windows));
    let mut child = Command::new(file.as_ref().map_or(program, |file| file.as_os_str()))
        .args(arguments)
        .spawn()?;
    #[cfg(unix)]
    super::signals::forward_to(child.id());
    let status = child.wait()?;
    #[cfg(unix)]
    super::signals::stop_forwarding();

    Ok(Outcome {
        status,
        endings: Vec::new(),
        blindness: Some("only Linux lets ldlint watch a whole build".to_owned()),
        remarks: Vec::new(),
    })
}
