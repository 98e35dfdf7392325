//! What a Meson build shows beyond its `build.ninja`.

use std::path::{Path, PathBuf};

use super::kinds::is_object;
use super::leftovers::Objects;
use super::paths::read_regular_file;
use crate::input::folder::has_extension;

pub(super) const PRIVATE_FOLDER: &str = "meson-private";

/// The folder for which the build was configured.
pub(super) fn configured_folder(folder: &Path) -> Option<PathBuf> {
    let text = read_regular_file(&folder.join("meson-info/meson-info.json")).ok()?;
    let info: serde_json::Value = serde_json::from_slice(&text).ok()?;
    Some(info["directories"]["build"].as_str()?.into())
}

/// Whether this lies among the trial builds with which Meson probes the system.
pub(super) fn is_trial(folder: &Path) -> bool {
    folder.iter().any(|part| part == PRIVATE_FOLDER)
}

/// The objects of target `libz.a` lie in `libz.a.p`.
pub(super) fn is_target_folder(folder: &Path) -> bool {
    has_extension(folder, &["p"])
}

/// An object in a target's folder shows that the build made both the object and the target.
pub(super) fn once_made(folder: &Path, objects: &Objects) -> Vec<PathBuf> {
    let is_top = |folder: &Path| folder.join(PRIVATE_FOLDER).is_dir();
    let mut made = Vec::new();
    if !is_top(folder) {
        return made;
    }

    for object in objects.below(folder).filter(|path| is_object(path)) {
        if let Some(target_folder) = object.parent()
            && is_target_folder(target_folder)
            && target_folder.ancestors().find(|above| is_top(above)) == Some(folder)
        {
            made.push(object.clone());
            made.push(target_folder.with_extension(""));
        }
    }
    made
}
