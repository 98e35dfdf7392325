//! A temporary folder in which a copy of a source finds the same headers as the source.
//!
//! `#include "a.h"` looks first beside the file that has the line. `-iquote` is no stand-in for that,
//! since it applies to the lines in headers too. So the copy of `/p/src/a.c` is `TEMP/tree/p/src/a.c`,
//! and all else in `/p/src`, `/p` and `/` is there as a symbolic link.

use std::io;
use std::path::{Component, Path, PathBuf};

use tempfile::TempDir;

use crate::input::folder::identity;
use crate::model::{Error, Result};

pub(super) struct Workspace {
    /// Dropping it removes the links, and does not follow them.
    _folder: TempDir,
    tree: PathBuf,
    copy: PathBuf,
    scratch: PathBuf,
}

impl Workspace {
    pub fn new(source: &Path) -> Result<Self> {
        Self::create(source).map_err(|error| Error::file(&std::env::temp_dir(), error))
    }

    fn create(source: &Path) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("ldlint-").tempdir()?;
        let top = identity(folder.path());
        let (tree, scratch) = (top.join("tree"), top.join("scratch"));

        let real_folder = dunce::canonicalize(Path::new(".").join(source).with_file_name(""))?;
        let mut mirror = tree.clone();
        mirror.extend(
            real_folder
                .components()
                .filter(|part| matches!(part, Component::Normal(_))),
        );
        let copy = mirror.join(source.file_name().unwrap_or_default());

        // What is ours comes first, so that no link takes its place and leads a write to the user's files.
        std::fs::create_dir(&scratch)?;
        std::fs::create_dir_all(&mirror)?;
        std::fs::File::create_new(&copy)?;
        for (real, mirror) in real_folder.ancestors().zip(mirror.ancestors()) {
            link_entries(real, mirror)?;
        }

        Ok(Self {
            _folder: folder,
            tree,
            copy,
            scratch,
        })
    }

    pub fn copy(&self) -> &Path {
        &self.copy
    }

    /// Where the compiler runs and writes.
    pub fn scratch(&self) -> &Path {
        &self.scratch
    }

    pub fn write(&self, text: &[u8]) -> Result<()> {
        std::fs::write(&self.copy, text).map_err(|error| Error::file(&self.copy, error))
    }

    /// With the user's files in place of their stand-ins.
    pub fn with_real_paths(&self, error: Error) -> Error {
        Error::Usage(error.to_string().replace(&*self.tree.to_string_lossy(), ""))
    }
}

fn link_entries(real: &Path, mirror: &Path) -> io::Result<()> {
    // A folder far above the source, such as `/home`, may be closed to listing.
    for entry in real.read_dir().into_iter().flatten().flatten() {
        match link(&entry.path(), &mirror.join(entry.file_name())) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
            _ => {}
        }
    }
    Ok(())
}

#[cfg(unix)]
fn link(target: &Path, name: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, name)
}

#[cfg(windows)]
fn link(target: &Path, name: &Path) -> io::Result<()> {
    if target.is_dir() {
        std::os::windows::fs::symlink_dir(target, name)
    } else {
        std::os::windows::fs::symlink_file(target, name)
    }
}
