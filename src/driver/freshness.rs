//! What the times of a build's files say about a link that is foreseen to fail.

use std::time::SystemTime;

use foldhash::{HashMap, HashSet};

use super::links::Prepared;
use super::recorded::RecordedLink;
use crate::build::paths::{modified, nearby};
use crate::link::are_identical;
use crate::link::command::Item;
use crate::model::{FileId, Form, Inputs, UnitId};

/// The files that the build will make again before it links them.
#[derive(Default)]
pub(super) struct Outdated(HashSet<FileId>);

impl Outdated {
    /// `stale` are the units that are older than what they were made from.
    pub fn find<'l>(inputs: &Inputs, stale: &[UnitId], links: impl Iterator<Item = &'l Prepared>) -> Self {
        let mut files: HashSet<FileId> = stale.iter().map(|&unit| inputs[unit].file).collect();

        // An archive is as old as the objects that it has copies of.
        let mut stale_by_name: HashMap<String, Vec<UnitId>> = HashMap::default();
        for &unit in stale {
            stale_by_name.entry(inputs.short_name(unit)).or_default().push(unit);
        }
        for member in inputs
            .unit_ids()
            .filter(|&unit| !stale.is_empty() && inputs[unit].member.is_some())
        {
            let namesakes = stale_by_name.get(&inputs.short_name(member)).into_iter().flatten();
            if namesakes.copied().any(|object| are_identical(inputs, member, object)) {
                files.insert(inputs[member].file);
            }
        }

        let is_library = |&file: &FileId| inputs[file].is_subject() && is_shared(inputs, file);
        let libraries: HashMap<_, FileId> = inputs
            .file_ids()
            .filter(is_library)
            .map(|file| (nearby(&inputs[file].path), file))
            .collect();
        let mut outdated_libraries = Vec::new();
        for link in links {
            let Some(&library) = libraries.get(&nearby(&link.command.output)) else {
                continue;
            };
            // A build need not link a library again just because another shared library has changed.
            let mut code = link
                .opened
                .files
                .iter()
                .filter(|&&file| inputs[file].is_subject() && !is_shared(inputs, file));
            let built = modified(&inputs[library].path);
            if code.any(|file| files.contains(file) || modified(&inputs[*file].path) > built) {
                outdated_libraries.push(library);
            }
        }
        files.extend(outdated_libraries);
        Self(files)
    }

    pub fn first_among(&self, files: &[FileId]) -> Option<FileId> {
        files.iter().copied().find(|file| self.0.contains(file))
    }
}

fn is_shared(inputs: &Inputs, file: FileId) -> bool {
    inputs[file].unit_ids().any(|unit| inputs[unit].form == Form::Shared)
}

/// Whether the link's output is newer than its command and all its inputs. The real linker has then
/// accepted this very link, though perhaps on another machine.
pub(super) fn has_succeeded(inputs: &Inputs, link: &RecordedLink, prepared: &Prepared) -> bool {
    let command = &prepared.command;
    let Some(linked) = modified(&command.output) else {
        return false;
    };
    let scripts = command.items.iter().filter_map(|item| match item {
        Item::Script(path) => Some(path),
        _ => None,
    });
    let files = link.files.iter().map(|&file| &inputs[file].path);

    let mut sources = files
        .chain(scripts)
        .chain(&command.export_lists)
        .chain(&command.dynamic_names.files)
        .chain(&command.hidden_names.files)
        .chain([&link.step.record]);
    sources.all(|path| modified(path).is_none_or(|changed: SystemTime| changed < linked))
}
