//! Compiles edited copies of a source, so that the results differ only where the edit matters.

use std::ffi::OsString;
use std::path::Path;

use super::diagnostics::Diagnostics;
use super::flags::{self, Argument, Dialect, Source};
use super::names;
use super::replay::Replay;
use crate::model::{Error, Result};

const DEPENDENCY_FILE: &str = "source.d";

/// The extensions of each language, and its names for `-x`.
const C: &[&str] = &["c", "m", "objective-c"];
const CPP: &[&str] = &["cc", "cp", "cpp", "cxx", "c++", "C", "CPP", "mm", "M", "objective-c++"];

/// Flags that are left out, each with any ending.
#[rustfmt::skip]
const LEFT_OUT: &[&str] = &[
    // These put the compiler's own form of the program into the object, or need that form.
    "-flto", "-emit-llvm", "-fembed-bitcode", "-fwhole-program-vtables", "-fvirtual-function-elimination",
    "-fsanitize=cfi", "-fsanitize-cfi",
    // These change the form of the messages.
    "-fdiagnostics-format", "-fdiagnostics-color", "-fcolor-diagnostics", "-fmessage-length",
];
/// These change what `-E` prints.
const LISTING_FLAGS: &[&str] = &["-P", "-C", "-CC"];
/// Debug information in clang-cl's spelling, which `-g0` does not undo.
const MICROSOFT_DEBUG_FLAGS: &[&str] = &["-Z7", "-Zi", "-ZI"];

#[rustfmt::skip]
const REPEATABLE: &[&str] = &[
    // Debug information describes types that the code never uses.
    "-g0",
    // Without a seed, GCC stamps the time into an object for `--coverage`.
    "-frandom-seed=0",
    "-Wno-builtin-macro-redefined",
    "-D__DATE__=\"Jan  1 2000\"", "-D__TIME__=\"00:00:00\"", "-D__TIMESTAMP__=\"Sat Jan  1 00:00:00 2000\"",
    // These flags may put a precompiled header out of use. GCC then reads the header itself.
    "-Wno-invalid-pch",
    // Clang would complain of the flags that only tune debug information or LTO.
    "-Wno-unused-command-line-argument",
];
/// With one of these, a call of an undeclared function passes in silence, and often gives the same code.
#[rustfmt::skip]
const ALLOWS_IMPLICIT_DECLARATIONS: &[&str] = &[
    "-ansi", "-std=c89", "-std=c90", "-std=gnu89", "-std=gnu90", "-std=iso9899:1990", "-std=iso9899:199409",
    "-Wno-implicit", "-Wno-implicit-function-declaration", "-Wno-everything",
];

/// A build's command for one source, without the flags that would make two equal programs look different.
pub(crate) struct TrialCompiler {
    replay: Replay,
    language: Option<OsString>,
}

/// What came of a compilation that succeeded.
pub(crate) struct Compiled {
    pub object: Vec<u8>,
    pub diagnostics: Diagnostics,
    /// A rule of Make, with every file that was read.
    pub dependencies: Vec<u8>,
}

impl TrialCompiler {
    /// `words` are the whole command, which compiled `file` in `folder`. None if that is not C or C++.
    pub fn of_command(words: &[OsString], folder: &Path, file: &Path) -> Result<Option<Self>> {
        let language = language_flag(words, file);
        let extension = file.extension().unwrap_or_default();
        let kind = language.as_deref().unwrap_or(extension).to_string_lossy();
        let is_c = C.contains(&&*kind);
        if !is_c && !CPP.contains(&&*kind) {
            return Ok(None);
        }
        if let Some(program) = names::without_launchers(words)
            .first()
            .filter(|word| !names::is_driver(word))
        {
            return Err(Error::Tool {
                program: program.display().to_string(),
                cause: "trials need GCC or Clang".into(),
            });
        }
        let replay = Replay::of_command(words, folder)?;

        // `-w` would hide a new warning. The warnings that it hid in the build must not become errors.
        let hides_warnings = words.iter().any(|word| word == "-w");
        let mut added = REPEATABLE.to_vec();
        if is_c && !replay.compiles_all_as_cpp() {
            added.push("-Wimplicit-function-declaration");
            if hides_warnings
                || ALLOWS_IMPLICIT_DECLARATIONS
                    .iter()
                    .any(|flag| words.contains(&flag.into()))
            {
                added.push("-Wno-error=implicit-function-declaration");
            }
        }

        let is_kept = |flag: &OsString| {
            let flag = flag.to_string_lossy();
            let is_about_warnings = flag == "-w" || flag == "-pedantic-errors" || flag.starts_with("-Werror");
            let is_left_out = LEFT_OUT.iter().any(|start| flag.starts_with(start))
                || LISTING_FLAGS.contains(&&*flag)
                || MICROSOFT_DEBUG_FLAGS.contains(&&*flag)
                || (hides_warnings && is_about_warnings);
            !is_left_out
        };

        Ok(Some(Self {
            replay: replay.with_other_flags(is_kept, &added),
            language,
        }))
    }

    /// The preprocessor's output, with its line markers and each `#include` line that it obeyed.
    pub fn preprocess(&self, copy: &Path, scratch: &Path) -> Result<Vec<u8>> {
        let mut action = vec!["-E".into(), "-w".into()];
        action.extend(self.replay.spelled(&["-dI"]));

        let source = self.source(copy);
        Ok(self
            .replay
            .run(action, &source, scratch, "it does not preprocess")?
            .stdout)
    }

    pub fn compile(&self, copy: &Path, scratch: &Path) -> Result<Compiled> {
        let flags = self.replay.spelled(&["-MD", "-MF", DEPENDENCY_FILE]);
        let (object, output) = self.replay.compile_with(flags, &self.source(copy), scratch)?;

        Ok(Compiled {
            object: take(&object)?,
            diagnostics: Diagnostics::new(&output.stderr),
            dependencies: take(&scratch.join(DEPENDENCY_FILE))?,
        })
    }

    fn source(&self, copy: &Path) -> Source {
        Source {
            path: copy.into(),
            language: self.language.clone(),
        }
    }
}

impl PartialEq for TrialCompiler {
    fn eq(&self, other: &Self) -> bool {
        self.replay.has_same_flags(&other.replay) && self.language == other.language
    }
}

/// The `-x` that holds for `file`.
fn language_flag(words: &[OsString], file: &Path) -> Option<OsString> {
    let arguments = flags::parse(words, Dialect::Gnu);
    let mut sources = arguments.iter().filter_map(Argument::source);
    let source = sources.find(|source| Path::new(&source.path).file_name() == file.file_name())?;
    source.language.clone()
}

/// The file is removed, so that it cannot pass for the result of the next trial.
fn take(path: &Path) -> Result<Vec<u8>> {
    let bytes = std::fs::read(path).and_then(|bytes| std::fs::remove_file(path).map(|()| bytes));
    bytes.map_err(|error| Error::file(path, error))
}
