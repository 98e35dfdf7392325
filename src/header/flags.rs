//! The flags that decide what headers declare, from the user and from the build's compile commands.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use super::{HeaderOptions, Language};
use crate::build::compile_commands::{self, CompileCommand};
use crate::index::Index;
use crate::model::words::{base_name, text};
use crate::model::{Error, Result};
use crate::toolchain::Compiler;

/// These take a folder or file, joined to them or as the next word.
const PATH_FLAGS: [&str; 8] = [
    "-I",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-imacros",
    "-include",
    "-isysroot",
    "--sysroot",
];
const VALUE_FLAGS: [&str; 3] = ["-D", "-U", "-target"];
/// Only flags known to shape declarations are taken: others could load plugins or write files.
const SWITCHES: [&str; 23] = [
    "-std=",
    "-ansi",
    "-pthread",
    "-nostdinc",
    "-ffreestanding",
    "-fgnu89-inline",
    "-fms-extensions",
    "-fopenmp",
    "-fshort-",
    "-fsigned-char",
    "-funsigned-char",
    "-fchar8_t",
    "-fno-char8_t",
    "-fno-exceptions",
    "-fno-rtti",
    "-m32",
    "-m64",
    "-mrtd",
    "-municode",
    "-march=",
    "-mcpu=",
    "-mfpu=",
    "-mfloat-abi=",
];

/// A build made with Clang may have these, and GCC refuses them.
const CLANG_SWITCHES: [&str; 5] = ["-stdlib=", "--target=", "-fms-compatibility", "-fdeclspec", "-fblocks"];

#[derive(Default)]
pub(super) struct Flags {
    pub include_dirs: Vec<PathBuf>,
    /// The rest, each joined to its value.
    pub words: Vec<OsString>,
}

impl Flags {
    pub fn gather(options: &HeaderOptions, index: &Index) -> Result<Self> {
        let mut flags = match &options.compile_commands {
            Some(path) => Self::of_build(path, index)?,
            None => Self::default(),
        };
        flags.include_dirs.splice(..0, options.include_dirs.iter().cloned());
        flags
            .words
            .extend(options.defines.iter().map(|define| format!("-D{define}").into()));
        Ok(flags)
    }

    pub fn words_for(&self, compiler: &Compiler, language: Language) -> impl Iterator<Item = &OsString> {
        let needs_clang = |word: &OsString| {
            CLANG_SWITCHES
                .iter()
                .any(|switch| word.to_string_lossy().starts_with(switch))
        };
        self.words
            .iter()
            .filter(move |word| !needs_clang(word) || language == Language::Cpp || compiler.is_clang())
    }

    /// The flags that most of the library's sources have, with the folders and standards of all.
    fn of_build(path: &Path, index: &Index) -> Result<Self> {
        let commands = compile_commands::read(path)?;
        let each: Vec<Self> = of_library(&commands, index).into_iter().map(Self::of_command).collect();
        let votes = each.iter().map(|flags| &flags.words).counts();
        let Some(usual) = each.iter().rev().max_by_key(|flags| votes[&flags.words]) else {
            return Err(Error::file(path, "it lists no compile command"));
        };
        let standards = each
            .iter()
            .flat_map(|flags| &flags.words)
            .filter(|word| standard(word).is_some());
        Ok(Self {
            include_dirs: [usual]
                .into_iter()
                .chain(&each)
                .flat_map(|flags| &flags.include_dirs)
                .unique()
                .cloned()
                .collect(),
            words: standards.unique().chain(&usual.words).cloned().collect(),
        })
    }

    fn of_command(command: &CompileCommand) -> Self {
        let mut flags = Self::default();
        let mut words = command
            .words
            .iter()
            .skip(1)
            .map(|word| gnu_spelling(&word.to_string_lossy()));
        while let Some(word) = words.next() {
            if word == "-Xclang" || word == "-include-pch" {
                words.next();
            } else if let Some(&flag) = PATH_FLAGS
                .iter()
                .chain(&VALUE_FLAGS)
                .find(|flag| word.starts_with(**flag))
            {
                let joined = word[flag.len()..].trim_start_matches('=');
                let value = if joined.is_empty() {
                    words.next().unwrap_or_default()
                } else {
                    joined.to_owned()
                };
                flags.add(flag, &value, &command.directory);
            } else if SWITCHES
                .iter()
                .chain(&CLANG_SWITCHES)
                .any(|switch| word.starts_with(switch))
            {
                flags.words.push(word.into());
            }
        }
        flags
    }

    fn add(&mut self, flag: &str, value: &str, directory: &Path) {
        let path = directory.join(value);
        let (flag, value) = match flag {
            "-I" => return self.include_dirs.push(path),
            "-target" => ("--target=", value.into()),
            "--sysroot" => ("--sysroot=", path),
            // A forced include may be one that the search path finds.
            _ if PATH_FLAGS.contains(&flag) && path.exists() => (flag, path),
            _ => (flag, value.into()),
        };
        self.words
            .push([flag.as_ref(), value.as_os_str()].into_iter().collect());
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

fn gnu_spelling(word: &str) -> String {
    let spellings = [
        ("/D", "-D"),
        ("/I", "-I"),
        ("/std:", "-std="),
        ("-std:", "-std="),
        ("-external:I", "-isystem"),
    ];
    let respelled = spellings
        .iter()
        .find_map(|(microsoft, gnu)| Some([gnu, word.strip_prefix(microsoft)?].concat()));
    respelled
        .filter(|_| !Path::new(word).exists())
        .unwrap_or_else(|| word.to_owned())
}

/// The commands that compiled the audited units, or all where the names do not tell.
fn of_library<'c>(commands: &'c [CompileCommand], index: &Index) -> Vec<&'c CompileCommand> {
    let stem = |path: &[u8]| text(base_name(path)).split('.').next().unwrap_or_default().to_owned();
    let inputs = index.inputs;
    let names = index.subjects().flat_map(|unit| {
        [
            stem(inputs.short_name(unit).as_bytes()),
            stem(inputs[unit].source.unwrap_or_default()),
        ]
    });
    let names: HashSet<String> = names.collect();
    let (own, others): (Vec<_>, Vec<_>) = commands
        .iter()
        .partition(|command| names.contains(&stem(command.file.as_os_str().as_encoded_bytes())));
    if own.is_empty() { others } else { own }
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
