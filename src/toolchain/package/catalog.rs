//! Finds the package of a library, and those that it requires.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::file::{Line, PackageFile};
use super::flags::Flag;
use crate::input::{folder, search};
use crate::model::{Format, Gaps};

/// The libraries of one package start alike, as `nss3` and `nssutil3` do.
const SHORTEST_FAMILY_NAME: usize = 3;

/// What `pkg-config --static` says of a library: its own `.pc` file and all that this requires.
#[derive(Debug, Default)]
pub(crate) struct Package {
    pub path: PathBuf,
    /// Of `Cflags`, the folders, macros and dialect. They are safe to give to a compiler.
    pub cflags: Vec<String>,
    pub library_dirs: Vec<PathBuf>,
    /// As `-l` takes them.
    pub libraries: Vec<String>,
    pub frameworks: Vec<String>,
    /// The required packages that have no `.pc` file here. What they would add is unknown.
    pub unfound: Vec<String>,
    pub private_libs_line: Option<Line>,
}

impl Package {
    /// Whether it names this library or framework.
    pub fn names(&self, library: &str) -> bool {
        self.libraries
            .iter()
            .chain(&self.frameworks)
            .any(|name| is_same_library(name, library))
    }
}

/// `-lldap` finds a link to `libldap-2.5.so.0`. Without that link, the library goes by `ldap-2.5`.
pub(crate) fn is_same_library(in_package: &str, on_disk: &str) -> bool {
    let is_release = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    on_disk
        .strip_prefix(in_package)
        .is_some_and(|rest| rest.is_empty() || rest.strip_prefix('-').is_some_and(is_release))
}

/// Reads each `.pc` file once, however many libraries are asked about.
pub(crate) struct Packages<'a> {
    format: Format,
    /// Where required packages are sought, after the folder of the one that requires them.
    search_path: Vec<PathBuf>,
    gaps: &'a Gaps,
    files: HashMap<PathBuf, Option<Rc<PackageFile>>>,
    by_library_dir: HashMap<PathBuf, Vec<Rc<PackageFile>>>,
}

impl<'a> Packages<'a> {
    /// `library_dirs` are those of the target's toolchain, if they are known.
    pub fn new(format: Format, library_dirs: &[PathBuf], gaps: &'a Gaps) -> Self {
        let mut search_path = Vec::new();
        for variable in ["PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR"] {
            search_path.extend(std::env::var_os(variable).iter().flat_map(std::env::split_paths));
        }
        search_path.extend(library_dirs.iter().flat_map(|folder| package_dirs(folder)));

        Self {
            format,
            search_path,
            gaps,
            files: HashMap::default(),
            by_library_dir: HashMap::default(),
        }
    }

    /// The package that is installed with the library, and whose `Libs` names it.
    pub fn of_library(&mut self, library: &Path) -> Option<Package> {
        let library_dir = library.with_file_name("");
        let candidates = self.installed_with(&library_dir);
        if candidates.is_empty() {
            return None;
        }

        // libpng.a is a link to libpng16.a, which is the name in the package.
        let spellings = [library.to_owned(), folder::identity(library)];
        let owners = candidates.iter().filter_map(|file| {
            let libraries = self.libraries_in(&file.libs);
            let position = libraries.iter().position(|name| self.finds(name, &spellings))?;
            is_own_library(&libraries, position).then_some(((position, libraries.len()), file))
        });
        let (_, owner) = owners.min_by_key(|&(rank, _)| rank)?;

        let search_path = [package_dirs(&library_dir), self.search_path.clone()].concat();
        let mut package = self.with_requirements(Rc::clone(owner), &search_path);
        package.library_dirs.insert(0, library_dir);
        Some(package)
    }

    fn installed_with(&mut self, library_dir: &Path) -> Vec<Rc<PackageFile>> {
        if let Some(files) = self.by_library_dir.get(library_dir) {
            return files.clone();
        }

        let folders = package_dirs(library_dir);
        let paths = folders.iter().flat_map(|folder| search::glob(&folder.join("*.pc")));
        let files: Vec<_> = paths.filter_map(|path| self.read(&path)).collect();
        self.by_library_dir.insert(library_dir.to_owned(), files.clone());
        files
    }

