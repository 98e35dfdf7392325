//! The flags that decide what headers declare, from the user, and from the build's compile commands or the library's `.pc` file.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use super::options::{HeaderOptions, Language};
use crate::build::compile_commands::{self, CompileCommand};
use crate::index::Index;
use crate::model::words::{base_name, text};
use crate::model::{Error, Result};
use crate::toolchain::flags::{self, Argument, Dialect, Flag, Role};
use crate::toolchain::{Compiler, package_cflags};

#[derive(Default)]
pub(super) struct Flags {
    pub include_dirs: Vec<PathBuf>,
    /// From a `.pc` file. They come last, since the user may have named another copy of the headers.
    pub package_dirs: Vec<PathBuf>,
    /// The rest, each joined to its value.
    words: Vec<OsString>,
    /// Those of `words` that GCC refuses. A build made with Clang may have them.
    clang_only: HashSet<OsString>,
}

impl Flags {
    pub fn gather(options: &HeaderOptions, index: &Index) -> Result<Self> {
        let mut flags = match &options.compile_commands {
            Some(path) => Self::of_build(path, index)?,
            None => Self::of_packages(index),
        };
        flags.include_dirs.splice(..0, options.include_dirs.iter().cloned());
        flags
            .words
            .extend(options.defines.iter().map(|define| format!("-D{define}").into()));
        Ok(flags)
    }

    /// C++ is read by libclang, whatever the compiler is.
    pub fn words_for(&self, compiler: &Compiler, language: Language) -> impl Iterator<Item = &OsString> {
        let takes_all = self.clang_only.is_empty() || language == Language::Cpp || compiler.is_clang();
        self.words
            .iter()
            .filter(move |word| takes_all || !self.clang_only.contains(*word))
    }

    /// What `pkg-config --cflags` gives to the library's users.
    fn of_packages(index: &Index) -> Self {
        let libraries = index.files().filter(|file| file.is_subject());
        let libraries = libraries.map(|file| file.path.as_path());

        let mut flags = Self::default();
        for word in package_cflags(libraries, index.target.format, &index.inputs.gaps) {
            match word.strip_prefix("-I").map(Path::new) {
                // pkg-config leaves it out too. It is the host's, and would mislead a cross compiler.
                Some(dir) if dir == Path::new("/usr/include") => {}
                Some(dir) => flags.package_dirs.push(dir.to_owned()),
                None => flags.words.push(word.into()),
            }
        }
        flags
    }

    /// The flags that most of the library's sources have, with the folders and standards of all.
    fn of_build(path: &Path, index: &Index) -> Result<Self> {
        let commands = compile_commands::read(path)?;
        let each: Vec<Self> = of_library(&commands, index).into_iter().map(Self::of_command).collect();

        // In reverse, so that the first command wins a tie.
        let votes = each.iter().map(|flags| &flags.words).counts();
        let Some(usual) = each.iter().rev().max_by_key(|flags| votes[&flags.words]) else {
            return Err(Error::file(path, "it lists no compile command"));
        };

        let all_dirs = each.iter().flat_map(|flags| &flags.include_dirs);
        let all_standards = each
            .iter()
            .flat_map(|flags| &flags.words)
            .filter(|word| standard(word).is_some());
        Ok(Self {
            include_dirs: usual.include_dirs.iter().chain(all_dirs).unique().cloned().collect(),
            words: all_standards.unique().chain(&usual.words).cloned().collect(),
            clang_only: usual.clang_only.clone(),
            package_dirs: Vec::new(),
        })
    }

    /// Takes only the flags that are known to shape declarations. Others could load plug-ins or write files.
    fn of_command(command: &CompileCommand) -> Self {
        let words = command.words.get(1..).unwrap_or_default();
        let arguments = flags::parse(words, Dialect::GnuOrMicrosoft);

        let mut taken = Self::default();
        for flag in arguments.iter().filter_map(Argument::flag) {
            match flag.role {
                Role::Preprocessing if flag.name == "-std=" => {
                    taken.words.push(joined(flag.name, gnu_standard(&flag.value)));
                }
                Role::Preprocessing => taken.words.push(joined(flag.name, &flag.value)),
                Role::PreprocessingPath => taken.add_path(flag, &command.directory),
                Role::ClangPreprocessing => {
                    let word = joined(flag.name, &flag.value);
                    taken.clang_only.insert(word.clone());
                    taken.words.push(word);
                }
                _ => {}
            }
        }
        taken
    }

