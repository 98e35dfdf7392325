//! What a compiler driver and linker add to a link unasked.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use super::known::{self, KnownNames};
use super::{CompilerOptions, installation};
use crate::format::{self, Query};
use crate::index::Index;
use crate::input::{Store, folder, search};
use crate::load::library::Shelf;
use crate::model::{Environment, File, Fingerprint, Format, Inputs, Name, Origin, Result, Target};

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
    /// The names of each installed library, kept so that the libraries need not stay open.
    installed: Vec<HashSet<Fingerprint>>,
    known: Vec<KnownNames>,
    /// Stands in for a C++ library that is not installed.
    known_cpp: KnownNames,
    has_libstdcxx: bool,
    has_libcxx: bool,
    /// False beside a real link, where a missing default library is as missing as any other.
    pub(super) is_linked_unasked: bool,
}

impl Runtime {
    pub fn detect(inputs: &Inputs, target: Target, options: &CompilerOptions) -> Result<Self> {
        let stated = options
            .target
            .as_deref()
            .filter(|triple| Target::from_triple(triple) == target)
            .map(Environment::from_triple);
        let environment = stated.or_else(|| shown_environment(inputs, target));
        Ok(match installation::find(target, environment, options)? {
            Some(found) => Self::installed(target, found.environment, found.library_dirs),
            None => {
                let mut runtime = Self::bare(target, environment, Vec::new());
                runtime.known.push(KnownNames::of(known::c_library(environment)));
                runtime
            }
        })
    }

    /// For a real link, whose command has the runtime's files and may have their folders.
    pub fn beside_link(
        inputs: &Inputs,
        target: Target,
        environment: Option<Environment>,
        folders: &[PathBuf],
        options: &CompilerOptions,
    ) -> Result<Self> {
        let environment = environment.or_else(|| shown_environment(inputs, target));
        let folders: Vec<PathBuf> = folders
            .iter()
            .filter_map(|folder| dunce::canonicalize(folder).ok())
            .unique()
            .collect();
        let (environment, folders) = match folders.is_empty() {
            true => installation::find(target, environment, options)?.map_or((environment, folders), |found| {
                (Some(found.environment), found.library_dirs)
            }),
            false => (environment.or(Some(Environment::Linux)), folders),
        };
        let mut runtime = Self {
            is_linked_unasked: false,
            ..Self::bare(target, environment, folders)
        };
        runtime
            .known
            .extend((!runtime.is_installed()).then(|| KnownNames::of(known::c_library(environment))));
        Ok(runtime)
    }

    fn bare(target: Target, environment: Option<Environment>, library_dirs: Vec<PathBuf>) -> Self {
        let (known, known_cpp) = (vec![known::always(target.format)], KnownNames::of(&["c++"]));
        Self {
            target,
            environment,
            library_dirs,
            installed: Vec::new(),
            known,
            known_cpp,
            has_libstdcxx: false,
            has_libcxx: false,
            is_linked_unasked: true,
        }
    }

