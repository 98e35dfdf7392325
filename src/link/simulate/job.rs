//! What every phase of a link starts from.

use foldhash::HashMap;
use rayon::prelude::*;

use super::inputs::OpenedInputs;
use crate::index::{Index, NameId};
use crate::link::command::{LinkCommand, Root};
use crate::link::linkers::{Linker, Provided, When};
use crate::model::{FileId, IndexEntry, UnitId};

pub(super) struct Job<'a> {
    pub index: &'a Index<'a>,
    pub opened: &'a OpenedInputs,
    pub command: &'a LinkCommand,
    pub linker: &'static Linker,
    /// The names that the command asks for.
    pub roots: Vec<Root>,
    pub entry: Option<String>,
    /// What each archive offers, in the order of its index.
    offers: HashMap<FileId, Vec<Offer>>,
}

/// A name, and the archive member that would be extracted for it.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub name: NameId,
    pub member: UnitId,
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
                .map(|file| (file, offers_of_index(index, file)))
                .collect(),
        }
    }

    /// None for a file that is simply loaded, and not searched.
    pub fn offers(&self, file: FileId) -> Option<&[Offer]> {
        self.offers.get(&file).map(Vec::as_slice)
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

    /// Whether the unit is built for the link's target.
    pub fn suits(&self, unit: UnitId) -> bool {
        self.index.target.accepts(self.index.inputs[unit].target)
    }
}

/// What a file's units define, whatever its index says.
pub(super) fn offers_of_members(index: &Index, file: FileId) -> Vec<Offer> {
    let mut offers = Vec::new();
    for member in index.inputs[file].unit_ids() {
        for (name, symbol) in index.symbols(member) {
            if symbol.defined {
                offers.push(Offer { name, member });
            }
        }
    }
    offers
}

/// An archive without an index is searched as if it had one, so that the link's only fault is the index.
fn offers_of_index(index: &Index, file: FileId) -> Vec<Offer> {
    let archive = &index.inputs[file];
    let Some(entries) = archive.archive.as_ref().and_then(|archive| archive.index.as_ref()) else {
        return offers_of_members(index, file);
    };

    let mut offers = Vec::with_capacity(entries.len());
    for entry in entries {
        if let Some(position) = entry.member
            && let Some(name) = listed_name(index, entry)
        {
            offers.push(Offer {
                name,
                member: UnitId(archive.units.start + position),
            });
        }
    }
    offers
}

fn listed_name(index: &Index, entry: &IndexEntry) -> Option<NameId> {
    if let Some(name) = index.find_fingerprint(entry.fingerprint) {
        return Some(name);
    }
    if !index.target.format.has_symbol_versions() {
        return None;
    }
    // An index lists `f@@V2`, which is the definition of plain `f`.
    let version_at = memchr::memmem::find(entry.name, b"@@")?;
    index.find(&entry.name[..version_at])
}
