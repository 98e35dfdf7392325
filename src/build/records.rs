//! What each object of a build was made from, as the build itself recorded it.

use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;
use std::time::SystemTime;

use itertools::Itertools;
use rayon::prelude::*;

use super::{depfile, ninja};
use crate::input::folder::{self, has_extension};
use crate::input::{Store, text};
use crate::model::{Error, Result};

const NINJA_DEPS: &str = ".ninja_deps";
/// How far above its dependency file a compiler may have run.
const MOST_LEVELS: usize = 12;

/// One run of a compiler. Paths lead from the working folder.
#[derive(Clone, Debug)]
pub(crate) struct Compilation {
    pub object: PathBuf,
    /// The source, and then its headers in the order in which they were first read.
    pub files: Vec<PathBuf>,
}

pub(crate) fn is_record(path: &Path) -> bool {
    has_extension(path, &["d", "po", "plo"]) || path.ends_with(NINJA_DEPS)
}

/// Reads the files for which [`is_record`] holds. Those that turn out to be something else are passed over.
pub(crate) fn read(paths: &[PathBuf]) -> Result<Vec<Compilation>> {
    let read_one = |path: &PathBuf| {
        if path.ends_with(NINJA_DEPS) {
            read_ninja(path)
        } else {
            Ok(read_depfile(path).into_iter().collect())
        }
    };
    let lists: Vec<Result<Vec<Compilation>>> = paths.par_iter().map(read_one).collect();
    Ok(lists
        .into_iter()
        .flatten_ok()
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .unique_by(|compilation| compilation.object.clone())
        .collect())
}

fn read_ninja(path: &Path) -> Result<Vec<Compilation>> {
    let store = Store::default();
    let bytes = store.open(path).map_err(|fault| Error::file(path, fault.cause))?;
    let records = ninja::parse(bytes).map_err(|cause| Error::file(path, cause))?;
    let folder = path.with_file_name("");
    // Ninja remembers outputs that the build has since dropped.
    let records = records
        .iter()
        .filter(|(object, files)| !files.is_empty() && folder.join(object).exists());
    Ok(records
        .map(|(object, files)| Compilation::new(&folder, object, files))
        .collect())
}

/// The file does not say where the compiler ran. It is the nearest folder from which its paths lead somewhere.
fn read_depfile(path: &Path) -> Option<Compilation> {
    let (targets, files) = depfile::parse(&text::read_bytes(path).ok()?)?;
    let target = targets
        .iter()
        .find(|target| has_extension(target, &["o", "obj", "lo"]))?;
    let here = path.with_file_name("");
    let above = (0..MOST_LEVELS).map(|levels| tidy(&here.join("../".repeat(levels))));
    let beside = path.with_extension(target.extension()?);
    let score = |folder: &PathBuf| {
        (
            files
                .iter()
                .filter(|file| file.is_relative())
                .take(4)
                .all(|file| folder.join(file).exists()),
            folder.join(target).exists(),
        )
    };
    // CMake names the object from the top of the build, wherever the compiler runs.
    let folder = above.min_by_key(|folder| std::cmp::Reverse(score(folder)))?;
    let mut compilation = Compilation::new(&folder, target, &files);
    if !compilation.object.exists() && beside.exists() {
        compilation.object = beside;
    }
    Some(compilation)
}

impl Compilation {
    pub fn new(folder: &Path, object: &Path, files: &[PathBuf]) -> Self {
        let files = files.iter().map(|file| nearby(&folder.join(file))).unique().collect();
        Self {
            object: nearby(&folder.join(object)),
            files,
        }
    }

    /// Its objects. libtool records one `.lo` file, which stands for up to two.
    pub fn objects(&self) -> Vec<PathBuf> {
        if !has_extension(&self.object, &["lo"]) {
            return vec![self.object.clone()];
        }
        let plain = self.object.with_extension("o");
        vec![
            plain
                .with_file_name(".libs")
                .join(plain.file_name().unwrap_or_default()),
            plain,
        ]
    }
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
