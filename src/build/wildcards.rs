//! Expands `*`, `?` and `[...]` in any part of a path, as a shell does.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::budget::Budget;
use crate::input::search;

/// What the listing of one folder is charged, so that `/*/*/*/*/*` does not walk the whole disk.
const COST_OF_LISTING: usize = 4096;

/// A word that matches nothing stays as it is.
pub(super) fn expand(word: OsString, folder: &Path, budget: &mut Budget) -> Result<Vec<OsString>, String> {
    let is_flag = word.as_encoded_bytes().starts_with(b"-");
    if is_flag {
        return Ok(vec![word]);
    }

    let mut paths = vec![PathBuf::new()];
    for part in Path::new(&word) {
        if part.as_encoded_bytes().iter().any(|byte| b"*?[".contains(byte)) {
            paths = matches_in(&paths, part, folder, budget)?;
        } else {
            for path in &mut paths {
                budget.spend(part.len())?;
                path.push(part);
            }
        }
    }

    paths.retain(|path| folder.join(path).exists());
    if paths.is_empty() {
        return Ok(vec![word]);
    }
    Ok(paths.into_iter().map(OsString::from).collect())
}

fn matches_in(
    parents: &[PathBuf],
    pattern: &OsStr,
    folder: &Path,
    budget: &mut Budget,
) -> Result<Vec<PathBuf>, String> {
    let is_hidden = |name: &OsStr| name.as_encoded_bytes().starts_with(b".");

    let mut matches = Vec::new();
    for parent in parents {
        budget.spend(COST_OF_LISTING)?;
        for path in search::glob(&folder.join(parent).join(pattern)) {
            let name = path.file_name().unwrap_or_default();
            if is_hidden(pattern) || !is_hidden(name) {
                budget.spend(path.as_os_str().len())?;
                matches.push(parent.join(name));
            }
        }
    }
    Ok(matches)
}
