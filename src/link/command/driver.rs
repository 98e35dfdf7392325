//! Compiler drivers, which tell with `-###` what link they would run.

pub(super) mod answers;
mod implied;
pub(super) mod jobs;
pub(super) mod observed;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

pub(crate) use answers::DriverAnswers;

use super::words::text;
use super::{LinkCommand, refusal};
use crate::input::folder;
use crate::model::{Error, Result};
use crate::toolchain::flags::{self, Argument, Dialect};
use crate::toolchain::{Compiler, compile_sources};

/// What may be run to learn a driver's link.
pub(crate) enum Permission<'p> {
    /// The user gave the command. Its compiler is asked, and its sources are compiled into this folder.
    Compile { scratch: &'p Path },
    /// The user's command with a change. Its sources have been compiled to these, in their order.
    Reuse { objects: &'p [PathBuf] },
    /// The command was found in audited folders, which may come from anywhere. Nothing is compiled, and no
    /// program that lies in them is run, unless the user has named it. All are whole paths.
    OnlyAsk {
        folders: &'p [PathBuf],
        trusted: Option<&'p Path>,
    },
}

impl Permission<'_> {
    /// None where it is not installed, or may not be run.
    pub(super) fn linker(&self, program: &OsStr, folder: &Path) -> Option<Compiler> {
        let linker = Compiler::of_build(program, folder).ok()?;
        self.check(&linker, &[]).is_ok().then_some(linker)
    }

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
    answers: &DriverAnswers,
) -> Result<LinkCommand> {
    let compiler = Compiler::of_build(program, folder)?;
    let dialect = Dialect::of_driver(program, words);
    let mut arguments = flags::parse(words, dialect);
    permission.check(&compiler, &arguments)?;
    let objects = match permission {
        Permission::Compile { scratch } => compile_sources(&compiler, &arguments, scratch)?,
        Permission::Reuse { objects } => objects.to_vec(),
        Permission::OnlyAsk { .. } => Vec::new(),
    };

    arguments.retain(|argument| !argument.is_only_for_compiling());
    // Make's `$^` puts headers on the line. GCC precompiles them and links as ever, where Clang refuses.
    arguments.retain(|argument| !argument.is_header() || compiler.is_clang());
    let link_words = match dialect {
        Dialect::Microsoft => {
            let for_linker = words.iter().skip_while(|word| *word != "/link" && *word != "-link");
            let mut link_words = words_for_linking(&arguments, &objects, |_| false);
            link_words.extend(for_linker.cloned());
            link_words
        }
        Dialect::Gnu | Dialect::GnuOrMicrosoft => {
            words_for_linking(&arguments, &objects, |path| !folder.join(path).exists())
        }
    };
    let (mut command, linker) = jobs::link_command(&compiler, &link_words, folder, answers)?;
    refusal::settle(&mut command, || {
        permission.linker(&linker.program(&compiler, &link_words)?, folder)
    });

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
fn words_for_linking(
    arguments: &[Argument],
    objects: &[PathBuf],
    needs_xlinker: impl Fn(&OsStr) -> bool,
) -> Vec<OsString> {
    let mut objects = objects.iter();

    let mut words = Vec::new();
    for argument in arguments {
        match argument {
            Argument::Source(_) => words.extend(objects.next().map(OsString::from)),
            // Clang stops at a missing file before it shows its link. Behind `-Xlinker` the file
            // gets through, and is then reported along with the link's other faults.
            Argument::Input(path) if needs_xlinker(path) => {
                words.extend(["-Xlinker".into(), path.clone()]);
            }
            Argument::Input(_) | Argument::Flag(_) => words.extend_from_slice(argument.words()),
        }
    }
    words
}
