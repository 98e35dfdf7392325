//! The names that an installed library offers, read without opening its members.

use std::path::{Path, PathBuf};

use crate::format;
use crate::input::script::{self, Statement};
use crate::input::{self, Signature, Store, search};
use crate::model::{Form, Format, Target};

/// Stubs such as `libc.so` name real files, or at most another stub.
const DEEPEST_STUB: usize = 3;

/// None where the file is not there, cannot be read, or is built for another target.
pub(crate) fn names<'a>(store: &'a Store, path: &Path, target: Target, folders: &[PathBuf]) -> Option<Vec<&'a [u8]>> {
    names_within(store, path, target, folders, DEEPEST_STUB)
}

fn names_within<'a>(
    store: &'a Store,
    path: &Path,
    target: Target,
    folders: &[PathBuf],
    depth: usize,
) -> Option<Vec<&'a [u8]>> {
    let bytes = store.open(path).ok()?;
    if Signature::of(bytes) == Signature::Text {
        let files = script_files(path, &script::parse(bytes).ok()?, folders);
        let lists =
            files.iter().take(64).filter_map(|file| names_within(store, file, target, folders, depth.checked_sub(1)?));
        return lists.reduce(|all, more| [all, more].concat());
    }
    if let Some((names, sample)) = input::index_names(bytes) {
        return format::read(store, sample).ok()?.iter().any(|unit| target.accepts(unit.target)).then_some(names);
    }
    let slices = super::read(store, path, crate::model::Origin::Supplier).slices;
    let mut units = slices
        .into_iter()
        .flat_map(|slice| slice.units)
        .filter(|unit| target.accepts(unit.target) && unit.form != Form::Program)
        .peekable();
    units.peek()?;
    Some(units.flat_map(|unit| unit.symbols).filter(|symbol| symbol.defined).map(|symbol| symbol.key()).collect())
}

/// The files that a script's `INPUT` and `GROUP` commands name. One that is not found keeps its name.
pub(crate) fn script_files(script_path: &Path, script: &[Statement], folders: &[PathBuf]) -> Vec<PathBuf> {
    let folders: Vec<PathBuf> =
        [script_path.with_file_name(""), PathBuf::new()].into_iter().chain(folders.iter().cloned()).collect();
    let inputs = script.iter().flat_map(|statement| match statement {
        Statement::Inputs { files, .. } => files.as_slice(),
        _ => &[],
    });
    let locate = |name: &str| {
        let mut names = name
            .strip_prefix("-l")
            .map_or_else(|| vec![name.to_owned()], |library| search::file_names(library, Format::Elf, true));
        // In a sysroot, an absolute path starts at one of the folders above the script.
        if let Some(rooted) = name.strip_prefix('/') {
            let roots = script_path.ancestors().skip(1).map(|root| root.join(rooted).to_string_lossy().into_owned());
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
