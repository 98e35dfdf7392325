//! What a compiler driver and linker add to a link unasked.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use foldhash::quality::FixedState;
use rayon::prelude::*;

use super::known::{self, KnownNames};
use super::{CompilerOptions, installation};
use crate::format;
use crate::index::Index;
use crate::input::{Store, folder, search};
use crate::load::library;
use crate::model::{Environment, File, Format, Name, Origin, Result, Target};

/// Enough units to meet one that shows its environment.
const UNITS_ASKED: usize = 16;
/// Libraries that belong to the toolchain, though a link must ask for them.
const COMPANIONS: [&str; 14] = [
    "m",
    "mvec",
    "pthread",
    "dl",
    "rt",
    "util",
    "atomic",
    "gomp",
    "gcov",
    "c_nonshared",
    "c_nano",
    "g",
    "g_nano",
    "rdimon",
];

pub(crate) struct Runtime {
    target: Target,
    pub environment: Option<Environment>,
    /// Empty where the toolchain is not installed.
    pub library_dirs: Vec<PathBuf>,
    /// The installed libraries' names, hashed so that the libraries need not stay open.
    installed: HashSet<u64>,
    known: Vec<KnownNames>,
    /// Stands in for a C++ library that is not installed.
    known_cpp: KnownNames,
    has_libstdcxx: bool,
    has_libcxx: bool,
}

impl Runtime {
    pub fn detect(index: &Index, options: &CompilerOptions) -> Result<Self> {
        let target = index.target;
        let stated = options
            .target
            .as_deref()
            .filter(|triple| Target::from_triple(triple) == target)
            .map(Environment::from_triple);
        let environment = stated.or_else(|| shown_environment(index));
        Ok(match installation::find(target, environment, options)? {
            Some(found) => Self::installed(index, found.environment, found.library_dirs),
            None => {
                let mut runtime = Self::bare(target, environment, Vec::new());
                runtime.known.push(KnownNames::of(known::c_library(environment)));
                runtime
            }
        })
    }

    fn bare(target: Target, environment: Option<Environment>, library_dirs: Vec<PathBuf>) -> Self {
        let (known, known_cpp) = (vec![known::always(target.format)], KnownNames::of(&["c++"]));
        Self {
            target,
            environment,
            library_dirs,
            installed: HashSet::default(),
            known,
            known_cpp,
            has_libstdcxx: false,
            has_libcxx: false,
        }
    }

    fn installed(index: &Index, environment: Environment, library_dirs: Vec<PathBuf>) -> Self {
        let mut runtime = Self::bare(index.target, Some(environment), library_dirs);
        let store = Store::default();
        let read = |&name: &&'static str| (name, runtime.library_names(&store, name));
        let libraries: Vec<(&str, Vec<&[u8]>)> = default_libraries(environment).par_iter().map(read).collect();
        for (name, names) in libraries.iter().filter(|(_, names)| !names.is_empty()) {
            runtime.has_libstdcxx |= *name == "stdc++";
            runtime.has_libcxx |= *name == "c++";
            if !index.defines_most_of(names) {
                runtime.installed.extend(names.iter().map(|name| fingerprint(name)));
            }
        }
        // Their libraries spread over more files than a fixed list can name.
        match environment {
            Environment::Apple => runtime.known.push(KnownNames::of(&["apple"])),
            Environment::Msvc => runtime.known.push(KnownNames::of(&["msvc"])),
            _ => {}
        }
        runtime
    }

