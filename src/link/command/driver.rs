//! Compiler drivers, which tell with `-###` what link they would run.

mod implied;
mod jobs;
pub(super) mod observed;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::LinkCommand;
use super::words::text;
use crate::input::folder;
use crate::model::{Error, Result};
use crate::toolchain::flags::{self, Argument, Dialect};
use crate::toolchain::{Compiler, compile_sources, names};

/// What may be run to learn a driver's link.
pub(crate) enum Permission<'p> {
    /// The user gave the command. Its compiler is asked, and its sources are compiled into this folder.
    Compile { scratch: &'p Path },
    /// The command was found in audited folders, which may come from anywhere. Nothing is compiled, and no
    /// program that lies in them is run, unless the user has named it. All are whole paths.
    OnlyAsk {
        folders: &'p [PathBuf],
        trusted: Option<&'p Path>,
    },
}

impl Permission<'_> {
    fn check(&self, compiler: &Compiler, arguments: &[Argument]) -> Result<()> {
        let Self::OnlyAsk { folders, trusted } = self else {
            return Ok(());
        };
        // A link in the folder may lead to any program, and so may a link to the folder.
        let file = folder::identity(compiler.path());
        let place = folder::identity(&Path::new(".").join(compiler.path().with_file_name("")));
        let is_inside = folders
            .iter()
            .any(|folder| file.starts_with(folder) || place.starts_with(folder));

        let cause = if is_inside && *trusted != Some(&file) {
            "it lies in the audited folder, so it is run only if --cc names it"
        } else if arguments.iter().any(|argument| argument.source().is_some()) {
            "the command compiles a source as it links, which only `ldlint link` does"
        } else {
            return Ok(());
        };
        Err(Error::Tool {
            program: compiler.name(),
            cause: cause.into(),
        })
    }
}

/// The link that `program` would run for `words`.
pub(super) fn expand(
    program: &OsStr,
    words: &[OsString],
    folder: &Path,
    permission: &Permission,
) -> Result<LinkCommand> {
    let compiler = Compiler::of_build(program, folder)?;
    let mut arguments = flags::parse(words, Dialect::Gnu);
    permission.check(&compiler, &arguments)?;
    let objects = match permission {
        Permission::Compile { scratch } => compile_sources(&compiler, &arguments, scratch)?,
        Permission::OnlyAsk { .. } => Vec::new(),
    };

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
