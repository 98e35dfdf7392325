//! What `.ninja_deps` leaves unsaid, and the manifest tells: where Ninja ran, and each object's source.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::build::{MANIFEST, configurations};
use super::manifest::{Manifest, Wanted};
use crate::build::budget::Budget;
use crate::build::kinds::is_source;
use crate::build::paths::{nearby, read_regular_file};
use crate::input::Store;
use crate::input::folder::identity;

/// The folder from which the paths in the records start. They lie in it, unless `builddir` is set.
pub(crate) fn working_folder(records_folder: &Path) -> PathBuf {
    if records_folder.join(MANIFEST).is_file() {
        return records_folder.to_owned();
    }

    let absolute = identity(&Path::new(".").join(records_folder));
    for folder in absolute.ancestors().skip(1) {
        let store = Store::default();
        if let Ok(manifest) = Manifest::read(
            &folder.join(MANIFEST),
            Wanted::LinkCommands,
            &store,
            &read_regular_file,
            &mut Budget::new(),
        ) && identity(&manifest.records_folder()) == absolute
        {
            return nearby(folder);
        }
    }
    records_folder.to_owned()
}

/// The source of each output that has one, as the manifest spells it. Empty if that cannot be read.
pub(crate) fn sources(folder: &Path) -> HashMap<PathBuf, PathBuf> {
    let store = Store::default();
    let manifests = configurations(
        folder,
        Wanted::LinkCommands,
        &store,
        &read_regular_file,
        &mut Budget::new(),
    )
    .unwrap_or_default();

    let mut sources = HashMap::default();
    for manifest in &manifests {
        for edge in &manifest.edges {
            if let Some(output) = edge.outputs.first()
                && let Some(source) = edge.inputs.iter().find(|input| is_source(input))
            {
                sources.insert(manifest.locate(output), source.clone());
            }
        }
    }
    sources
}
