//! Which of the files that a build once made are no part of it now.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::paths::nearby;
use super::plan::Plan;
use crate::input::folder::identity;

/// The objects, archives and images on the disk. In their order, those below one folder lie together.
pub(crate) struct Objects(Vec<PathBuf>);

impl Objects {
    pub fn new(paths: &[PathBuf]) -> Self {
        let mut paths: Vec<PathBuf> = paths.iter().map(|path| nearby(path)).collect();
        paths.sort();
        Self(paths)
    }

    pub fn contains(&self, path: &PathBuf) -> bool {
        self.0.binary_search(path).is_ok()
    }

    pub fn below<'o>(&'o self, folder: &'o Path) -> impl Iterator<Item = &'o PathBuf> {
        let first = self.0.partition_point(|path| path.as_path() < folder);
        self.0[first..].iter().take_while(move |path| path.starts_with(folder))
    }
}

/// Gives each configuration of one build the files of `once_made` that none of them makes or uses.
pub(super) fn assign(plans: &mut [Plan], once_made: Vec<PathBuf>, objects: &Objects) {
    let mut dropped: HashMap<&OsStr, Vec<&PathBuf>> = HashMap::default();
    for path in &once_made {
        if objects.contains(path)
            && !plans.iter().any(|plan| plan.products.contains(path))
            && let Some(name) = path.file_name()
        {
            dropped.entry(name).or_default().push(path);
        }
    }
    if dropped.is_empty() {
        return;
    }

    // The build may reach one of them by another path, or take as given what it used to make.
    let mut current = HashSet::default();
    let has_dropped_name = |path: &Path| path.file_name().is_some_and(|name| dropped.contains_key(name));
    for plan in plans.iter() {
        for product in plan.products.iter().filter(|product| has_dropped_name(product)) {
            current.insert(identity(product));
        }
        for step in &plan.steps {
            for word in step.command.words.iter().filter(|word| has_dropped_name(word.as_ref())) {
                current.insert(identity(&step.command.folder.join(word)));
            }
        }
    }

    let leftovers: HashSet<PathBuf> = dropped
        .into_values()
        .flatten()
        .filter(|path| !current.contains(&identity(path)))
        .cloned()
        .collect();
    for plan in plans {
        plan.leftovers.clone_from(&leftovers);
    }
}
