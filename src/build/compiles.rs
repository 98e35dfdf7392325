//! The commands that compile the sources of the builds in a folder.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::command::Command;
use super::compile_commands::{self, CompileCommand};
use super::plans::{compile_steps, is_plan_file};
use crate::input::{folder, response};
use crate::model::Result;
use crate::toolchain::flags::{self, Argument, Dialect};
use crate::toolchain::names::{driver_quoting, is_driver, without_launchers};

/// From each `compile_commands.json`, or else from the files of Ninja, CMake's Makefiles or Kbuild.
///
/// A damaged file is an error, since the command that it hides may be one more for any source.
pub(crate) fn find(root: &Path) -> Result<Vec<CompileCommand>> {
    let is_database = |path: &Path| path.ends_with("compile_commands.json");
    let (files, _) = folder::files(root, |path| is_database(path) || is_plan_file(path));
    let (databases, plan_files): (Vec<PathBuf>, Vec<PathBuf>) = files.into_iter().partition(|path| is_database(path));

    let mut commands = Vec::new();
    for database in &databases {
        commands.extend(compile_commands::read(database)?);
    }
    if commands.is_empty() {
        for step in compile_steps(&plan_files)? {
            commands.extend(for_each_source(&step)?);
        }
    }
    Ok(commands)
}

/// Empty unless a compiler makes objects or a program of sources.
fn for_each_source(step: &Command) -> Result<Vec<CompileCommand>> {
    let Some(program) = without_launchers(&step.words).first().filter(|word| is_driver(word)) else {
        return Ok(Vec::new());
    };
    let words: Arc<[OsString]> = response::expand_command(&step.words, &step.folder, driver_quoting(program))?.into();

    let after_program = without_launchers(&words).get(1..).unwrap_or_default();
    if after_program.iter().any(|word| word == "-E" || word == "-S") {
        return Ok(Vec::new());
    }

    let arguments = flags::parse(after_program, Dialect::of_driver(program, after_program));
    let sources = arguments.iter().filter_map(Argument::source);
    let commands = sources.map(|source| CompileCommand {
        directory: step.folder.clone(),
        file: step.folder.join(&source.path),
        words: Arc::clone(&words),
    });
    Ok(commands.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sources_of_a_command_share_its_words() {
        let step = Command::new(["cc", "a.c", "b.c"].map(OsString::from).into(), None);
        let commands = for_each_source(&step).unwrap();
        assert!(Arc::ptr_eq(&commands[0].words, &commands[1].words));
    }
}
