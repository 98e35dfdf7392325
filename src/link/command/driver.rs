//! Compiler drivers, which tell with `-###` what link they would run.

mod implied;
mod jobs;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::LinkCommand;
use super::words::text;
use crate::model::Result;
use crate::toolchain::flags::{self, Argument, Dialect};
use crate::toolchain::{Compiler, compile_sources, names};

/// The link that `program` would run for `words`. Its sources are compiled into `scratch`.
pub(super) fn expand(program: &OsStr, words: &[OsString], folder: &Path, scratch: &Path) -> Result<LinkCommand> {
    let compiler = Compiler::of_build(program, folder)?;
    let mut arguments = flags::parse(words, Dialect::Gnu);
    let objects = compile_sources(&compiler, &arguments, scratch)?;

    arguments.retain(|argument| !argument.is_only_for_compiling());
    let link_words = words_for_linking(program, &arguments, &objects, folder);
    let mut command = jobs::link_command(&compiler, &link_words, folder)?;

    let sources = arguments.iter().filter_map(Argument::source);
    command.compiled = objects
        .into_iter()
        .zip(sources.map(|source| folder.join(&source.path)))
        .collect();
    command.driver = Some(text(program));
    implied::mark(&mut command, words);
    Ok(command)
}

/// The driver's arguments, with each source replaced by its object.
fn words_for_linking(program: &OsStr, arguments: &[Argument], objects: &[PathBuf], folder: &Path) -> Vec<OsString> {
    let takes_xlinker = !names::is_microsoft_style_driver(program);
    let mut objects = objects.iter();

    let mut words = Vec::new();
    for argument in arguments {
        match argument {
            Argument::Source(_) => words.extend(objects.next().map(OsString::from)),
            // Clang stops at a missing file before it shows its link. Behind `-Xlinker` the file
            // gets through, and is then reported along with the link's other faults.
            Argument::Input(path) if takes_xlinker && !folder.join(path).exists() => {
                words.extend(["-Xlinker".into(), path.clone()]);
            }
            Argument::Input(_) | Argument::Flag(_) => words.extend_from_slice(argument.words()),
        }
    }
    words
}
