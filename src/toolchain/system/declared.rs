//! The libraries that the inputs say they need, in their `.pc` files and their own linker options.

use std::path::PathBuf;

use foldhash::HashSet;
use itertools::Itertools;

use super::listing::{libraries_in, searched_folders};
use super::search::{Files, Search, Source};
use super::supplier::Reach;
use crate::index::Index;
use crate::model::{Directive, FileId};
use crate::toolchain::package::{Package, Packages, is_same_library};
use crate::toolchain::runtime::Runtime;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Declared {
    pub name: String,
    pub reach: Reach,
}

/// The examined archives that have a `.pc` file.
pub(crate) fn packages_of(index: &Index, runtime: &Runtime) -> Vec<(FileId, Package)> {
    let mut packages = Packages::new(index.target.format, &runtime.library_dirs, &index.inputs.gaps);
    let archives = index
        .file_ids()
        .iter()
        .filter(|&&file| index.inputs[file].is_examined_archive());
    archives
        .filter_map(|&file| Some((file, packages.of_library(&index.inputs[file].path)?)))
        .collect()
}

pub(super) fn declared_libraries(index: &Index, packages: &[(FileId, Package)]) -> Vec<Declared> {
    let mut names: HashSet<(&str, Reach)> = HashSet::default();
    for (_, package) in packages {
        names.extend(package.libraries.iter().map(|name| (name.as_str(), Reach::Name)));
        names.extend(package.frameworks.iter().map(|name| (name.as_str(), Reach::Framework)));
        // A package is usually named after its library.
        let guessed = package
            .unfound
            .iter()
            .map(|name| name.strip_prefix("lib").unwrap_or(name));
        names.extend(guessed.map(|name| (name, Reach::Name)));
    }
    for directive in index.subjects().flat_map(|unit| &index.inputs[unit].directives) {
        let reach = match directive {
            Directive::Framework(_) => Reach::Framework,
            _ => Reach::Name,
        };
        names.extend(directive.library().map(|name| (name, reach)));
    }

    let declared = names.into_iter().map(|(name, reach)| Declared {
        name: name.to_owned(),
        reach,
    });
    declared.sorted().collect()
}

/// For each wanted name, whether a library that the package names has it.
pub(crate) fn supplied_by_package(index: &Index, runtime: &Runtime, package: &Package, wanted: &[&[u8]]) -> Vec<bool> {
    let folders = searched_folders(runtime, &package.library_dirs);
    let libraries = libraries_in(&folders, index.target.format);
    let named = libraries
        .iter()
        .filter(|library| package.names(&library.name))
        .collect_vec();

    let mut search = Search::new(index, &folders, wanted);
    for files in [Files::Preferred, Files::Archives] {
        search.try_libraries(&named, files, Source::Package);
    }
    search.found.iter().map(Option::is_some).collect()
}

/// The packages and libraries that a package names, and that are not here. They may supply any name.
pub(crate) fn absent_needs(
    index: &Index,
    runtime: &Runtime,
    package: &Package,
    library_dirs: &[PathBuf],
) -> Vec<String> {
    let folders = searched_folders(runtime, &[library_dirs, &package.library_dirs].concat());
    let present = libraries_in(&folders, index.target.format);
    let is_present =
        |name: &str| runtime.knows_library(name) || present.iter().any(|library| is_same_library(name, &library.name));

    let libraries = package
        .libraries
        .iter()
        .filter(|name| !is_present(name))
        .map(|name| format!("-l{name}"));
    let packages = package.unfound.iter().map(|name| format!("{name}.pc"));
    packages.chain(libraries).unique().collect()
}
