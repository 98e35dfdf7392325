//! From the words of any link command, a compiler's or a linker's, to a [`LinkCommand`].

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::driver::{self, DriverAnswers, Permission};
use super::link_command::LinkCommand;
use super::program::Program;
use super::{linker_words, refusal};
use crate::input::response;
use crate::model::{Error, Result};
use crate::toolchain::{Compiler, flags};

impl LinkCommand {
    /// The link is never run.
    pub fn parse(words: &[OsString], folder: &Path, permission: &Permission) -> Result<Self> {
        Self::parse_one_of_many(words, folder, permission, &DriverAnswers::default())
    }

    /// `answers` has what compilers have said of the other links.
    pub fn parse_one_of_many(
        words: &[OsString],
        folder: &Path,
        permission: &Permission,
        answers: &DriverAnswers,
    ) -> Result<Self> {
        let (program, name, arguments) = Program::split(words).ok_or_else(not_a_link)?;
        let settings = &words[..words.len() - arguments.len() - 1];
        let arguments = response::expand_command(arguments, folder, program.quoting(name))?;
        match program {
            Program::Driver if !flags::links(&arguments) => Err(not_a_link()),
            Program::Driver => driver::expand(name, &arguments, folder, permission, answers),
            Program::Linker(linker) => {
                let mut command = linker_words::parse(linker, Path::new(name), &arguments, settings, folder)?;
                refusal::settle(&mut command, || permission.linker(name, folder));
                Ok(command)
            }
        }
    }

    /// A link that is running, from the words of its linker and of the compiler that called it.
    pub fn observed(driver: &[OsString], linker: &[OsString], folder: &Path) -> Result<Self> {
        let Some((Program::Linker(named), name, arguments)) = Program::split(linker) else {
            return Err(not_a_link());
        };
        let mut command = linker_words::parse(named, &with_its_target(name, folder), arguments, &[], folder)?;
        refusal::settle(&mut command, || Compiler::of_build(name, folder).ok());
        driver::observed::attribute(&mut command, driver)?;
        Ok(command)
    }
}

/// Whether a program of this name links by itself, as opposed to a compiler.
pub(crate) fn is_linker(program: &OsStr) -> bool {
    matches!(Program::named(program), Some(Program::Linker(_)))
}

/// A cross compiler calls `/usr/arm-none-eabi/bin/ld`, which is `arm-none-eabi-ld` under another name.
fn with_its_target(linker: &OsStr, folder: &Path) -> PathBuf {
    match dunce::canonicalize(folder.join(linker)) {
        Ok(file) if is_linker(file.as_os_str()) => file,
        _ => linker.into(),
    }
}

fn not_a_link() -> Error {
    let message =
        "the command is no link: give a compiler or linker with its inputs, as in `ldlint link -- cc main.o -lfoo`";
    Error::Usage(message.into())
}
