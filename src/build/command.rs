//! One command of a build, and what its words show of the files that it reads and writes.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::kinds::is_object;
use crate::toolchain::flags::{self, Argument, Dialect, Role};
use crate::toolchain::names::{stem, without_launchers};

/// How Microsoft's tools are told their outputs, which are joined to the flag.
const MICROSOFT_OUTPUT_FLAGS: [&str; 9] = [
    "/out:", "-out:", "/OUT:", "-OUT:", "/implib:", "/IMPLIB:", "/Fo", "-Fo", "/Fe",
];

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Command {
    pub folder: PathBuf,
    pub words: Vec<OsString>,
    /// A word whose value only a shell could tell, such as `$(pkg-config --libs x)`.
    pub unexpanded: Option<String>,
}

impl Command {
    pub fn new(words: Vec<OsString>, folder: Option<PathBuf>) -> Self {
        Self {
            folder: folder.unwrap_or_default(),
            words,
            unexpanded: None,
        }
    }

    /// The [`stem`] of the program that it runs, behind any launcher.
    pub fn program(&self) -> String {
        without_launchers(&self.words)
            .first()
            .map(|program| stem(program))
            .unwrap_or_default()
    }

    pub fn arguments(&self) -> &[OsString] {
        without_launchers(&self.words).get(1..).unwrap_or_default()
    }

    /// The sources and objects that it names, as it spells them. The program may be any tool.
    pub fn sources_and_objects(&self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for argument in flags::parse(self.arguments(), Dialect::Gnu) {
            match argument {
                Argument::Source(source) => files.push(source.path.into()),
                Argument::Input(path) if is_object(path.as_ref()) => files.push(path.into()),
                Argument::Input(_) | Argument::Flag(_) => {}
            }
        }
        files
    }

    /// The files that it writes, as far as its words show them. The program may be any tool.
    pub fn products(&self) -> Vec<PathBuf> {
        let words = self.arguments();
        let mut products = microsoft_products(words);
        if products.is_empty() {
            products = compiler_products(words);
        }

        let is_archiver = self.program().ends_with("ar");
        if is_archiver && let Some(archive) = words.iter().find(|word| word.as_encoded_bytes().ends_with(b".a")) {
            products.push(archive.into());
        }
        products.iter().map(|name| self.folder.join(name)).collect()
    }

    /// The files that it deletes.
    pub fn removals(&self) -> Vec<PathBuf> {
        if !["rm", "del"].contains(&self.program().as_str()) {
            return Vec::new();
        }
        self.arguments().iter().map(|name| self.folder.join(name)).collect()
    }
}

fn microsoft_products(words: &[OsString]) -> Vec<PathBuf> {
    let mut products = Vec::new();
    for flag in MICROSOFT_OUTPUT_FLAGS {
        let names = words.iter().filter_map(|word| word.to_str()?.strip_prefix(flag));
        products.extend(names.map(PathBuf::from));
    }
    products
}

/// What `-o` names. Without it, `-c src/a.c` writes `a.o`.
fn compiler_products(words: &[OsString]) -> Vec<PathBuf> {
    let arguments = flags::parse(words, Dialect::Gnu);
    let mut flags = arguments.iter().filter_map(Argument::flag);

    let outputs: Vec<PathBuf> = flags
        .clone()
        .filter(|flag| flag.role == Role::Output)
        .map(|flag| PathBuf::from(&flag.value))
        .collect();
    if !outputs.is_empty() || !flags.any(|flag| flag.name == "-c") {
        return outputs;
    }

    let files = arguments
        .iter()
        .filter(|argument| argument.flag().is_none())
        .flat_map(Argument::words);
    files
        .filter_map(|file| Path::new(file).file_name())
        .map(|name| Path::new(name).with_extension("o"))
        .collect()
}
