//! The paths in a build's records, and the files that they lead to.

use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;
use std::time::SystemTime;

use crate::input::{folder, text};
use crate::model::{Error, Result};

/// Linux's `PATH_MAX`. A longer path names no file, and many copies of one could exhaust memory.
pub(super) const LONGEST_PATH: usize = 4096;

/// A file that a record names may be a pipe or a device, and reading one of those might never end.
pub(super) fn read_regular_file(path: &Path) -> Result<Vec<u8>> {
    if path.exists() && !path.is_file() {
        return Err(Error::file(path, "it is not a regular file"));
    }
    text::read_bytes(path)
}

pub(crate) fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

/// A tidy path, from the working folder where it lies below that.
pub(crate) fn nearby(path: &Path) -> PathBuf {
    static HERE: LazyLock<PathBuf> = LazyLock::new(|| std::env::current_dir().unwrap_or_default());
    let path = if path.starts_with("..") {
        tidy(&HERE.join(path))
    } else {
        tidy(path)
    };
    path.strip_prefix(&*HERE).unwrap_or(&path).to_owned()
}

/// Without `.`, and without a `..` that only undoes a real folder.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if part == Component::ParentDir && tidy.file_name().is_some() && !tidy.is_symlink() {
            tidy.pop();
        } else {
            tidy.push(part);
        }
    }
    folder::without_dot(&tidy)
}