    /// Of the shared and the static library together, since a link may take either.
    fn library_names<'a>(&self, store: &'a Store, library: &str) -> Vec<&'a [u8]> {
        let files = search::file_names(library, self.target.format, true);
        let first_fit = |file: &String| {
            let mut found = search::matches(&self.library_dirs, std::slice::from_ref(file));
            found.find_map(|path| library::names(store, &path, self.target, &self.library_dirs))
        };
        files.iter().filter_map(first_fit).flatten().collect()
    }

    /// The file that `-lNAME` finds for this target, in `folders` or the toolchain's own.
    pub fn find_library(&self, name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
        let (store, folders) = (Store::default(), [folders, &self.library_dirs].concat());
        let files = search::file_names(name, self.target.format, true);
        let is_empty_archive =
            |path: &Path| path.metadata().is_ok_and(|metadata| metadata.len() == b"!<arch>\n".len() as u64);
        search::matches(&folders, &files)
            .find(|path| is_empty_archive(path) || library::names(&store, path, self.target, &folders).is_some())
    }

    /// Whether `-lNAME` needs no file, because built-in knowledge stands in for the toolchain.
    pub fn knows_library(&self, name: &str) -> bool {
        !self.is_installed()
            && (known::libraries(self.target.format).contains(&name)
                || COMPANIONS.contains(&name)
                || self.default_libraries().contains(&name))
    }

    pub fn with_libraries(mut self, names: &[String]) -> Self {
        let known: Vec<&str> = names.iter().map(String::as_str).filter(|name| self.knows_library(name)).collect();
        self.known.extend((!known.is_empty()).then(|| KnownNames::of(&known)));
        self
    }

    pub fn is_installed(&self) -> bool {
        !self.library_dirs.is_empty()
    }

    pub fn supplies(&self, link_name: &[u8]) -> bool {
        let name = Name::new(unversioned(link_name, self.target), self.target);
        // MinGW's linker reaches a DLL's variable through its pointer, unasked.
        let auto_imported = || {
            self.environment == Some(Environment::Mingw)
                && self.installed.contains(&fingerprint(&name.import_pointer()))
        };
        self.installed.contains(&fingerprint(name.link))
            || auto_imported()
            || self.known.iter().any(|known| known.contains(name))
            || self.known_cpp.contains(name) && !self.has_cpp_library_of(name)
    }

    fn has_cpp_library_of(&self, name: Name) -> bool {
        let is_libcxx =
            [&b"St3__1"[..], b"St6__ndk1"].iter().any(|mark| memchr::memmem::find(name.bare, mark).is_some());
        if is_libcxx { self.has_libcxx } else { self.has_libstdcxx }
    }

    pub(super) fn default_libraries(&self) -> &'static [&'static str] {
        self.environment.map_or(&[], default_libraries)
    }

    /// Whether the file is part of the toolchain, and so nothing that its user can mend.
    pub fn owns(&self, file: &File) -> bool {
        let is_known = |name: &str| {
            let name = name.split_once('-').map_or(name, |(name, _version)| name);
            self.default_libraries().contains(&name) || COMPANIONS.contains(&name)
        };
        let is_in = |path: &Path, folder: &PathBuf| path.starts_with(folder);
        file.origin == Origin::Toolchain
            || search::library_name(&file.path, self.target.format).is_some_and(is_known)
                && self.library_dirs.iter().any(|folder| is_in(&folder::identity(&file.path), folder))
    }

    /// How a link asks for a library.
    pub fn flag_for(&self, library: &str) -> String {
        if self.environment == Some(Environment::Msvc) { format!("{library}.lib") } else { format!("-l{library}") }
    }
}

fn default_libraries(environment: Environment) -> &'static [&'static str] {
    match environment {
        Environment::Linux | Environment::Bsd => &["c", "gcc", "gcc_s", "gcc_eh", "stdc++", "c++"],
        Environment::Android => &["c", "m", "dl", "c++", "c++_shared"],
        Environment::BareMetal => &["c", "gcc", "nosys", "stdc++"],
        Environment::Apple => &["System", "c++", "objc"],
        Environment::Mingw => &[
            "mingw32", "gcc", "gcc_eh", "moldname", "mingwex", "msvcrt", "ucrt", "kernel32", "advapi32", "shell32",
            "user32", "stdc++", "c++",
        ],
        Environment::Msvc => &["msvcrt", "cmt", "ucrt", "vcruntime", "msvcprt", "cpmt", "oldnames", "kernel32", "uuid"],
    }
}

fn shown_environment(index: &Index) -> Option<Environment> {
    let units = || index.subjects().take(UNITS_ASKED);
    units().find_map(|unit| format::environment(&index.inputs[unit])).or_else(|| {
        let gnu_named = units().any(|unit| index.inputs.short_name(unit).ends_with(".o"));
        (index.target.format == Format::Coff).then_some(if gnu_named { Environment::Mingw } else { Environment::Msvc })
    })
}

/// `memcpy` for `memcpy@GLIBC_2.2.5`.
pub(super) fn unversioned(name: &[u8], target: Target) -> &[u8] {
    memchr::memchr(b'@', name).filter(|_| target.format == Format::Elf).map_or(name, |at| &name[..at])
}

fn fingerprint(name: &[u8]) -> u64 {
    FixedState::default().hash_one(name)
}
