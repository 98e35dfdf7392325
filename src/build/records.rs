//! What each object of a build was made from, as the build itself recorded it.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;

use super::kinds::{is_header, is_linker_input, is_object, is_source};
use super::paths::{nearby, tidy};
use super::{depfile, ninja};
use crate::input::folder::{self, has_extension};
use crate::input::{Store, text};
use crate::model::{Error, Result};

const NINJA_DEPS: &str = ".ninja_deps";
/// Enough of a dependency file's paths to recognise the folder that they start from.
const PATHS_TRIED: usize = 4;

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
    let lists: Vec<Result<Vec<Compilation>>> = paths.par_iter().map(|path| read_record(path)).collect();

    let mut compilations = Vec::new();
    for list in lists {
        compilations.extend(list?);
    }
    Ok(compilations
        .into_iter()
        .unique_by(|compilation| compilation.object.clone())
        .collect())
}

fn read_record(path: &Path) -> Result<Vec<Compilation>> {
    if path.ends_with(NINJA_DEPS) {
        read_ninja(path)
    } else {
        Ok(read_depfile(path).into_iter().collect())
    }
}

fn read_ninja(path: &Path) -> Result<Vec<Compilation>> {
    let store = Store::default();
    let bytes = store.open(path).map_err(|fault| Error::file(path, fault.cause))?;
    let records = ninja::deps::parse(bytes).map_err(|cause| Error::file(path, cause))?;
    let folder = ninja::working_folder(&path.with_file_name(""));
    let sources = LazyCell::new(|| ninja::sources(&folder));

    let mut compilations = Vec::new();
    for mut record in records {
        // Ninja remembers outputs that the build has since dropped.
        let output = nearby(&folder.join(&record.output));
        if !output.exists() || is_of_link(&record.inputs) {
            continue;
        }

        // With `deps = msvc` it records only what `/showIncludes` printed, which is not the source itself.
        let may_lack_source =
            has_extension(&output, &["obj"]) || !record.inputs.first().is_some_and(|first| is_source(first));
        if may_lack_source && let Some(source) = sources.get(&output) {
            record.inputs.insert(0, source.clone());
        }
        if !record.inputs.is_empty() {
            compilations.push(Compilation::new(&folder, &record.output, &record.inputs));
        }
    }
    Ok(compilations)
}

fn read_depfile(path: &Path) -> Option<Compilation> {
    let rule = depfile::parse(&text::read_bytes(path).ok()?)?;
    if is_of_link(&rule.prerequisites) {
        return None;
    }

    let object = rule.targets.iter().find(|target| is_object(target))?;
    let folder = compiler_folder(path, object, &rule.prerequisites);
    let mut compilation = Compilation::new(&folder, object, &rule.prerequisites);

    // CMake names the object from the top of the build, wherever the compiler runs.
    let beside = path.with_extension(object.extension()?);
    if !compilation.object.exists() && beside.exists() {
        compilation.object = beside;
    }
    Some(compilation)
}

/// Linkers write dependency files too, with `--dependency-file`. What they read is no source or header.
fn is_of_link(inputs: &[PathBuf]) -> bool {
    inputs.iter().any(|input| is_linker_input(input))
}

/// Clang lists the files that its flags name, such as that of `-fsanitize-ignorelist=`, before the source.
fn from_source_on(files: &[PathBuf]) -> &[PathBuf] {
    match files.iter().position(|file| is_source(file) || is_header(file)) {
        Some(first) if is_source(&files[first]) => &files[first..],
        _ => files,
    }
}

/// A dependency file does not say where the compiler ran. This takes the nearest folder above it from
/// which its paths lead to files. Finding the sources counts for more than finding the object.
fn compiler_folder(depfile: &Path, object: &Path, files: &[PathBuf]) -> PathBuf {
    let here = depfile.with_file_name("");
    let sample: Vec<&PathBuf> = files
        .iter()
        .filter(|file| file.is_relative())
        .take(PATHS_TRIED)
        .collect();

    let mut with_sources = None;
    let mut with_object = None;
    for levels in 0..folder::identity(depfile).components().count() {
        let folder = tidy(&here.join("../".repeat(levels)));
        let has_sources = sample.iter().all(|file| folder.join(file).exists());
        let has_object = folder.join(object).exists();

        if has_sources && has_object {
            return folder;
        } else if has_sources {
            with_sources.get_or_insert(folder);
        } else if has_object {
            with_object.get_or_insert(folder);
        }
    }
    with_sources.or(with_object).unwrap_or_else(|| tidy(&here))
}

impl Compilation {
    pub fn new(folder: &Path, object: &Path, files: &[PathBuf]) -> Self {
        let files = from_source_on(files)
            .iter()
            .map(|file| nearby(&folder.join(file)))
            .unique()
            .collect();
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
        let position_independent = plain
            .with_file_name(".libs")
            .join(plain.file_name().unwrap_or_default());
        vec![position_independent, plain]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_compiler_may_have_run_any_number_of_folders_above() {
        let root = tempfile::tempdir().unwrap();
        let deep = root.path().join("d/".repeat(20));
        std::fs::create_dir_all(&deep).unwrap();
        std::fs::write(root.path().join("main.c"), "").unwrap();
        std::fs::write(deep.join("main.d"), "main.o: main.c\n").unwrap();

        let compilation = read_depfile(&deep.join("main.d")).unwrap();
        assert!(compilation.files[0].is_file(), "{compilation:?}");
    }
}
