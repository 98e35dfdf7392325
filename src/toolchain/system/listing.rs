//! The libraries that lie in some folders.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::supplier::Reach;
use crate::input::{folder, search};
use crate::model::Format;
use crate::toolchain::runtime::Runtime;

/// The files of one name, each list in the order of search.
pub(super) struct Library {
    pub name: String,
    pub reach: Reach,
    pub shared: Vec<PathBuf>,
    pub archives: Vec<PathBuf>,
}

/// The user's, the toolchain's, and those of its frameworks.
pub(super) fn searched_folders(runtime: &Runtime, library_dirs: &[PathBuf]) -> Vec<PathBuf> {
    let mut folders = [library_dirs, &runtime.library_dirs].concat();
    let sdks = folders.iter().filter(|folder| folder.ends_with("usr/lib"));
    let frameworks = sdks.map(|folder| folder.join("../../System/Library/Frameworks"));
    folders.extend(frameworks.filter(|folder| folder.is_dir()).collect_vec());
    folders
}

/// By name. Those that are there only as `libz.so.1` have [`Reach::FileName`].
pub(super) fn libraries_in(folders: &[PathBuf], format: Format) -> Vec<Library> {
    let mut libraries: BTreeMap<(String, Reach), Library> = BTreeMap::new();
    for path in folders.iter().flat_map(|folder| entries(folder)) {
        let Some((name, reach, file)) = recognise(path, format) else {
            continue;
        };
        let library = libraries.entry((name.clone(), reach)).or_insert(Library {
            name,
            reach,
            shared: Vec::new(),
            archives: Vec::new(),
        });

        let is_import_library = file.to_string_lossy().ends_with(".dll.a");
        if folder::has_extension(&file, &["a", "lib"]) && !is_import_library {
            library.archives.push(file);
        } else {
            library.shared.push(file);
        }
    }

    // Of one name, what `-lNAME` finds comes first.
    libraries
        .into_values()
        .dedup_by(|first, next| first.name == next.name && next.reach == Reach::FileName)
        .collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten();
    let names = entries.flatten().map(|entry| entry.file_name());
    names.sorted_unstable().map(|name| folder.join(name)).collect()
}

/// The library's name, how it is reached, and its file.
fn recognise(path: PathBuf, format: Format) -> Option<(String, Reach, PathBuf)> {
    if folder::has_extension(&path, &["dll"]) {
        return None;
    }
    if let Some(file) = folder::framework_library(&path) {
        return Some((path.file_stem()?.to_str()?.to_owned(), Reach::Framework, file));
    }
    if let Some(name) = search::library_name(&path, format) {
        return Some((name.to_owned(), Reach::Name, path));
    }
    Some((search::versioned_library_name(&path)?.to_owned(), Reach::FileName, path))
}
