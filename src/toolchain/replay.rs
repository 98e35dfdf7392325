//! Runs a build's own compiler command again, in a way that leaves the build as it is.
//!
//! The compiler runs in a scratch folder, with flags that name no place outside it to write to
//! (see `flags::Relocation`). Where it can, the kernel holds it to that (see `sandbox`).

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Output;

use rayon::prelude::*;

use super::compiler::Compiler;
use super::flags::{self, Argument, Dialect, Relocation, Source, Tool};
use super::{names, sandbox};
use crate::model::{Error, Result};

/// A build's compiler with the build's flags. This is the only way to compile with those.
pub(crate) struct Replay {
    compiler: Compiler,
    is_microsoft_style: bool,
    /// Where the build ran the command. It is absolute.
    folder: PathBuf,
    sources: Vec<Source>,
}

/// What a compiler says that a compilation reads.
pub(crate) struct HeaderListing {
    /// A rule of Make, from `-M`.
    pub rule: Vec<u8>,
    /// From `-H`: each header on a line, after one dot for each level of nesting.
    pub tree: Vec<u8>,
}

impl Replay {
    /// `words` are a whole command, which the build ran in `folder`, with response files expanded.
    pub fn of_command(words: &[OsString], folder: &Path) -> Result<Self> {
        match names::without_launchers(words) {
            [program, rest @ ..] if names::is_driver(program) => Self::new(Compiler::of_build(program, folder)?, rest),
            _ => Err(Error::Tool {
                program: words.first().map(|word| word.display().to_string()).unwrap_or_default(),
                cause: "only GCC and Clang are asked for headers; compile with -MD instead".into(),
            }),
        }
    }

    /// `words` come after the compiler's name.
    fn new(compiler: Compiler, words: &[OsString]) -> Result<Self> {
        let dialect = Dialect::of_driver(compiler.name().as_ref(), words);
        let is_microsoft_style = dialect == Dialect::Microsoft;
        let arguments = flags::parse(words, dialect);

        let folder = compiler.folder();
        let folder = std::path::absolute(folder).map_err(|error| Error::file(folder, error))?;
        let relocation = Relocation {
            folder: &folder,
            is_sandboxed: sandbox::is_enforced(),
        };
        let flags = relocation.flags(&arguments).map_err(|refusal| Error::Tool {
            program: compiler.name(),
            cause: refusal.to_string(),
        })?;

        Ok(Self {
            compiler: compiler.with(flags),
            is_microsoft_style,
            folder,
            sources: arguments.iter().filter_map(Argument::source).cloned().collect(),
        })
    }

    /// Only preprocesses. `file` is the source, for a command in which none is known by its extension.
    pub fn list_headers(&self, file: &Path) -> Result<HeaderListing> {
        let named = Source {
            path: std::path::absolute(file)
                .map_err(|error| Error::file(file, error))?
                .into(),
            language: None,
        };
        let source = self.sources.first().unwrap_or(&named);

        let action = self.spelled(&["-M", "-H"]);
        let scratch = tempfile::tempdir().map_err(|error| Error::file(&std::env::temp_dir(), error))?;
        let output = self.run(action, source, scratch.path(), "a source file does not preprocess")?;
        Ok(HeaderListing {
            rule: output.stdout,
            tree: output.stderr,
        })
    }

    /// Returns the object, in `scratch`. No other compilation may use that folder.
    pub fn compile(&self, source: &Source, scratch: &Path) -> Result<PathBuf> {
        Ok(self.compile_with(Vec::new(), source, scratch)?.0)
    }

    /// As `compile`, with more flags. It also returns what the compiler printed.
    pub(super) fn compile_with(
        &self,
        mut action: Vec<OsString>,
        source: &Source,
        scratch: &Path,
    ) -> Result<(PathBuf, Output)> {
        let object = std::path::absolute(scratch.join("source.o")).map_err(|error| Error::file(scratch, error))?;
        action.extend(["-c".into(), "-o".into(), object.clone().into()]);

        if !self.is_microsoft_style {
            action.extend(self.as_if_in_build_folder(scratch));
        }

        let output = self.run(action, source, scratch, "a source file does not compile")?;
        Ok((object, output))
    }