    /// The headers are not read in the build's `directory`, so a path must lead there.
    fn add_path(&mut self, flag: &Flag, directory: &Path) {
        let path = directory.join(&flag.value);
        if flag.name == "-I" {
            self.include_dirs.push(path);
        } else if flag.name == "--sysroot" || path.exists() {
            self.words.push(joined(flag.name, path.as_os_str()));
        } else {
            // `-include config.h` may name a file that is found along the search path.
            self.words.push(joined(flag.name, &flag.value));
        }
    }
}

/// Whether a compiler of this language takes the flag.
pub(super) fn suits(word: &OsString, language: Language) -> bool {
    standard(word).is_none_or(|standard| standard == language)
}

/// The language whose standard a `-std=` flag names.
fn standard(word: &OsString) -> Option<Language> {
    let name = word.to_str()?.strip_prefix("-std=")?;
    Some(if name.contains("++") {
        Language::Cpp
    } else {
        Language::C
    })
}

/// MSVC has names of its own for the standards that it has yet to finish. Old and new versions of GCC
/// and Clang all take the names that those had as drafts.
fn gnu_standard(name: &OsStr) -> &OsStr {
    match name.to_str() {
        Some("c++latest" | "c++23preview") => "c++2b".as_ref(),
        Some("clatest") => "c2x".as_ref(),
        _ => name,
    }
}

/// A flag and its value as one word.
fn joined(name: &str, value: &OsStr) -> OsString {
    let mut word = OsString::from(match name {
        "-target" => "--target=",
        "--sysroot" => "--sysroot=",
        name => name,
    });
    word.push(value);
    word
}

/// The commands that compiled the examined units, or all where the names do not tell.
fn of_library<'c>(commands: &'c [CompileCommand], index: &Index) -> Vec<&'c CompileCommand> {
    let inputs = index.inputs;
    let mut stems = HashSet::default();
    for unit in index.subjects() {
        stems.insert(stem(inputs.short_name(unit).as_bytes()));
        stems.insert(stem(inputs[unit].source.unwrap_or_default()));
    }

    let (own, others): (Vec<_>, Vec<_>) = commands
        .iter()
        .partition(|command| stems.contains(&stem(command.file.as_os_str().as_encoded_bytes())));
    if own.is_empty() { others } else { own }
}

/// `a` for `src/a.c` and for `a.c.o`.
fn stem(path: &[u8]) -> String {
    text(base_name(path)).split('.').next().unwrap_or_default().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags(line: &str) -> Flags {
        let words = line.split(' ').map(OsString::from).collect();
        Flags::of_command(&CompileCommand {
            directory: "/b".into(),
            file: "/b/a.c".into(),
            words,
        })
    }

    #[test]
    fn only_flags_that_shape_declarations_are_taken() {
        let taken = flags(
            "cc -I inc -I/x -D A=1 -UB -std=c11 -O2 -fplugin=p.so -MF a.d -Xclang -include -Xclang p.h -o a.o -c a.c",
        );
        assert_eq!(taken.include_dirs, [Path::new("/b/inc"), Path::new("/x")]);
        assert_eq!(taken.words, ["-DA=1", "-UB", "-std=c11"]);
    }

    #[test]
    fn microsoft_flags_are_understood() {
        let taken = flags("cl /nologo /DWIN32 /Iinc -std:c++17 /c a.cpp");
        assert_eq!(taken.include_dirs, [Path::new("/b/inc")]);
        assert_eq!(taken.words, ["-DWIN32", "-std=c++17"]);
    }
}
