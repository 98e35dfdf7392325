//! From the text that a build tool hands to a shell, to the commands that may be links.

use std::path::Path;

use super::budget::{Budget, TOO_LARGE};
use super::log::{self, Command};
use super::paths::nearby;
use crate::toolchain::names::{is_driver, without_launchers};

/// Twice what Linux lets a command have.
pub(super) const LONGEST_SCRIPT: usize = 4 << 20;
/// Each operator may cost a copy of a folder's path, and each wildcard a listing of the folder.
const MOST_OPERATORS: usize = 10_000;

pub(super) fn commands(script: &[u8], folder: &Path, budget: &mut Budget) -> Result<Vec<Command>, String> {
    let operators = script.iter().filter(|byte| b";&|(*\n".contains(byte)).count();
    if script.len() > LONGEST_SCRIPT || operators > MOST_OPERATORS {
        return Err(TOO_LARGE.into());
    }

    let mut commands = Vec::new();
    for mut command in log::commands(script, folder) {
        budget.spend(command.folder.as_os_str().len())?;
        for word in &command.words {
            budget.spend(word.len())?;
        }

        remove_wrapper(&mut command);
        let has_arguments = command.words.len() > 1;
        if has_arguments {
            command.folder = nearby(&command.folder);
            commands.push(command);
        }
    }
    Ok(commands)
}

pub(super) fn runs_compiler(command: &Command) -> bool {
    without_launchers(&command.words)
        .first()
        .is_some_and(|program| is_driver(program))
}

/// A wrapper takes the real command after `--`, as in `cmake -E vs_link_exe --intdir=x -- lld-link a.obj`
/// and in Chromium's `python3 gcc_link_wrapper.py --output=app -- clang++ a.o`.
fn remove_wrapper(command: &mut Command) {
    if !runs_compiler(command)
        && let Some(dashes) = command.words.iter().position(|word| word == "--")
    {
        command.words.drain(..=dashes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(script: &str) -> Result<Vec<String>, String> {
        let commands = commands(script.as_bytes(), Path::new("out"), &mut Budget::new())?;
        let show = |command: &Command| command.words.join(" ".as_ref()).display().to_string();
        Ok(commands.iter().map(show).collect())
    }

    #[test]
    fn wrappers_and_empty_commands_are_left_out() {
        assert_eq!(
            read(": && python3 wrap.py --output=a -- cc a.o && clang-cl -- b.c && :").unwrap(),
            ["cc a.o", "clang-cl -- b.c"]
        );
    }

    #[test]
    fn endless_commands_are_refused() {
        assert_eq!(read(&"cd a; b c;".repeat(MOST_OPERATORS)).unwrap_err(), TOO_LARGE);
    }
}
