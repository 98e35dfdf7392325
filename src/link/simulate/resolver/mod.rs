//! Which units a link loads. Each family of linkers has its own way.

mod lazy;
mod queue;
mod ranked;
mod scan;

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::demands::{self, Exports};
use super::line::{Line, Step};
use super::table::{Demand, Table};
use crate::index::{Index, NameId};
use crate::link::command::{LinkCommand, Linker, Root};
use crate::model::{FileId, UnitId};

/// What every resolver starts from.
pub(super) struct Job<'a> {
    pub index: &'a Index<'a>,
    pub line: &'a Line<'a>,
    pub command: &'a LinkCommand,
    pub roots: Vec<Root>,
    pub entry: Option<String>,
    /// Each archive's own index. One without an index is taken as if it had one.
    indexes: HashMap<FileId, Vec<Offer>>,
}

/// A name, and the member that would be loaded for it.
type Offer = (NameId, UnitId);

pub(super) struct Resolved<'a> {
    pub table: Table<'a>,
    /// Found on the way: the entry point that objects imply, and their directives.
    pub roots: Vec<Root>,
    pub alternates: Vec<(NameId, NameId)>,
    /// Libraries that directives asked for, with the file if it was found.
    pub requested: Vec<(String, Option<FileId>)>,
}

impl<'a> From<Table<'a>> for Resolved<'a> {
    fn from(table: Table<'a>) -> Self {
        Self {
            table,
            roots: Vec::new(),
            alternates: Vec::new(),
            requested: Vec::new(),
        }
    }
}

impl<'a> Job<'a> {
    pub fn new(index: &'a Index<'a>, line: &'a Line<'a>, command: &'a LinkCommand, exports: &Exports) -> Self {
        let mut job = Self {
            index,
            line,
            command,
            roots: demands::roots(line, command, exports),
            entry: demands::entry(line, command),
            indexes: HashMap::default(),
        };
        let read_index = |file: FileId| {
            let (first, archive) = (index.inputs[file].units.start, index.inputs[file].archive.as_ref());
            let Some(entries) = archive.and_then(|archive| archive.index.as_ref()) else {
                return (file, job.definitions(file).collect());
            };
            (
                file,
                entries
                    .iter()
                    .filter_map(|entry| {
                        Some((
                            index
                                .find_fingerprint(entry.fingerprint)
                                .or_else(|| index.find(default_version_of(entry.name)?))?,
                            UnitId(first + entry.member?),
                        ))
                    })
                    .collect(),
            )
        };
        let lazy_objects = line.files().filter(|(_, mode)| mode.lazy).map(|(file, _)| file);
        let searched: Vec<FileId> = index
            .inputs
            .file_ids()
            .filter(|&file| index.inputs[file].archive.is_some())
            .chain(lazy_objects)
            .collect();
        job.indexes = searched.into_par_iter().map(read_index).collect();
        job
    }

    pub fn resolve(&self, linker: Linker) -> Resolved<'a> {
        let table = Table::new(self.index, linker, self.command);
        match linker {
            Linker::Bfd | Linker::Gold | Linker::MingwBfd => scan::resolve(self, &self.line.steps, table).into(),
            Linker::Lld | Linker::Apple | Linker::AppleLld => lazy::resolve(self, table),
            Linker::LldLink | Linker::MingwLld | Linker::Microsoft => queue::resolve(self, table),
            Linker::Mold => ranked::resolve(self, table).into(),
        }
    }

    /// As if the whole line were one group.
    pub fn resolve_in_any_order(&self, linker: Linker) -> Table<'a> {
        let steps: Vec<Step> = [Step::StartGroup]
            .into_iter()
            .chain(self.line.steps.iter().cloned())
            .collect();
        scan::resolve(self, &steps, Table::new(self.index, linker, self.command))
    }

    /// Some where the file is searched and not simply loaded.
    fn offers(&self, file: FileId) -> Option<&[Offer]> {
        self.indexes.get(&file).map(Vec::as_slice)
    }

    /// What a file's units define, for the linkers that trust no index.
    fn definitions(&self, file: FileId) -> impl Iterator<Item = Offer> {
        let definitions = |unit: UnitId| {
            self.index
                .symbols(unit)
                .filter(|(_, symbol)| symbol.defined)
                .map(move |(name, _)| (name, unit))
        };
        self.index.inputs[file].unit_ids().flat_map(definitions)
    }

    pub fn id(&self, name: &str) -> Option<NameId> {
        self.index.find(name.as_bytes())
    }

    fn root_ids(&self) -> Vec<NameId> {
        self.roots.iter().filter_map(|root| self.id(&root.name)).collect()
    }

    /// Carries out a script's assignment, and returns the names that it needs.
    pub fn assign(&self, table: &mut Table, step: &Step) -> Vec<NameId> {
        let Step::Assign { name, provide, uses } = step else {
            return Vec::new();
        };
        let is_used = |name: NameId| {
            table.slot(name).forced || table.slot(name).regular.max(table.slot(name).dynamic) > Demand::None
        };
        let Some(name) = self
            .id(name)
            .filter(|&name| !provide || table.is_open(name) && is_used(name))
        else {
            return Vec::new();
        };
        let needed = uses.iter().filter_map(|name| self.id(name)).collect_vec();
        table.assign(name);
        if let [original] = needed[..]
            && table.linker == Linker::Bfd
        {
            table.copy_visibility(original, name);
        }
        needed.iter().for_each(|&name| table.force(name));
        needed
    }

    /// Objects before libraries, as Apple's and Microsoft's own linkers take them.
    fn objects_first(&self) -> Vec<&'a Step> {
        let is_library = |step: &&Step| match step {
            Step::File(file, mode) => {
                !mode.whole
                    && self.index.inputs[*file].unit_ids().all(|unit| {
                        !self.index.inputs[unit].form.is_compiled() || self.index.inputs[unit].member.is_some()
                    })
            }
            _ => false,
        };
        self.line.steps.iter().sorted_by_key(is_library).collect()
    }
}

/// An index lists `f@@V2`, which is the definition of `f`.
fn default_version_of(name: &[u8]) -> Option<&[u8]> {
    memchr::memmem::find(name, b"@@")
        .filter(|_| !name.starts_with(b"?"))
        .map(|at| &name[..at])
}
