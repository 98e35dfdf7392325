//! What every phase of a link starts from.

use foldhash::HashMap;
use rayon::prelude::*;

use super::inputs::OpenedInputs;
use crate::index::{Index, NameId, Offer};
use crate::link::command::{LinkCommand, Root};
use crate::link::linkers::{Linker, Provided, When};
use crate::model::{FileId, UnitId};

pub(super) struct Job<'a> {
    pub index: &'a Index<'a>,
    pub opened: &'a OpenedInputs,
    pub command: &'a LinkCommand,
    pub linker: &'static Linker,
    /// The names that the command asks for.
    pub roots: Vec<Root>,
    pub entry: Option<String>,
    /// What each archive offers, in the order of its index.
    offers: HashMap<FileId, &'a [Offer]>,
}

impl<'a> Job<'a> {
    pub fn new(index: &'a Index<'a>, opened: &'a OpenedInputs, command: &'a LinkCommand) -> Self {
        let inputs = index.inputs;
        let archives = opened
            .files
            .iter()
            .copied()
            .filter(|&file| inputs[file].archive.is_some());
        let lazy_objects = opened.on_line().filter(|(_, mode)| mode.lazy).map(|(file, _)| file);
        let searched: Vec<FileId> = archives.chain(lazy_objects).collect();

        Self {
            index,
            opened,
            command,
            linker: command.linker,
            roots: opened.roots(command),
            entry: opened.entry(command),
            offers: searched
                .into_par_iter()
                .map(|file| (file, index.offers(file)))
                .collect(),
        }
    }

    /// None for a file that is simply loaded, and not searched.
    pub fn offers(&self, file: FileId) -> Option<&[Offer]> {
        self.offers.get(&file).copied()
    }

    pub fn id(&self, name: &str) -> Option<NameId> {
        self.index.find(name.as_bytes())
    }

    pub fn root_ids(&self) -> impl Iterator<Item = NameId> {
        self.roots.iter().filter_map(|root| self.id(&root.name))
    }

    pub fn entry_id(&self) -> Option<NameId> {
        self.id(self.entry.as_ref()?)
    }

    /// Whether the linker defines the name by itself in this link.
    pub fn is_linker_made(&self, link_name: &[u8]) -> bool {
        let link_name = String::from_utf8_lossy(link_name);
        let is_program = self.command.is_program();
        let has_built_in_script = !self.opened.has_own_script;

        self.linker.provides.iter().any(|Provided(names, when)| {
            let applies = match when {
                When::Always => true,
                When::InPrograms => is_program,
                When::InLibraries => !is_program,
                When::WithoutScript => has_built_in_script,
                When::InProgramsWithoutScript => is_program && has_built_in_script,
                When::WithoutSections => !self.opened.has_own_layout(),
            };
            applies && names.contains(&link_name, self.index.target)
        })
    }

    /// `--exclude-libs` takes `libfoo.a` or `libfoo`.
    pub fn is_in_excluded_archive(&self, unit: UnitId) -> bool {
        let (inputs, switches) = (self.index.inputs, &self.command.switches);
        let is_named = |name: &String| {
            let archive = inputs.file_of(unit).name();
            archive
                .strip_prefix(name)
                .is_some_and(|rest| ["", ".a"].contains(&rest))
        };
        inputs[unit].member.is_some() && (switches.excludes_archives || switches.excluded_archives.iter().any(is_named))
    }

    /// Whether the unit is built for the link's target.
    pub fn suits(&self, unit: UnitId) -> bool {
        self.index.target.accepts(self.index.inputs[unit].target)
    }
}
