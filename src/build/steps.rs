//! From the text that a build tool hands to a shell, to the commands that may be links.

use std::path::Path;

use super::budget::{Budget, TOO_LARGE};
use super::command::Command;
use super::paths::nearby;
use super::script;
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
    for mut command in script::commands(script, folder, budget)? {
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
    fn links_are_found_inside_other_shells() {
        let script = r#"cmd.exe /C "cd . && cmake -E vs_link_exe -- lld-link a.obj && cd .""#;
        assert_eq!(read(script).unwrap(), ["lld-link a.obj"]);
        assert_eq!(read("/bin/sh -c 'cc a.o'").unwrap(), ["cc a.o"]);
    }

    #[test]
    fn endless_commands_are_refused() {
        assert_eq!(read(&"cd a; b c;".repeat(MOST_OPERATORS)).unwrap_err(), TOO_LARGE);
    }
}
