//! What ELF shared libraries need of a link: their own undefined names, and the libraries that they load.

use foldhash::HashSet;

use super::resolver::Job;
use super::table::{Demand, Table};
use super::unresolved::{Complaints, Fate};
use crate::index::NameId;
use crate::link::command::Linker;
use crate::model::words::text;
use crate::model::{Form, Origin, UnitId};

pub(super) struct Libraries<'a, 'r> {
    job: &'r Job<'a>,
    table: &'r Table<'a>,
    loaded: Vec<UnitId>,
    /// Those that GNU ld reads only because a loaded one needs them.
    indirect: Vec<UnitId>,
}

fn loaded(table: &Table) -> Vec<UnitId> {
    table
        .loads
        .iter()
        .map(|load| load.unit)
        .filter(|&unit| table.index.inputs[unit].form == Form::Shared)
        .collect()
}

fn forgives(job: &Job) -> bool {
    job.command
        .tolerance
        .undefined_in_libraries
        .unwrap_or(!job.command.is_program())
}

/// GNU ld reads the libraries that the loaded ones need, and those that these need in turn.
pub(super) fn add_indirect(job: &Job, table: &mut Table) -> Vec<UnitId> {
    let inputs = job.index.inputs;
    let (mut pending, mut indirect) = (loaded(table), Vec::new());
    while let Some(library) = pending.pop().filter(|_| table.linker == Linker::Bfd && !forgives(job)) {
        let files = inputs[library]
            .image
            .needed
            .iter()
            .filter_map(|name| *job.line.dependencies.get(&text(name))?);
        for unit in files.flat_map(|file| inputs[file].unit_ids()) {
            if !table.is_loaded(unit) {
                table.add_indirect(unit);
                pending.push(unit);
                indirect.push(unit);
            }
        }
    }
    indirect
}

impl<'a, 'r> Libraries<'a, 'r> {
    /// None where the linker does not look at what shared libraries need.
    pub fn new(job: &'r Job<'a>, table: &'r Table<'a>, indirect: Vec<UnitId>) -> Option<Self> {
        let looks = match table.linker {
            Linker::Bfd => job.command.is_program() || !forgives(job),
            Linker::Gold | Linker::Lld => !forgives(job),
            _ => false,
        };
        looks.then(|| Self {
            job,
            table,
            loaded: loaded(table),
            indirect,
        })
    }

    pub fn complain(&self, complaints: &mut Complaints, is_provided: impl Fn(&[u8]) -> bool) {
        let (index, table) = (self.job.index, self.table);
        let versions: HashSet<&[u8]> = self
            .loaded
            .iter()
            .chain(&self.indirect)
            .flat_map(|&unit| &index.inputs[unit].image.versions)
            .map(|&(name, _)| name)
            .collect();
        let mut complain = |name: NameId, user: UnitId| {
            let (fate, users) = complaints.entry(name).or_insert((Fate::Fails, Vec::new()));
            *fate = Fate::Fails;
            users.extend((!users.contains(&user)).then_some(user));
        };
        for &library in self
            .loaded
            .iter()
            .chain(&self.indirect)
            .filter(|&&library| self.is_checked(library))
        {
            let imports = index.symbols(library).filter(|(_, symbol)| symbol.is_needed());
            let imports = imports.map(|(name, symbol)| {
                (
                    if table.linker != Linker::Lld {
                        table.redirect(name)
                    } else {
                        name
                    },
                    symbol,
                )
            });
            for (name, _) in imports.filter(|&(name, symbol)| {
                !versions.contains(symbol.name) && !is_provided(symbol.name) && self.lacks(name)
            }) {
                complain(name, library);
            }
        }
        // "DSO missing from command line": an object may not use a library that is only needed by another.
        for (name, _) in self
            .indirect
            .iter()
            .flat_map(|&library| index.symbols(library))
            .filter(|(_, symbol)| symbol.defined)
        {
            let slot = table.slot(name);
            if table.is_open(name) && slot.regular == Demand::Strong && !slot.hidden {
                let users = index
                    .references(name)
                    .iter()
                    .filter(|entry| table.is_loaded(entry.unit) && index.inputs[entry.unit].form != Form::Shared);
                users.for_each(|entry| complain(name, entry.unit));
            }
        }
    }

    fn lacks(&self, name: NameId) -> bool {
        let (table, slot) = (self.table, self.table.slot(name));
        if slot.in_library {
            return false;
        }
        // Where an object has a reference too, that one is judged in its place.
        match table.linker {
            _ if !table.is_open(name) => slot.hidden && table.linker != Linker::Gold,
            _ if forgives(self.job) => false,
            Linker::Bfd => slot.regular == Demand::None && !slot.forced || self.job.command.switches.collects_garbage,
            Linker::Gold => slot.library_asked_first && slot.regular != Demand::Strong,
            _ => slot.regular != Demand::Weak,
        }
    }

    /// gold and lld read no further libraries, so they trust one that needs any which is not on the line.
    fn is_checked(&self, library: UnitId) -> bool {
        let inputs = self.job.index.inputs;
        let is_on_line = |name: &&[u8]| {
            self.loaded.iter().any(|&unit| {
                inputs[unit]
                    .image
                    .name
                    .map_or(inputs.file_of(unit).name().as_bytes() == *name, |own| own == *name)
            })
        };
        let is_installed = inputs.file_of(library).origin == Origin::Toolchain;
        match self.table.linker {
            Linker::Bfd => true,
            linker => inputs[library].image.needed.iter().all(is_on_line) && !(linker == Linker::Gold && is_installed),
        }
    }
}
