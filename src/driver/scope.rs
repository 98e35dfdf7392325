//! Divides the files among the builds, so that each build folder and each configuration stands alone.

use std::path::Path;

use foldhash::HashSet;
use itertools::Itertools;

use super::Options;
use super::recorded::RecordedBuild;
use crate::build::paths::nearby;
use crate::model::{FileId, Inputs, Origin};

/// Files that are audited together.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// Positions among the workspace's builds. None for the files that no recorded build covers.
    pub builds: Vec<usize>,
    /// The files that it answers for.
    pub own: HashSet<FileId>,
    /// Those, and all that supplies them: what the user named, and what its links are given.
    pub files: Vec<FileId>,
    pub leftovers: Vec<FileId>,
}

/// `given` are the files that the user's paths and options led to, as opposed to the links.
pub(super) fn divide(inputs: &Inputs, given: &[FileId], builds: &[RecordedBuild], options: &Options) -> Vec<Scope> {
    // Headers and an export list describe one library, in whichever build that is made.
    let is_one_release = !options.headers.paths.is_empty() || options.contract.exports.is_some();
    let keeps_builds_apart = !builds.is_empty() && !is_one_release;

    let mut scopes: Vec<Scope> = Vec::new();
    let mut rest = Scope::default();
    if keeps_builds_apart {
        scopes.extend((0..builds.len()).map(|build| Scope {
            builds: vec![build],
            ..Scope::default()
        }));
    } else {
        rest.builds = (0..builds.len()).collect();
    }

    let mut for_all: Vec<FileId> = Vec::new();
    for &file in given {
        let origin = inputs[file].origin;
        if !matches!(origin, Origin::Found | Origin::Leftover) {
            for_all.push(file);
            continue;
        }
        let homes = if keeps_builds_apart {
            homes_of(&inputs[file].path, origin, builds)
        } else {
            Vec::new()
        };
        if homes.is_empty() {
            rest.take(file, origin);
        }
        for home in homes {
            scopes[home].take(file, origin);
        }
    }

    // A stray program, such as one of `configure`'s probes, is not worth an audit of its own.
    let has_code = rest
        .own
        .iter()
        .any(|&file| inputs[file].unit_ids().any(|unit| inputs[unit].form.is_compiled()));
    if scopes.is_empty() || has_code {
        scopes.push(rest);
    }
    for scope in &mut scopes {
        scope
            .own
            .extend(for_all.iter().filter(|&&file| inputs[file].is_subject()));
        let linked = scope.builds.iter().flat_map(|&build| builds[build].linked_files());
        scope.files = scope
            .own
            .iter()
            .chain(&for_all)
            .copied()
            .chain(linked)
            .sorted()
            .dedup()
            .collect();
    }
    scopes
}

impl Scope {
    fn take(&mut self, file: FileId, origin: Origin) {
        if origin == Origin::Leftover {
            self.leftovers.push(file);
        } else {
            self.own.insert(file);
        }
    }
}

/// The builds that make a file. One that none makes, such as a vendor's library, belongs to the build
/// whose folder it lies in, with each of that folder's configurations.
fn homes_of(path: &Path, origin: Origin, builds: &[RecordedBuild]) -> Vec<usize> {
    let path = nearby(path);
    if origin == Origin::Found {
        let makers = builds
            .iter()
            .positions(|build| build.plan.products.contains(&path))
            .collect_vec();
        if !makers.is_empty() {
            return makers;
        }
    }

    let around = builds.iter().positions(|build| lies_in(&path, &build.plan.folder));
    around.max_set_by_key(|&build| builds[build].plan.folder.components().count())
}

/// Both are as [`nearby`] gives them, so the working folder is the empty path.
fn lies_in(path: &Path, folder: &Path) -> bool {
    if folder.as_os_str().is_empty() || folder == Path::new(".") {
        path.is_relative()
    } else {
        path.starts_with(folder)
    }
}
