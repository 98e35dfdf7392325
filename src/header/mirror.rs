//! Copies of headers in a form that compilers can read.

use std::fs;
use std::path::{Component, Path, PathBuf};

use foldhash::HashMap;
use tempfile::TempDir;

use crate::input::{folder, text};
use crate::model::{Error, Result};

/// Empty unless a header is in an encoding that compilers refuse. Then all the headers are copied,
/// because `#include "x.h"` looks beside the includer first and would find the original.
#[derive(Default)]
pub(super) struct Mirror {
    root: Option<TempDir>,
    originals: HashMap<PathBuf, PathBuf>,
}

impl Mirror {
    pub fn where_needed<'p>(files: impl Iterator<Item = &'p PathBuf> + Clone) -> Result<Self> {
        if !files.clone().any(|file| needs_recoding(file)) {
            return Ok(Self::default());
        }

        let root = scratch_folder()?;
        let mut originals = HashMap::default();
        for file in files {
            let copy = below(root.path(), file);
            let content = text::read_bytes(file)?;
            fs::create_dir_all(copy.with_file_name(""))
                .and_then(|()| fs::write(&copy, content))
                .map_err(|error| Error::file(&copy, error))?;
            originals.insert(folder::identity(&copy), file.clone());
        }
        Ok(Self {
            root: Some(root),
            originals,
        })
    }

    /// Of a file or a folder.
    pub fn copy_of(&self, identity: &Path) -> Option<PathBuf> {
        Some(below(self.root.as_ref()?.path(), identity)).filter(|copy| copy.exists())
    }

    pub fn original(&self, identity: PathBuf) -> PathBuf {
        self.originals.get(&identity).cloned().unwrap_or(identity)
    }
}

/// GCC and Clang take neither UTF-16, which has zero bytes, nor a closing Ctrl-Z.
fn needs_recoding(file: &Path) -> bool {
    fs::read(file).is_ok_and(|bytes| bytes.contains(&0) || bytes.ends_with(b"\x1a"))
}

pub(super) fn scratch_folder() -> Result<TempDir> {
    TempDir::with_prefix("ldlint-").map_err(|error| {
        Error::file(
            &std::env::temp_dir(),
            format!("cannot make a temporary folder here: {error}"),
        )
    })
}

/// `ROOT/usr/include` for `/usr/include`.
fn below(root: &Path, path: &Path) -> PathBuf {
    let mut joined = root.to_owned();
    joined.extend(path.components().filter(|part| matches!(part, Component::Normal(_))));
    joined
}