    fn read(&mut self, path: &Path) -> Option<Rc<PackageFile>> {
        if !path.is_file() {
            return None;
        }
        let read = || match PackageFile::read(path) {
            Ok(file) => Some(Rc::new(file)),
            Err(error) => {
                self.gaps.add(format!("a package is passed over: {error}"));
                None
            }
        };
        self.files.entry(path.to_owned()).or_insert_with(read).clone()
    }

    fn libraries_in(&self, flags: &[Flag]) -> Vec<String> {
        let name_of = |flag: &Flag| match flag {
            Flag::Library(name) => {
                let exact = name.strip_prefix(':').map(Path::new);
                let plain = exact.and_then(|file| search::library_name(file, self.format));
                Some(plain.unwrap_or(name).to_owned())
            }
            Flag::File(path) => search::library_name(path, self.format).map(String::from),
            _ => None,
        };
        flags.iter().filter_map(name_of).collect()
    }

    /// Whether `-lNAME` stands for one of these files.
    fn finds(&self, name: &str, paths: &[PathBuf]) -> bool {
        let file_names = search::file_names(name, self.format, true);
        file_names
            .iter()
            .any(|file| paths.iter().any(|path| path.ends_with(file)))
    }

    fn with_requirements(&mut self, own: Rc<PackageFile>, search_path: &[PathBuf]) -> Package {
        let mut package = Package {
            path: own.path.clone(),
            private_libs_line: own.private_libs_line.clone(),
            ..Package::default()
        };

        let mut seen: HashSet<String> = HashSet::default();
        let mut pending = vec![own];
        while let Some(file) = pending.pop() {
            self.add_flags(&file, &mut package);
            for name in file.requires.iter().filter(|&name| seen.insert(name.clone())) {
                let mut paths = search_path.iter().map(|folder| folder.join(format!("{name}.pc")));
                match paths.find_map(|path| self.read(&path)) {
                    Some(required) => pending.push(required),
                    None => package.unfound.push(name.clone()),
                }
            }
        }

        package.cflags = package.cflags.into_iter().unique().collect();
        package
    }

    fn add_flags(&self, file: &PackageFile, package: &mut Package) {
        for flag in &file.cflags {
            match flag {
                Flag::IncludeDir(folder) => package.cflags.push(format!("-I{}", folder.display())),
                Flag::ForHeaders(word) => package.cflags.push(word.clone()),
                _ => {}
            }
        }

        for flags in [&file.libs, &file.private_libs] {
            package.libraries.extend(self.libraries_in(flags));
            for flag in flags {
                match flag {
                    Flag::LibraryDir(folder) => package.library_dirs.push(folder.clone()),
                    Flag::File(path) if path.is_absolute() => package.library_dirs.push(path.with_file_name("")),
                    Flag::Framework(name) => package.frameworks.push(name.clone()),
                    _ => {}
                }
            }
        }
    }
}

/// The folders that exist of `LIBDIR/pkgconfig` and `PREFIX/share/pkgconfig`.
fn package_dirs(library_dir: &Path) -> Vec<PathBuf> {
    let folders = ["pkgconfig", "../share/pkgconfig"].map(|folder| library_dir.join(folder));
    folders.into_iter().filter(|folder| folder.is_dir()).collect()
}

/// `Libs: -lpng16 -lz` does not make this the package of zlib.
fn is_own_library(libraries: &[String], position: usize) -> bool {
    let letters = libraries[0].bytes().zip(libraries[position].bytes());
    position == 0 || letters.take_while(|(a, b)| a == b).count() >= SHORTEST_FAMILY_NAME
}

/// The compiler flags that the packages of these libraries give to their headers.
pub(crate) fn package_cflags<'p>(
    libraries: impl IntoIterator<Item = &'p Path>,
    format: Format,
    gaps: &Gaps,
) -> Vec<String> {
    let mut packages = Packages::new(format, &[], gaps);
    let found = libraries.into_iter().filter_map(|library| packages.of_library(library));
    found.flat_map(|package| package.cflags).unique().collect()
}
