//! The names that an installed library offers, read without opening its members.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use crate::format::{self, Query};
use crate::input::script::{self, Statement};
use crate::input::{self, Signature, Store, folder, search};
use crate::model::{Form, Format, Origin, Target, Unit};

/// Reads libraries of one target. The files that their stubs name are sought in `folders`.
#[derive(Clone, Copy)]
pub(crate) struct LibraryReader<'a> {
    pub store: &'a Store,
    pub target: Target,
    pub folders: &'a [PathBuf],
}

impl<'a> LibraryReader<'a> {
    /// None where the file is not there, cannot be read, or is built for another target.
    pub fn names(self, path: &Path, query: Query) -> Option<Vec<&'a [u8]>> {
        let bytes = self.store.open(path).ok()?;
        if Signature::of(bytes) == Signature::Text {
            self.names_behind_script(path, query)
        } else {
            self.names_in_library(path, bytes, query)
        }
    }

    pub fn suits(self, path: &Path) -> bool {
        self.names(path, Query::Among(&HashSet::default())).is_some()
    }

    /// What the members that define `names` need from outside the archive. Nothing for a shared library.
    pub fn needed_for(self, path: &Path, names: &[&[u8]]) -> Vec<&'a [u8]> {
        let is_shared = self
            .store
            .open(path)
            .is_ok_and(|bytes| !matches!(Signature::of(bytes), Signature::Archive | Signature::Universal));
        if is_shared {
            return Vec::new();
        }

        let slices = super::file::read(self.store, path, Origin::Supplier).slices;
        let units = slices.iter().flat_map(|slice| &slice.units);
        let members: Vec<&Unit> = units
            .filter(|unit| self.target.accepts(unit.target) && unit.form.is_compiled())
            .collect();
        let mut definers: HashMap<&[u8], usize> = HashMap::default();
        for (at, member) in members.iter().enumerate() {
            for symbol in member.symbols.iter().filter(|symbol| symbol.defined) {
                definers.entry(symbol.key()).or_insert(at);
            }
        }

        let mut needed = Vec::new();
        let mut extracted = HashSet::default();
        let mut pending: Vec<usize> = names.iter().filter_map(|name| definers.get(name).copied()).collect();
        while let Some(at) = pending.pop() {
            if !extracted.insert(at) {
                continue;
            }
            for symbol in members[at].symbols.iter().filter(|symbol| symbol.is_needed()) {
                match definers.get(symbol.name) {
                    Some(&definer) => pending.push(definer),
                    None => needed.push(symbol.name),
                }
            }
        }
        needed.into_iter().unique().collect()
    }

    /// A library may be a linker script that names others, as glibc's `libc.so` is:
    /// `GROUP(libc.so.6 libc_nonshared.a)`. Each file is read once, so scripts may name each other.
    fn names_behind_script(self, script: &Path, query: Query) -> Option<Vec<&'a [u8]>> {
        let mut names: Option<Vec<&[u8]>> = None;
        let mut seen = HashSet::default();
        let mut pending = vec![script.to_owned()];
        while let Some(path) = pending.pop() {
            if !seen.insert(folder::identity(&path)) {
                continue;
            }
            let Ok(bytes) = self.store.open(&path) else {
                continue;
            };

            if Signature::of(bytes) == Signature::Text {
                let statements = script::parse(bytes).unwrap_or_default();
                pending.extend(script_files(&path, &statements, self.folders).into_iter().rev());
            } else if let Some(more) = self.names_in_library(&path, bytes, query) {
                names.get_or_insert_default().extend(more);
            }
        }
        names
    }

    fn names_in_library(self, path: &Path, bytes: &'a [u8], query: Query) -> Option<Vec<&'a [u8]>> {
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
            let units = format::read(self.store, sample).ok()?;
            let suits = units.iter().any(|unit| self.target.accepts(unit.target));
            return suits.then_some(names);
        }

        let slices = super::file::read(self.store, path, Origin::Supplier).slices;
        let is_empty_archive = slices.iter().any(|slice| slice.units.is_empty());
        let units: Vec<Unit> = slices
            .into_iter()
            .flat_map(|slice| slice.units)
            .filter(|unit| self.target.accepts(unit.target) && unit.form != Form::Program)
            .collect();
        if units.is_empty() && !is_empty_archive {
            return None;
        }

        let symbols = units.iter().flat_map(|unit| &unit.symbols);
        Some(
            symbols
                .filter(|symbol| symbol.defined)
                .map(|symbol| symbol.key())
                .collect(),
        )
    }
}

/// The files that a script's `INPUT` and `GROUP` commands name. One that is not found keeps its name.
pub(crate) fn script_files(script_path: &Path, script: &[Statement], folders: &[PathBuf]) -> Vec<PathBuf> {
    let folders: Vec<PathBuf> = [script_path.with_file_name(""), PathBuf::new()]
        .into_iter()
        .chain(folders.iter().cloned())
        .collect();

    let mut paths = Vec::new();
    for statement in script {
        if let Statement::Inputs { files, .. } = statement {
            paths.extend(files.iter().map(|file| locate(&file.name, script_path, &folders)));
        }
    }
    paths
}

fn locate(name: &str, script_path: &Path, folders: &[PathBuf]) -> PathBuf {
    let mut candidates = match name.strip_prefix("-l") {
        Some(library) => search::file_names(library, Format::Elf, true),
        None => vec![name.to_owned()],
    };
    if let Some(path) = in_sysroot(name, script_path) {
        candidates.insert(0, path.to_string_lossy().into_owned());
    }
    search::matches(folders, &candidates)
        .next()
        .unwrap_or_else(|| name.into())
}

/// A cross toolchain's `/opt/arm/usr/lib/libc.so` says `/lib/libc.so.6` and means `/opt/arm/lib/libc.so.6`.
/// We are not told the sysroot, so each folder above the script is tried as one.
fn in_sysroot(name: &str, script_path: &Path) -> Option<PathBuf> {
    let below_root = name.strip_prefix('/')?;
    let is_beside_script = Path::new(name).starts_with(script_path.with_file_name(""));
    if is_beside_script {
        return None;
    }
    script_path
        .ancestors()
        .skip(1)
        .map(|root| root.join(below_root))
        .find(|path| path.is_file())
}