    /// With only the flags that `keep` accepts, and then `added`, which are in GCC's spelling.
    pub(super) fn with_other_flags(mut self, keep: impl Fn(&OsString) -> bool, added: &[&str]) -> Self {
        let added = self.spelled(added);
        self.compiler = self.compiler.retain(keep).with(added);
        self
    }

    /// Flags of GCC's, as this compiler takes them.
    pub(super) fn spelled(&self, flags: &[&str]) -> Vec<OsString> {
        let flags: Vec<OsString> = flags.iter().map(OsString::from).collect();
        if self.is_microsoft_style {
            Tool::ClangDriver.forward(&flags)
        } else {
            flags
        }
    }

    /// `g++` takes even `a.c` for C++.
    pub(super) fn compiles_all_as_cpp(&self) -> bool {
        names::stem(self.compiler.name().as_ref()).ends_with("++")
    }

    /// Whether the two would compile a source alike.
    pub(super) fn has_same_flags(&self, other: &Self) -> bool {
        self.compiler == other.compiler
    }

    /// The flags that make up for running in `scratch`.
    fn as_if_in_build_folder(&self, scratch: &Path) -> Vec<OsString> {
        let prefix_map = |from: &Path, to: &Path| format!("-fdebug-prefix-map={}={}", from.display(), to.display());

        // `.include` and `.incbin` look in the working folder.
        let mut flags = Tool::Assembler.forward(&[[OsStr::new("-I"), self.folder.as_ref()].into_iter().collect()]);
        // Debug information records the working folder, and the sources as they are named.
        flags.push(prefix_map(&self.folder.join(""), Path::new("")).into());
        flags.push(prefix_map(scratch, &self.folder).into());
        flags
    }

    /// The source comes last, where no unknown flag of the build's can take it for a file to write.
    pub(super) fn run(
        &self,
        mut words: Vec<OsString>,
        source: &Source,
        scratch: &Path,
        otherwise: &str,
    ) -> Result<Output> {
        words.extend(source.language_flag().into_iter().map(OsString::from));
        if self.is_microsoft_style {
            // Or else `/Users/a.c` would be the flag `/U`.
            words.push("--".into());
        }
        let path = self.folder.join(&source.path);
        words.push(path.clone().into());

        let mut output = self
            .compiler
            .clone()
            .in_folder(scratch)
            .run_with_scratch(words, scratch)?;
        if output.status.success() {
            return Ok(output);
        }

        // The user knows the source by the name that the command gave it.
        let diagnostics = String::from_utf8_lossy(&output.stderr);
        output.stderr = diagnostics
            .replace(&*path.to_string_lossy(), &source.path.to_string_lossy())
            .into();
        Err(self.compiler.error(&output, otherwise))
    }
}

/// Compiles the sources of a command that also links. Returns an object below `scratch` for each, in order.
pub(crate) fn compile_sources(compiler: &Compiler, arguments: &[Argument], scratch: &Path) -> Result<Vec<PathBuf>> {
    let sources: Vec<&Source> = arguments.iter().filter_map(Argument::source).collect();
    if sources.is_empty() {
        return Ok(Vec::new());
    }
    let words: Vec<OsString> = arguments.iter().flat_map(Argument::words).cloned().collect();
    let replay = Replay::new(compiler.clone(), &words)?;

    // All the results are collected, so that the error is the first source's however the threads run.
    let objects: Vec<Result<PathBuf>> = sources
        .par_iter()
        .map(|source| {
            let own_folder = tempfile::tempdir_in(scratch).map_err(|error| Error::file(scratch, error))?;
            replay.compile(source, &own_folder.keep())
        })
        .collect();
    objects.into_iter().collect()
}
