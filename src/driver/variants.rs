//! Keeps apart the builds of one library that share a processor: the platforms of an `.xcframework`,
//! and slices such as armv7 and armv7s. A link takes only one of them.

use std::collections::BTreeMap;
use std::ffi::OsStr;

use foldhash::HashSet;
use itertools::Itertools;

use super::scope::Scope;
use crate::format;
use crate::input::folder::has_extension;
use crate::model::{ApplePlatform, File, FileId, Inputs, Target};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    platform: Option<ApplePlatform>,
    cpu_subtype: Option<u32>,
}

/// The files that are builds of one library or object.
type Rivals = Vec<(FileId, Variant)>;

/// One scope for each variant. Each has the files that have no rival, and of rivals the most fitting.
pub(super) fn divide(inputs: &Inputs, scope: &Scope, target: Target) -> Vec<Scope> {
    // Recorded links say themselves which files they take.
    let rivals = if scope.builds.is_empty() {
        rivals(inputs, &scope.files, target)
    } else {
        Vec::new()
    };
    if rivals.is_empty() {
        return vec![scope.clone()];
    }

    let mut scopes = Vec::new();
    for wanted in rivals.iter().flatten().map(|&(_, variant)| variant).unique() {
        let left_out: HashSet<FileId> = rivals.iter().flat_map(|rivals| less_fitting(rivals, wanted)).collect();
        let mut scope = scope.clone();
        scope.own.retain(|file| !left_out.contains(file));
        scope.files.retain(|file| !left_out.contains(file));
        scopes.push(scope);
    }
    scopes
}

fn rivals(inputs: &Inputs, files: &[FileId], target: Target) -> Vec<Rivals> {
    let mut by_library: BTreeMap<&OsStr, Rivals> = BTreeMap::new();
    for &file in files {
        if let Some(variant) = variant_of(inputs, &inputs[file], target) {
            by_library
                .entry(library_of(&inputs[file]))
                .or_default()
                .push((file, variant));
        }
    }
    by_library
        .into_values()
        .filter(|files| !files.iter().map(|&(_, variant)| variant).all_equal())
        .collect()
}

/// None for a file of another target, or of a format that has no variants.
fn variant_of(inputs: &Inputs, file: &File, target: Target) -> Option<Variant> {
    let first = &inputs[file.unit_ids().next()?];
    if first.target != target {
        return None;
    }

    let cpu_subtype = format::cpu_subtype(first);
    if cpu_subtype.is_none() && first.deployments.is_empty() {
        return None;
    }
    // An object made from assembly may name no platform.
    let platform = file
        .unit_ids()
        .find_map(|unit| Some(inputs[unit].deployments.first()?.platform));
    Some(Variant { platform, cpu_subtype })
}

/// The name of the `.xcframework` that it is in, or else its own.
fn library_of<'f>(file: &'f File) -> &'f OsStr {
    let bundle = file
        .path
        .ancestors()
        .find(|folder| has_extension(folder, &["xcframework"]));
    bundle.unwrap_or(&file.path).file_name().unwrap_or_default()
}

fn less_fitting(rivals: &Rivals, wanted: Variant) -> impl Iterator<Item = FileId> {
    let fit = |variant: &Variant| {
        (
            variant.platform == wanted.platform,
            variant.cpu_subtype == wanted.cpu_subtype,
        )
    };
    let best = rivals.iter().map(|&(_, variant)| variant).max_by_key(fit);
    rivals
        .iter()
        .filter(move |&&(_, variant)| Some(variant) != best)
        .map(|&(file, _)| file)
}
