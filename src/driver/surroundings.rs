//! What supplies names to a build folder besides its objects and libraries.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use crate::build::paths::nearby;
use crate::input::script::{self, Statement};
use crate::input::{folder, text};
use crate::link::loader::OwnPlaces;
use crate::load::{Loader, Subjects};
use crate::model::words::base_name;
use crate::model::{Form, Inputs, Origin};

const SCRIPT_EXTENSIONS: [&str; 4] = ["ld", "lds", "ldscript", "x"];

pub(super) fn is_script(path: &Path) -> bool {
    folder::has_extension(path, &SCRIPT_EXTENSIONS)
}

/// Adds the names that the folders' linker scripts assign, and the libraries that their images load.
/// `is_recorded` accepts the images whose own link commands name their libraries.
pub(super) fn add(loader: &mut Loader, subjects: &Subjects, is_recorded: impl Fn(&Path) -> bool) {
    let libraries = libraries_of_images(&loader.files.inputs, is_recorded);
    loader.add_suppliers(libraries);

    let scripts = subjects.records.iter().filter(|path| is_script(path));
    loader.script.extend(scripts.flat_map(|script| assignments(script)));
}

/// Nothing for a file that is no script after all, as `.x` is also rpcgen's extension.
fn assignments(script: &Path) -> Vec<Statement> {
    let Ok(bytes) = text::read_bytes(script) else {
        return Vec::new();
    };
    let mut statements = script::parse(&bytes).unwrap_or_default();
    statements.retain(|statement| matches!(statement, Statement::Assign { .. }));
    statements
}

/// The shared libraries that the folder's images load from places of their own, such as `~/.local/lib`.
fn libraries_of_images(inputs: &Inputs, is_recorded: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    // An installed copy of a library that is built here must not supply what this build lacks.
    let mut known: HashSet<Vec<u8>> = HashSet::default();
    for library in inputs.unit_ids().filter(|&unit| inputs[unit].form == Form::Shared) {
        known.insert(base_name(&inputs.loader_name(library)).to_vec());
    }

    let mut libraries = Vec::new();
    for image in inputs.unit_ids() {
        let needed = &inputs[image].image.needed;
        let file = inputs.file_of(image);
        if needed.is_empty() || file.origin != Origin::Found || is_recorded(&file.path) {
            continue;
        }

        // The system's folders are left out. Their libraries are sought by the names that are missing.
        let path = folder::identity(&file.path);
        let places = OwnPlaces::of(&inputs[image], &path);
        if places.are_too_many_for(needed.len()) {
            let image = inputs.describe(image);
            inputs.gaps.add(format!(
                "{image} names too many libraries and run paths, so its libraries were not sought"
            ));
            continue;
        }
        for &name in needed {
            if !known.contains(base_name(name)) {
                // A relative run path leads from wherever the link ran, which is most often the image's folder.
                let mut candidates = places
                    .candidates(name)
                    .into_iter()
                    .map(|it| path.with_file_name("").join(it));
                libraries.extend(candidates.find(|it| it.is_file()).map(|it| nearby(&it)));
            }
        }
    }
    libraries
}
