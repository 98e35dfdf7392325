//! Programs whose arguments are another command, or a script for a shell.

use std::ffi::OsString;

use super::command::Command;
use crate::toolchain::names::{is_driver, stem};

const POSIX_SHELLS: [&str; 6] = ["sh", "bash", "dash", "ash", "ksh", "zsh"];
/// No build stacks more wrappers, and each costs a pass over the command.
const MOST_WRAPPERS: usize = 8;
/// `cmd /D /S /C` is the longest start that builds use.
const MOST_WORDS_BEFORE_CMD_SCRIPT: usize = 5;

/// Leaves the command that is wrapped, in the folder that it runs in.
pub(super) fn remove(command: &mut Command) {
    for _ in 0..MOST_WRAPPERS {
        let Some(start) = wrapped_start(command) else { return };
        command.words.drain(..start);
    }
}

fn wrapped_start(command: &mut Command) -> Option<usize> {
    let program = stem(command.words.first()?);
    let first_words: Vec<&str> = command.words[1..]
        .iter()
        .take(3)
        .map_while(|word| word.to_str())
        .collect();
    match (program.as_str(), first_words.as_slice()) {
        ("cmake", ["-E", "env" | "time", ..]) => Some(3),
        ("cmake", ["-E", "chdir", folder]) => {
            command.folder.push(folder);
            Some(4)
        }
        ("env", ["-C" | "--chdir", folder, ..]) => {
            command.folder.push(folder);
            Some(3)
        }
        _ if is_driver(command.program().as_ref()) => None,
        // As in `cmake -E vs_link_exe --intdir=x -- lld-link a.obj`, and in Chromium's
        // `python3 gcc_link_wrapper.py --output=app -- clang++ a.o`.
        _ => Some(command.words.iter().position(|word| word == "--")? + 1),
    }
}

/// The script of `sh -c SCRIPT` or `bash -e -lc SCRIPT`.
pub(super) fn posix_script(command: &Command) -> Option<&[u8]> {
    if !POSIX_SHELLS.contains(&command.program().as_str()) {
        return None;
    }

    let mut words = command.arguments().iter().map(|word| word.as_encoded_bytes());
    loop {
        match words.next()? {
            [b'-', b'-', ..] | b"pipefail" => {}
            [b'-', letters @ ..] if letters.contains(&b'c') => return words.next(),
            [b'-', ..] => {}
            _ => return None,
        }
    }
}

/// Whether these words are `cmd /C`, so that a script comes next.
pub(super) fn awaits_cmd_script(words: &[OsString]) -> bool {
    let [program, .., last] = words else { return false };
    words.len() <= MOST_WORDS_BEFORE_CMD_SCRIPT && last.eq_ignore_ascii_case("/c") && stem(program) == "cmd"
}
