//! Runs a part of a build's own compiler command, in a way that leaves the build as it is.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Output;

use rayon::prelude::*;

use super::compiler::Compiler;
use super::flags::{self, Argument, Dialect, Role};
use super::names;
use crate::model::{Error, Result};

/// What a compiler says that a compilation reads.
pub(crate) struct HeaderListing {
    /// A rule of Make, from `-M`.
    pub rule: Vec<u8>,
    /// From `-H`: each header on a line, after one dot for each level of nesting.
    pub tree: Vec<u8>,
}

/// Only preprocesses. `words` are a whole compile command, which runs in `folder`.
pub(crate) fn list_headers(words: &[OsString], folder: &Path) -> Result<HeaderListing> {
    let (compiler, mut arguments) = match names::without_launchers(words) {
        [program, rest @ ..] if names::is_driver(program) => {
            (Compiler::of_build(program, folder)?, flags::parse(rest, Dialect::Gnu))
        }
        _ => {
            return Err(Error::Tool {
                program: words.first().map(|word| word.display().to_string()).unwrap_or_default(),
                cause: "only GCC and Clang are asked for headers; compile with -MD instead".into(),
            });
        }
    };

    arguments.retain(|argument| !asks_for_a_file(argument));
    refuse_plugins(&compiler, &arguments)?;

    let sources = arguments.iter().filter_map(Argument::source);
    let compiler = compiler
        .with(sources.flat_map(|source| source.language_flag()))
        .with(arguments.iter().flat_map(Argument::words));
    let output = compiler.run(["-M", "-H"])?;

    let Output { stdout, stderr, .. } = succeeded(&compiler, output, "a source file does not preprocess")?;
    Ok(HeaderListing {
        rule: stdout,
        tree: stderr,
    })
}

fn asks_for_a_file(argument: &Argument) -> bool {
    argument
        .flag()
        .is_some_and(|flag| matches!(flag.role, Role::WritesFiles | Role::Output) || matches!(flag.name, "-c" | "-S"))
}

/// Compiles the sources of a command that also links. Returns an object in `scratch` for each, in order.
pub(crate) fn compile_sources(compiler: &Compiler, arguments: &[Argument], scratch: &Path) -> Result<Vec<PathBuf>> {
    let sources: Vec<_> = arguments.iter().filter_map(Argument::source).collect();
    if sources.is_empty() {
        return Ok(Vec::new());
    }
    refuse_plugins(compiler, arguments)?;

    let mut compiler = compiler.clone();
    for flag in arguments.iter().filter_map(Argument::flag) {
        let is_for_linker = matches!(flag.role, Role::Output | Role::LinkerInput | Role::OnlyForLinking);
        if !is_for_linker && flag.role != Role::WritesFiles {
            compiler = compiler.with(&flag.words);
        }
    }

    // All the results are collected, so that the error is the first source's however the threads run.
    let objects: Vec<Result<PathBuf>> = sources
        .par_iter()
        .enumerate()
        .map(|(number, source)| {
            let object = scratch.join(format!("{number}.o"));
            let mut words = source.language_flag();
            words.extend([&source.path, OsStr::new("-c"), OsStr::new("-o"), object.as_os_str()]);

            succeeded(&compiler, compiler.run(words)?, "a source file does not compile")?;
            Ok(object)
        })
        .collect();
    objects.into_iter().collect()
}

fn refuse_plugins(compiler: &Compiler, arguments: &[Argument]) -> Result<()> {
    match arguments
        .iter()
        .find_map(|argument| argument.flag()?.word_that_runs_code())
    {
        Some(word) => Err(Error::Tool {
            program: compiler.name(),
            cause: format!(
                "it is not run with `{}`, which would run another program",
                word.display()
            ),
        }),
        None => Ok(()),
    }
}

fn succeeded(compiler: &Compiler, output: Output, otherwise: &str) -> Result<Output> {
    if output.status.success() {
        Ok(output)
    } else {
        Err(compiler.error(&output, otherwise))
    }
}
