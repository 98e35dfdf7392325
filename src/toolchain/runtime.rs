//! What a compiler driver and linker add to a link unasked.

use std::path::PathBuf;

use foldhash::HashSet;
use itertools::Itertools;

use super::compiler::CompilerOptions;
use super::environment;
use super::installation;
use super::known::{self, KnownNames};
use crate::format::Query;
use crate::index::Index;
use crate::input::{Store, folder, search};
use crate::load::library::LibraryReader;
use crate::model::{
    ApplePlatform, Environment, File, FileId, Fingerprint, Format, Inputs, Name, Origin, Result, Target,
};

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

/// The C++ ABI names these, and the C library has them.
const CXA_OF_C_LIBRARY: [&[u8]; 4] = [
    b"__cxa_atexit",
    b"__cxa_at_quick_exit",
    b"__cxa_finalize",
    b"__cxa_thread_atexit_impl",
];

pub(crate) struct Runtime {
    target: Target,
    pub environment: Option<Environment>,
    pub(super) apple_platform: Option<ApplePlatform>,
    /// Empty where the toolchain is not installed.
    pub library_dirs: Vec<PathBuf>,
    /// The names of each installed library, kept so that the libraries need not stay open.
    installed: Vec<HashSet<Fingerprint>>,
    known: Vec<KnownNames>,
    /// Stands in for a C++ library that is not installed.
    known_cpp: KnownNames,
    has_libstdcxx: bool,
    has_libcxx: bool,
    /// Whether the default libraries, such as libc, are taken to be linked. A link command lists
    /// them itself, so with one they count only if it has them.
    pub assumes_default_libraries: bool,
}

impl Runtime {
    pub fn detect(inputs: &Inputs, files: &[FileId], target: Target, options: &CompilerOptions) -> Result<Self> {
        let environment = environment::of_inputs(inputs, files, target, options);
        let platform = environment::apple_platform(inputs, files, target);
        let mut runtime = match installation::find(target, environment, platform, options)? {
            Some(found) => Self::installed(target, found.environment, found.library_dirs),
            None => Self::bare(target, environment, Vec::new()),
        };

        runtime.apple_platform = platform;
        if !runtime.is_installed() {
            runtime.known.push(KnownNames::of(known::c_library(environment)));
        }
        Ok(runtime)
    }

    /// For a link command, which names the runtime's files itself. `folders` are those that its driver added.
    pub fn beside_link(
        inputs: &Inputs,
        files: &[FileId],
        target: Target,
        environment: Option<Environment>,
        folders: &[PathBuf],
        options: &CompilerOptions,
    ) -> Result<Self> {
        let mut environment = environment.or_else(|| environment::shown_by(inputs, files, target));
        let platform = environment::apple_platform(inputs, files, target);
        let mut folders: Vec<PathBuf> = folders
            .iter()
            .filter_map(|folder| dunce::canonicalize(folder).ok())
            .unique()
            .collect();

        if !folders.is_empty() {
            environment.get_or_insert(Environment::Linux);
        } else if let Some(found) = installation::find(target, environment, platform, options)? {
            environment = Some(found.environment);
            folders = found.library_dirs;
        }

        let mut runtime = Self::bare(target, environment, folders);
        runtime.apple_platform = platform;
        runtime.assumes_default_libraries = false;
        if !runtime.is_installed() {
            runtime.known.push(KnownNames::of(known::c_library(environment)));
        }
        Ok(runtime)
    }

    fn bare(target: Target, environment: Option<Environment>, library_dirs: Vec<PathBuf>) -> Self {
        let (known, known_cpp) = (vec![known::always(target)], KnownNames::of(&["c++"]));
        Self {
            target,
            environment,
            apple_platform: None,
            library_dirs,
            installed: Vec::new(),
            known,
            known_cpp,
            has_libstdcxx: false,
            has_libcxx: false,
            assumes_default_libraries: true,
        }
    }

    fn installed(target: Target, environment: Environment, library_dirs: Vec<PathBuf>) -> Self {
        let mut runtime = Self::bare(target, Some(environment), library_dirs);
        for &library in environment::default_libraries(environment) {
            let names = runtime.library_names(library);
            runtime.has_libstdcxx |= library == "stdc++" && !names.is_empty();
            runtime.has_libcxx |= library == "c++" && !names.is_empty();
            runtime.installed.push(names);
        }

        // Their libraries spread over more files than a fixed list can name.
        match environment {
            Environment::Apple => runtime.known.push(KnownNames::of(&["apple", "swift"])),
            Environment::Msvc => runtime.known.push(KnownNames::of(&["msvc"])),
            // The installed compiler need not be the one that the firmware is built with.
            Environment::BareMetal => runtime.known.push(KnownNames::of(&["firmware"])),
            Environment::Linux | Environment::Android | Environment::Bsd | Environment::Mingw => {}
        }
        runtime
    }

