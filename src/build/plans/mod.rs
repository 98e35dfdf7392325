//! Finds the builds in a folder, by the files that each build system leaves.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use itertools::Itertools;

use super::command::Command;
use super::kinds::is_linker_input;
use super::leftovers::{self, Objects};
use super::paths::{nearby, read_regular_file};
use super::plan::{Plan, Plans};
use super::steps::runs_compiler;
use super::{cmake, kbuild, meson, ninja};
use crate::input::folder::identity;
use crate::model::Result;

pub(crate) fn is_plan_file(path: &Path) -> bool {
    path.ends_with(ninja::MANIFEST) || path.ends_with(cmake::TARGET_LIST) || kbuild::record::is_record(path)
}

/// `files` are those for which [`is_plan_file`] holds. `objects` are the objects, archives and images
/// that lie in the same folders, among which the leftovers are sought.
///
/// A build with a damaged manifest gives a remark and no plan, since half a command would show false faults.
pub(crate) fn read(files: &[PathBuf], objects: &[PathBuf]) -> Plans {
    let mut reader = Reader {
        objects: Objects::new(objects),
        ninja_files: HashSet::default(),
    };

    let files = files.iter().map(|file| nearby(file)).unique();
    let (saved_commands, mut manifests): (Vec<PathBuf>, Vec<PathBuf>) =
        files.partition(|file| kbuild::record::is_record(file));
    let mut found = kbuild::read(&saved_commands, &reader.objects);

    // Outer builds come first, since a `build.ninja` further down may be only a part of one.
    manifests.sort_by_key(|file| file.components().count());
    for file in manifests {
        match reader.read(&file) {
            Ok(plans) => found.plans.extend(plans),
            Err(error) => found
                .remarks
                .push(format!("a build's link commands are not used: {error}")),
        }
    }
    found.plans.retain(makes_code);
    found
}

/// The commands that may compile a source. `files` are those for which [`is_plan_file`] holds.
pub(crate) fn compile_steps(files: &[PathBuf]) -> Result<Vec<Command>> {
    let mut ninja_files = HashSet::default();
    let mut steps = Vec::new();
    let files = files.iter().map(|file| nearby(file));
    for file in files.sorted_by_key(|file| file.components().count()) {
        if kbuild::record::is_record(&file) {
            steps.extend(kbuild::record::compile_steps(&file)?);
            continue;
        }
        match Generator::of(&file, &ninja_files) {
            Some((Generator::Ninja, folder)) => steps.extend(ninja::compile_steps(folder, &mut ninja_files)?),
            Some((Generator::Makefiles, folder)) => steps.extend(cmake::compile_steps(folder)?),
            None => {}
        }
    }
    Ok(steps)
}

enum Generator {
    Ninja,
    Makefiles,
}

impl Generator {
    /// With the folder of the build. None where `file` starts no build: `ninja_files` are parts of other builds.
    fn of<'f>(file: &'f Path, ninja_files: &HashSet<PathBuf>) -> Option<(Self, &'f Path)> {
        let is_ninja = file.ends_with(ninja::MANIFEST);
        let folder = file.ancestors().nth(if is_ninja { 1 } else { 2 }).unwrap_or(file);
        if cmake::is_trial(folder) || meson::is_trial(folder) {
            return None;
        }

        // A folder whose generator was changed keeps the files of the old one.
        match (is_ninja, cmake::uses_makefiles(folder)) {
            (true, false) if !ninja_files.contains(&identity(file)) => Some((Self::Ninja, folder)),
            (false, true) => Some((Self::Makefiles, folder)),
            _ => None,
        }
    }
}

struct Reader {
    objects: Objects,
    /// Those that a build has already included.
    ninja_files: HashSet<PathBuf>,
}

impl Reader {
    /// One plan for each configuration of the build that `file` belongs to.
    fn read(&mut self, file: &Path) -> Result<Vec<Plan>> {
        let Some((generator, folder)) = Generator::of(file, &self.ninja_files) else {
            return Ok(Vec::new());
        };

        let (mut plans, mut once_made) = match generator {
            Generator::Ninja => {
                let build = ninja::read(folder, &read_regular_file)?;
                self.ninja_files.extend(build.files);
                (build.plans, build.once_made)
            }
            Generator::Makefiles => (vec![cmake::plan(folder)?], Vec::new()),
        };

        once_made.extend(cmake::once_made(folder, &self.objects));
        once_made.extend(meson::once_made(folder, &self.objects));
        leftovers::assign(&mut plans, once_made, &self.objects);

        let was_moved = was_moved(folder);
        for plan in &mut plans {
            plan.was_moved = was_moved;
        }
        Ok(plans)
    }
}

fn was_moved(folder: &Path) -> bool {
    let configured = cmake::configured_folder(folder).or_else(|| meson::configured_folder(folder));
    configured.is_some_and(|configured| identity(&configured) != identity(&Path::new(".").join(folder)))
}

/// A build of documents does not, and nor does one that only starts other builds.
fn makes_code(plan: &Plan) -> bool {
    plan.products.iter().any(|product| is_linker_input(product))
        || plan.steps.iter().any(|step| {
            let mut words = step.command.words.iter();
            runs_compiler(&step.command) || words.any(|word| is_linker_input(word.as_ref()))
        })
}

#[cfg(test)]
mod tests;
