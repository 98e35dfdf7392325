//! The objects and libraries that a user would look through for a name that a link lacks.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::build::kinds::{is_linker_input, is_object};
use crate::build::targets::Targets;
use crate::input::{folder, search};
use crate::link::command::{LinkCommand, Source};

/// A folder such as `/tmp` may hold any number, and reading them must not hold up the verdict.
const MOST_FILES: usize = 2000;

/// Those in the command's folder and beside its objects and sources, and the other libraries of its build.
/// The diagnosis searches beside its libraries, the folders of `-L` and the system's.
pub(crate) fn files_near(command: &LinkCommand) -> Vec<PathBuf> {
    let sources = command.compiled.iter().map(|(_, source)| source.clone());
    let objects = own_objects(command).filter(|path| !command.compiled.iter().any(|(object, _)| object == path));
    let folders = objects.chain(sources).map(|path| path.with_file_name(""));

    let mut files = Vec::new();
    for folder in folders.chain([command.folder.clone()]).unique() {
        files.extend(search::glob(&folder.join("*")));
    }
    if let Some(targets) = Targets::of_objects(own_objects(command), &command.output) {
        files.extend(targets.libraries());
    }

    // `gcc main.c` must not be given the `main.o` of an earlier build.
    let is_compiled_anew = |path: &Path| {
        let mut sources = command.compiled.iter().map(|(_, source)| source);
        is_object(path) && sources.any(|source| source.file_stem() == path.file_stem())
    };
    files
        .iter()
        .filter(|path| is_linker_input(path) && !is_compiled_anew(path) && path.is_file())
        .map(|path| folder::without_dot(path))
        .unique()
        .take(MOST_FILES)
        .collect()
}

pub(super) fn own_objects(command: &LinkCommand) -> impl Iterator<Item = PathBuf> {
    let own = command.inputs().filter(|input| !input.implied);
    let paths = own.filter_map(|input| match &input.source {
        Source::Path(path) => Some(path.clone()),
        Source::Sought(name) => Some(command.folder.join(name)),
        Source::Library(_) | Source::Framework(_) => None,
    });
    paths.filter(|path| is_object(path))
}

/// A path as a command that runs in `folder` must spell it.
pub(super) fn spelled_from(folder: &Path, path: &Path) -> Option<String> {
    let whole = |folder: &Path| folder::identity(&Path::new(".").join(folder));
    // `libz.so` is a link to `libz.so.1.3`, and is the name to keep.
    let path = match path.file_name() {
        Some(name) => whole(&path.with_file_name("")).join(name),
        None => whole(path),
    };

    let spelling = path.strip_prefix(whole(folder)).unwrap_or(&path).to_str()?;
    Some(match spelling.chars().next() {
        None => ".".to_owned(),
        Some('-' | '@' | '=') => format!("./{spelling}"),
        Some(_) => spelling.to_owned(),
    })
}
