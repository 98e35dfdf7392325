//! The folders in which a linked image looks for its libraries.

use std::path::{Path, PathBuf};

use crate::model::Unit;

/// In a run path, each stands for the folder of the image itself. The last does so only in a program.
const ORIGIN_MARKS: [&str; 4] = ["$ORIGIN", "${ORIGIN}", "@loader_path", "@executable_path"];

/// `origin` is the image's folder.
pub(crate) fn own_run_paths(image: &Unit, origin: &Path) -> Vec<PathBuf> {
    let run_paths = image.image.run_paths.iter();
    run_paths
        .map(|folder| expand_origin(&String::from_utf8_lossy(folder), origin))
        .collect()
}

pub(crate) fn expand_origin(run_path: &str, origin: &Path) -> PathBuf {
    let mut expanded = run_path.to_owned();
    for mark in ORIGIN_MARKS {
        expanded = expanded.replace(mark, &origin.to_string_lossy());
    }
    expanded.into()
}