    /// Of the shared and the static library together, since a link may take either.
    fn library_names(&self, library: &str) -> HashSet<Fingerprint> {
        let store = Store::default();
        let reader = LibraryReader {
            store: &store,
            target: self.target,
            folders: &self.library_dirs,
        };

        let mut names = HashSet::default();
        for file in search::file_names(library, self.target.format, true) {
            let found = search::matches(&self.library_dirs, std::slice::from_ref(&file))
                .find_map(|path| reader.names(&path, Query::All));
            names.extend(found.into_iter().flatten().map(Fingerprint::of));
        }
        names
    }

    /// Forgets each installed library of which the inputs are another build. Otherwise the system's
    /// libc would supply a function that is missing from the libc being checked.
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
        let store = Store::default();
        let folders = [folders, &self.library_dirs].concat();
        let reader = LibraryReader {
            store: &store,
            target: self.target,
            folders: &folders,
        };

        let files = search::file_names(name, self.target.format, true);
        search::matches(&folders, &files).find(|path| reader.suits(path))
    }

    /// Whether `-lNAME` needs no file, because built-in knowledge stands in for the toolchain.
    pub fn knows_library(&self, name: &str) -> bool {
        let name = name.strip_prefix("lib").unwrap_or(name);
        !self.is_installed()
            && (known::libraries(self.target.format, self.environment).contains(&name)
                || COMPANIONS.contains(&name)
                || self.default_libraries().contains(&name))
    }

    pub fn with_libraries(mut self, names: &[String]) -> Self {
        let known: Vec<&str> = names
            .iter()
            .map(String::as_str)
            .filter(|name| self.knows_library(name))
            .collect();
        if !known.is_empty() {
            self.known.push(KnownNames::of(&known));
        }
        self
    }

    pub fn is_installed(&self) -> bool {
        !self.library_dirs.is_empty()
    }

    pub fn supplies(&self, link_name: &[u8]) -> bool {
        let name = Name::new(unversioned(link_name, self.target), self.target);
        if self.has_installed(name.link) || self.known.iter().any(|known| known.contains(name)) {
            return true;
        }

        // An import library has only `__imp_x` for a DLL's variable `x`. MinGW's linker makes do with that.
        let is_auto_imported =
            self.environment == Some(Environment::Mingw) && self.has_installed(&name.import_pointer());
        is_auto_imported || (self.known_cpp.contains(name) && !self.has_cpp_library_of(name))
    }

    fn has_cpp_library_of(&self, name: Name) -> bool {
        if is_of_libcxx(name) {
            self.has_libcxx
        } else {
            self.has_libstdcxx
        }
    }

    /// The C++ library, as `-l` takes it, if some of these undefined names are its own.
    /// MSVC's objects ask for theirs by themselves, and their names are of another kind.
    pub fn cpp_library<'n>(&self, undefined: impl Iterator<Item = &'n [u8]>) -> Option<&'static str> {
        let is_in_c_library = |name: &Name| CXA_OF_C_LIBRARY.contains(&name.bare);
        let is_its_own =
            |name: &Name| self.known_cpp.contains(*name) && !is_in_c_library(name) && self.supplies(name.link);
        let mut names = undefined.map(|name| Name::new(name, self.target));
        let first = names.find(is_its_own)?;

        let has_only_libcxx = matches!(self.environment, Some(Environment::Apple | Environment::Android));
        let is_libcxx =
            has_only_libcxx || is_of_libcxx(first) || names.any(|name| is_of_libcxx(name) && is_its_own(&name));
        Some(if is_libcxx { "c++" } else { "stdc++" })
    }

    pub(super) fn default_libraries(&self) -> &'static [&'static str] {
        self.environment.map_or(&[], environment::default_libraries)
    }

    /// Whether the file is part of the toolchain, and so nothing that its user can mend.
    pub fn owns(&self, file: &File) -> bool {
        if file.origin == Origin::Toolchain {
            return true;
        }
        let Some(name) = search::library_name(&file.path, self.target.format) else {
            return false;
        };

        // glibc has files such as `libm-2.36.a`.
        let name = name.split_once('-').map_or(name, |(name, _version)| name);
        if !self.default_libraries().contains(&name) && !COMPANIONS.contains(&name) {
            return false;
        }

        let path = folder::identity(&file.path);
        self.library_dirs.iter().any(|folder| path.starts_with(folder))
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

/// libc++ keeps its names in `std::__1`, or on Android in `std::__ndk1`. The rest are libstdc++'s.
fn is_of_libcxx(name: Name) -> bool {
    [&b"St3__1"[..], b"St6__ndk1"]
        .iter()
        .any(|mark| memchr::memmem::find(name.bare, mark).is_some())
}

/// `memcpy` for `memcpy@GLIBC_2.2.5`.
pub(super) fn unversioned(name: &[u8], target: Target) -> &[u8] {
    match target.format {
        Format::Elf => &name[..memchr::memchr(b'@', name).unwrap_or(name.len())],
        Format::Coff | Format::MachO => name,
    }
}
