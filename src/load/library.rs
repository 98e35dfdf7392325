//! The names that an installed library offers, read without opening its members.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use crate::format::{self, Query};
use crate::input::script::{self, Statement};
use crate::input::{self, Signature, Store, search};
use crate::model::{Form, Format, Origin, Target, Unit};

/// Stubs such as `libc.so` name real files, or at most another stub.
const DEEPEST_STUB: usize = 3;
const MOST_STUB_FILES: usize = 16;

/// Libraries of one target, and the folders in which their stubs' files are sought.
#[derive(Clone, Copy)]
pub(crate) struct Shelf<'a> {
    pub store: &'a Store,
    pub target: Target,
    pub folders: &'a [PathBuf],
}

impl<'a> Shelf<'a> {
    /// None where the file is not there, cannot be read, or is built for another target.
    pub fn names(self, path: &Path, query: Query) -> Option<Vec<&'a [u8]>> {
        self.names_within(path, query, DEEPEST_STUB)
    }

    pub fn suits(self, path: &Path) -> bool {
        self.names(path, Query::Among(&HashSet::default())).is_some()
    }

    fn names_within(self, path: &Path, query: Query, depth: usize) -> Option<Vec<&'a [u8]>> {
        let bytes = self.store.open(path).ok()?;
        if Signature::of(bytes) == Signature::Text {
            let files = script_files(path, &script::parse(bytes).ok()?, self.folders);
            let lists = files
                .iter()
                .take(MOST_STUB_FILES)
                .filter_map(|file| self.names_within(file, query, depth.checked_sub(1)?));
            return lists.reduce(|all, more| [all, more].concat());
        }
        if let Some((target, names)) = format::probe(bytes, query) {
            return self.target.accepts(target).then_some(names);
        }
        let mut names = self.all_names(path, bytes)?;
        if let Query::Among(wanted) = query {
            names.retain(|name| wanted.contains(name));
        }
        Some(names)
    }

    fn all_names(self, path: &Path, bytes: &'a [u8]) -> Option<Vec<&'a [u8]>> {
        if let Some((names, sample)) = input::index_names(bytes) {
            return format::read(self.store, sample)
                .ok()?
                .iter()
                .any(|unit| self.target.accepts(unit.target))
                .then_some(names);
        }
        let slices = super::read(self.store, path, Origin::Supplier).slices;
        let is_empty_archive = slices.iter().any(|slice| slice.units.is_empty());
        let units: Vec<Unit> = slices
            .into_iter()
            .flat_map(|slice| slice.units)
            .filter(|unit| self.target.accepts(unit.target) && unit.form != Form::Program)
            .collect();
        let definitions = units
            .iter()
            .flat_map(|unit| &unit.symbols)
            .filter(|symbol| symbol.defined);
        (is_empty_archive || !units.is_empty()).then(|| definitions.map(|symbol| symbol.key()).collect())
    }
}

/// The files that a script's `INPUT` and `GROUP` commands name. One that is not found keeps its name.
pub(crate) fn script_files(script_path: &Path, script: &[Statement], folders: &[PathBuf]) -> Vec<PathBuf> {
    let folders: Vec<PathBuf> = [script_path.with_file_name(""), PathBuf::new()]
        .into_iter()
        .chain(folders.iter().cloned())
        .collect();
    let inputs = script.iter().flat_map(|statement| match statement {
        Statement::Inputs { files, .. } => files.as_slice(),
        _ => &[],
    });
    let locate = |name: &str| {
        let mut names = name.strip_prefix("-l").map_or_else(
            || vec![name.to_owned()],
            |library| search::file_names(library, Format::Elf, true),
        );
        // In a sysroot, an absolute path starts at one of the folders above the script.
        if let Some(rooted) = name.strip_prefix('/') {
            let roots = script_path
                .ancestors()
                .skip(1)
                .map(|root| root.join(rooted).to_string_lossy().into_owned());
            names.splice(
                ..0,
                roots
                    .filter(|path| Path::new(path).is_file())
                    .take(1)
                    .filter(|_| !Path::new(name).starts_with(script_path.with_file_name(""))),
            );
        }
        search::matches(&folders, &names).next().unwrap_or_else(|| name.into())
    };
    inputs.map(|input| locate(&input.name)).collect()
}
