//! The files in a build folder.

use std::fs::Metadata;
use std::path::{Path, PathBuf};

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use super::ReadError;

const OBJECT_EXTENSIONS: [&str; 8] = ["o", "obj", "a", "lib", "lo", "os", "pico", "ao"];
const IMAGE_EXTENSIONS: [&str; 9] = ["so", "dll", "dylib", "bundle", "tbd", "exe", "elf", "axf", "out"];
/// rustc writes the second while it works, and leaves it if it fails.
const RUSTC_CACHE_FILES: [&str; 2] = ["dep-graph.bin", "dep-graph.part.bin"];

/// A path that cannot be listed.
pub(crate) type Unlisted = (PathBuf, ReadError);

/// Every file below `root` that `wanted` accepts, in a fixed order, with links after real files.
/// Links to folders are not followed, since they may loop or lead out of the build.
pub(crate) fn files(root: &Path, wanted: impl Fn(&Path) -> bool) -> (Vec<PathBuf>, Vec<Unlisted>) {
    let (mut files, mut links, mut unlisted) = (Vec::new(), Vec::new(), Vec::new());
    for entry in WalkDir::new(root)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || !is_private_to_a_tool(entry))
    {
        match entry {
            Ok(entry) if entry.file_type().is_dir() || !wanted(entry.path()) => {}
            Ok(entry) if entry.file_type().is_file() => files.push(without_dot(entry.path())),
            Ok(entry) if entry.path().is_file() => links.push(without_dot(entry.path())),
            Ok(_) => {}
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                let cause = error
                    .into_io_error()
                    .unwrap_or_else(|| std::io::Error::other("it cannot be listed"));
                unlisted.push((path, cause.into()));
            }
        }
    }
    files.append(&mut links);
    (files, unlisted)
}

/// Version control's history, and rustc's incremental cache, whose objects are for no link of the user's.
fn is_private_to_a_tool(entry: &DirEntry) -> bool {
    let name = entry.file_name().as_encoded_bytes();
    // As in `target/debug/incremental/meter-1x2y/s-gh3k-9f2a-7c1d`; see rustc_incremental's persist/fs.rs.
    let is_rustc_session =
        name.starts_with(b"s-") && RUSTC_CACHE_FILES.iter().any(|file| entry.path().join(file).is_file());
    is_rustc_session || matches!(name, b".git" | b".hg" | b".svn")
}

/// Whether a file is worth opening in search of objects, archives and linked images.
pub(crate) fn may_hold_symbols(path: &Path) -> bool {
    if has_extension(path, &OBJECT_EXTENSIONS) || has_extension(path, &IMAGE_EXTENSIONS) {
        return true;
    }

    let name = path.file_name();
    let is_versioned_library = name.is_some_and(|name| name.to_string_lossy().contains(".so."));
    let is_framework = name.is_some() && name == framework_around(path).and_then(Path::file_stem);
    is_versioned_library || is_framework || path.metadata().is_ok_and(|metadata| is_executable(&metadata))
}

/// The library that a `.framework` folder holds, or its stub.
pub(crate) fn framework_library(folder: &Path) -> Option<PathBuf> {
    let name = folder.file_stem().filter(|_| has_extension(folder, &["framework"]))?;
    // Packages that hold no links lose the one at the top.
    let places = ["", "Versions/Current", "Versions/A"].map(|version| folder.join(version).join(name));
    places
        .into_iter()
        .flat_map(|library| [library.clone(), library.with_added_extension("tbd")])
        .find(|file| file.is_file())
}

/// `Foo.framework` for a file in it, or in its `Versions/A`.
pub(crate) fn framework_around(file: &Path) -> Option<&Path> {
    let mut folders = file.ancestors().skip(1).take(3);
    folders.find(|folder| has_extension(folder, &["framework"]))
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}

/// `./a.o` reads better as `a.o`.
pub(crate) fn without_dot(path: &Path) -> PathBuf {
    match path.strip_prefix(".") {
        Ok(rest) if !rest.as_os_str().is_empty() => rest.to_owned(),
        _ => path.to_owned(),
    }
}

/// One spelling for all the paths that lead to a file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// The [`identity`] of each path. The links on the way to a folder are followed once for all its files.
pub(crate) fn identities(paths: &[&Path]) -> Vec<PathBuf> {
    let folder_of = |path: &Path| Path::new(".").join(path.with_file_name(""));
    let folders: HashMap<PathBuf, PathBuf> = paths
        .iter()
        .map(|path| folder_of(path))
        .unique()
        .map(|folder| (folder.clone(), identity(&folder)))
        .collect();

    let identity_of = |path: &&Path| {
        // Windows and macOS ignore case, so there the path may not spell the name as the folder does.
        let is_true_name = cfg!(target_os = "linux") && path.symlink_metadata().is_ok_and(|it| it.is_file());
        match path.file_name() {
            Some(name) if is_true_name => folders[&folder_of(path)].join(name),
            _ => identity(path),
        }
    };
    paths.par_iter().map(identity_of).collect()
}

#[cfg(unix)]
fn is_executable(metadata: &Metadata) -> bool {
    std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o111 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &Metadata) -> bool {
    false
}