    fn installed(target: Target, environment: Environment, library_dirs: Vec<PathBuf>) -> Self {
        let mut runtime = Self::bare(target, Some(environment), library_dirs);
        for &library in default_libraries(environment) {
            let names = runtime.library_names(library);
            runtime.has_libstdcxx |= library == "stdc++" && !names.is_empty();
            runtime.has_libcxx |= library == "c++" && !names.is_empty();
            runtime.installed.push(names);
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
    fn library_names(&self, library: &str) -> HashSet<Fingerprint> {
        let store = Store::default();
        let shelf = Shelf {
            store: &store,
            target: self.target,
            folders: &self.library_dirs,
        };
        let first_fit = |file: &String| {
            search::matches(&self.library_dirs, std::slice::from_ref(file))
                .find_map(|path| shelf.names(&path, Query::All))
        };
        let names = search::file_names(library, self.target.format, true)
            .iter()
            .filter_map(first_fit)
            .concat();
        names.into_iter().map(Fingerprint::of).collect()
    }

    /// Forgets each library that is itself under audit, so that it cannot hide a hole in its copy.
    pub fn without_copies_in(mut self, index: &Index) -> Self {
        self.installed
            .retain(|names| !index.defines_most_of(names.iter().copied().take(Query::SAMPLE)));
        self
    }

    fn has_installed(&self, name: &[u8]) -> bool {
        let name = Fingerprint::of(name);
        self.installed.iter().any(|names| names.contains(&name))
    }

    /// The file that `-lNAME` finds for this target, in `folders` or the toolchain's own.
    pub fn find_library(&self, name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
        let (store, folders) = (Store::default(), [folders, &self.library_dirs].concat());
        let files = search::file_names(name, self.target.format, true);
        search::matches(&folders, &files).find(|path| {
            Shelf {
                store: &store,
                target: self.target,
                folders: &folders,
            }
            .suits(path)
        })
    }

    /// Whether `-lNAME` needs no file, because built-in knowledge stands in for the toolchain.
    pub fn knows_library(&self, name: &str) -> bool {
        let name = name.strip_prefix("lib").unwrap_or(name);
        !self.is_installed()
            && (known::libraries(self.target.format).contains(&name)
                || COMPANIONS.contains(&name)
                || self.default_libraries().contains(&name))
    }

    pub fn with_libraries(mut self, names: &[String]) -> Self {
        let known: Vec<&str> = names
            .iter()
            .map(String::as_str)
            .filter(|name| self.knows_library(name))
            .collect();
        self.known.extend((!known.is_empty()).then(|| KnownNames::of(&known)));
        self
    }

    pub fn is_installed(&self) -> bool {
        !self.library_dirs.is_empty()
    }

    pub fn supplies(&self, link_name: &[u8]) -> bool {
        let name = Name::new(unversioned(link_name, self.target), self.target);
        // MinGW's linker reaches a DLL's variable through its pointer, unasked.
        let auto_imported =
            || self.environment == Some(Environment::Mingw) && self.has_installed(&name.import_pointer());
        self.has_installed(name.link)
            || auto_imported()
            || self.known.iter().any(|known| known.contains(name))
            || self.known_cpp.contains(name) && !self.has_cpp_library_of(name)
    }

    fn has_cpp_library_of(&self, name: Name) -> bool {
        let is_libcxx = [&b"St3__1"[..], b"St6__ndk1"]
            .iter()
            .any(|mark| memchr::memmem::find(name.bare, mark).is_some());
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
                && self
                    .library_dirs
                    .iter()
                    .any(|folder| is_in(&folder::identity(&file.path), folder))
    }

    /// How a link asks for a library.
    pub fn flag_for(&self, library: &str) -> String {
        if self.environment == Some(Environment::Msvc) {
            format!("{library}.lib")
        } else {
            format!("-l{library}")
        }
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
        Environment::Msvc => &[
            "msvcrt",
            "cmt",
            "ucrt",
            "vcruntime",
            "msvcprt",
            "cpmt",
            "oldnames",
            "kernel32",
            "uuid",
        ],
    }
}

pub(super) fn shown_environment(inputs: &Inputs, target: Target) -> Option<Environment> {
    let named = || {
        inputs
            .unit_ids()
            .filter(|&unit| inputs[unit].target == target && inputs.file_of(unit).is_subject())
    };
    // A DLL or import library speaks only where there is no object.
    let has_objects = named().any(|unit| inputs.is_subject(unit));
    let units = || {
        named()
            .filter(|&unit| inputs.is_subject(unit) == has_objects)
            .take(UNITS_ASKED)
    };
    units().find_map(|unit| format::environment(&inputs[unit])).or_else(|| {
        let gnu_named = units().any(|unit| inputs.file_of(unit).name().ends_with(".a"));
        (target.format == Format::Coff).then_some(if gnu_named {
            Environment::Mingw
        } else {
            Environment::Msvc
        })
    })
}

/// `memcpy` for `memcpy@GLIBC_2.2.5`.
pub(super) fn unversioned(name: &[u8], target: Target) -> &[u8] {
    memchr::memchr(b'@', name)
        .filter(|_| target.format == Format::Elf)
        .map_or(name, |at| &name[..at])
}
