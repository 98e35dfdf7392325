//! From the words of any link command, a compiler's or a linker's, to a [`LinkCommand`].

use std::ffi::OsString;
use std::path::Path;

use super::driver::{self, Permission};
use super::link_command::LinkCommand;
use super::linker_words;
use super::program::Program;
use crate::input::response;
use crate::model::{Error, Result};
use crate::toolchain::flags;

impl LinkCommand {
    /// The linker is never run.
    pub fn parse(words: &[OsString], folder: &Path, permission: &Permission) -> Result<Self> {
        let (program, name, arguments) = Program::split(words).ok_or_else(not_a_link)?;
        let arguments = response::expand_command(arguments, folder, program.quoting(name))?;
        match program {
            Program::Driver if !flags::links(&arguments) => Err(not_a_link()),
            Program::Driver => driver::expand(name, &arguments, folder, permission),
            Program::Linker(linker) => linker_words::parse(linker, Path::new(name), &arguments, folder),
        }
    }
}

fn not_a_link() -> Error {
    let message =
        "the command is no link: give a compiler or linker with its inputs, as in `ldlint link -- cc main.o -lfoo`";
    Error::Usage(message.into())
}
