//! Which libraries are asked for a name, and in what order.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use super::declared::{Declared, declared_libraries, packages_of};
use super::listing::{Library, libraries_in, searched_folders};
use super::search::{Files, Search, Source};
use super::supplier::{Reach, Supplier};
use crate::index::Index;
use crate::input::{folder, search};
use crate::model::{FileId, Origin};
use crate::toolchain::known::{self, KnownNames};
use crate::toolchain::package::{Package, is_same_library};
use crate::toolchain::runtime::Runtime;

/// Whether only libraries are examined, with no link command and no object of a program.
/// How they will be linked is then up to their users, so any library that can be found is a need.
pub(super) fn is_release(index: &Index, runtime: &Runtime) -> bool {
    runtime.assumes_default_libraries && index.subjects().all(|unit| index.inputs[unit].member.is_some())
}

/// For each wanted name, the library that supplies it. Few libraries are preferred to many.
pub(crate) fn find_suppliers(
    index: &Index,
    runtime: &Runtime,
    library_dirs: &[PathBuf],
    wanted: &[&[u8]],
) -> Vec<Option<Supplier>> {
    if wanted.is_empty() {
        return Vec::new();
    }
    let folders = searched_folders(runtime, library_dirs);
    let defaults = runtime.default_libraries();
    let mut installed = libraries_in(&folders, index.target.format);
    if runtime.assumes_default_libraries {
        installed.retain(|library| !defaults.contains(&library.name.as_str()));
    }

    let mut packages = Vec::new();
    let mut nearby = Vec::new();
    if is_release(index, runtime) {
        packages = packages_of(index, runtime);
        nearby = nearby_libraries(index, &packages, &folders);
        // `libz.so.1` is another build of `libz.a`, however little the two have in common.
        let inputs = input_names(index);
        installed.retain(|library| library.reach != Reach::FileName || !inputs.contains(library.name.as_str()));
    } else {
        installed.retain(|library| library.reach != Reach::FileName);
    }
    let declared = declared_libraries(index, &packages);

    let well_known = known::libraries(index.target.format, runtime.environment);
    // libc++ has many of the names of libstdc++, which is the one to suggest.
    let is_well_known = |name: &str| well_known.contains(&name) || (defaults.contains(&name) && name != "c++");
    let is_declared = |library: &Library| {
        declared
            .iter()
            .any(|declared| is_same_library(&declared.name, &library.name))
    };
    let such = |test: &dyn Fn(&Library) -> bool| installed.iter().filter(|library| test(library)).collect_vec();

    let mut search = Search::new(index, &folders, wanted);
    let linkable_well_known = such(&|library| {
        library.reach == Reach::Framework || (library.reach == Reach::Name && is_well_known(&library.name))
    });
    search.try_libraries(&linkable_well_known, Files::Preferred, Source::WellKnown);

    let nearby = nearby.iter().collect_vec();
    search.try_libraries(&nearby, Files::Preferred, Source::Nearby);
    search.try_archives_of_needed(&nearby, Source::Nearby);
    search.try_libraries(&such(&is_declared), Files::Preferred, Source::System);
    let shared = such(&|library| library.reach == Reach::Name && !library.shared.is_empty());
    search.try_libraries(&shared, Files::Preferred, Source::System);
    search.try_archives_of_needed(&shared, Source::System);
    search.try_libraries(
        &such(&|library| library.shared.is_empty()),
        Files::Archives,
        Source::System,
    );

    let is_linkable = |name: &str| {
        let mut libraries = installed.iter().chain(nearby.iter().copied());
        libraries.any(|library| library.name == name && library.reach != Reach::FileName)
    };
    for name in well_known.iter().filter(|name| !is_linkable(name)) {
        search.try_known(name, Reach::Name, KnownNames::of(&[name]), Source::WellKnown);
    }
    let versioned = such(&|library| library.reach == Reach::FileName);
    search.try_libraries(&versioned, Files::Preferred, Source::System);
    // Late, so that libLLVM.so does not take the place of the archives that it is made of.
    search.try_libraries(&nearby, Files::Preferred, Source::Whole);
    search.try_archives_of_needed(&nearby, Source::Whole);

    let is_present =
        |name: &str| is_linkable(name) || versioned.iter().any(|library| is_same_library(name, &library.name));
    try_absent(&mut search, index, runtime, &declared, is_present);
    search.found
}

/// Tries the frameworks and declared libraries that are not here, by the look of the names.
fn try_absent(
    search: &mut Search,
    index: &Index,
    runtime: &Runtime,
    declared: &[Declared],
    is_present: impl Fn(&str) -> bool,
) {
    for name in known::frameworks(index.target.format, runtime.apple_platform) {
        if !search.is_done() && !is_present(name) {
            search.try_known(
                name,
                Reach::Framework,
                KnownNames::of_framework(name),
                Source::WellKnown,
            );
        }
    }

    // The longest first, so that `brotlidec` is asked before `brotli`.
    let inputs = input_names(index);
    for Declared { name, reach } in declared.iter().sorted_by_key(|library| library.name.len()).rev() {
        if !search.is_done() && !is_present(name) && !inputs.contains(name.as_str()) {
            search.try_known(name, *reach, KnownNames::named_after(name), Source::System);
        }
    }
}

/// Those beside the inputs, and in their packages' folders, that a linker would not find by itself.
fn nearby_libraries(index: &Index, packages: &[(FileId, Package)], searched: &[PathBuf]) -> Vec<Library> {
    let named = index.files().filter(|file| file.origin == Origin::Named);
    let beside = named.map(|file| home_of(&file.path)).dedup();
    let of_packages = packages.iter().flat_map(|(_, package)| package.library_dirs.clone());

    let mut seen: HashSet<PathBuf> = searched.iter().map(|folder| folder::identity(folder)).collect();
    let folders = beside
        .chain(of_packages)
        .filter(|folder| seen.insert(folder::identity(&Path::new(".").join(folder))))
        .collect_vec();

    let mut libraries = libraries_in(&folders, index.target.format);
    let inputs = input_names(index);
    libraries.retain(|library| !inputs.contains(library.name.as_str()));
    for library in &mut libraries {
        library.reach = Reach::Path;
    }
    libraries
}

/// The folder that holds a library, or its framework.
fn home_of(library: &Path) -> PathBuf {
    folder::framework_around(library).unwrap_or(library).with_file_name("")
}

fn input_names<'a>(index: &Index<'a>) -> HashSet<&'a str> {
    let format = index.target.format;
    let archives = index.files().filter(|file| file.is_examined_archive());
    archives
        .filter_map(|file| search::library_name(&file.path, format))
        .collect()
}

/// For each wanted name, an archive beside an examined one that defines it.
pub(crate) fn neighbours(index: &Index, wanted: &[&[u8]]) -> Vec<Option<PathBuf>> {
    if wanted.is_empty() {
        return Vec::new();
    }

    let archives = index.files().filter(|file| file.is_examined_archive());
    let folders: Vec<PathBuf> = archives.map(|file| home_of(&file.path)).unique().collect();
    let read: HashSet<PathBuf> = index.files().map(|file| folder::without_dot(&file.path)).collect();
    let mut libraries = libraries_in(&folders, index.target.format);
    for library in &mut libraries {
        library
            .archives
            .retain(|path| !read.contains(&folder::without_dot(path)));
    }

    let mut search = Search::new(index, &folders, wanted);
    search.try_libraries(&libraries.iter().collect_vec(), Files::Archives, Source::System);
    let files = search.found.into_iter().map(|supplier| supplier?.file);
    files.map(|file| Some(folder::without_dot(&file?))).collect()
}
