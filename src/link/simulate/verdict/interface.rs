//! What a link's output will show to the loader.

use std::collections::BTreeMap;

use foldhash::HashSet;

use crate::index::{Entry, NameId};
use crate::link::command::Product;
use crate::link::simulate::gc::{Life, Liveness};
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::{Relocations, is_exported};
use crate::link::simulate::symbol_table::{Demand, Rank, SymbolTable};
use crate::model::{Form, Format, Origin, UnitId};

pub(crate) struct Interface {
    /// The definitions that other images can see.
    pub exports: Vec<Entry>,
    /// The names that a script or `--defsym` gives a value, and that its libraries want.
    pub assigned: Vec<NameId>,
    /// The names that nothing in the link defines, each with its first user.
    pub left_open: BTreeMap<NameId, UnitId>,
    /// The shared libraries that it will load, in order.
    pub libraries: Vec<UnitId>,
    /// No other image can take its uses of its own exports.
    pub binds_own_names: bool,
}

pub(super) fn of_output(
    job: &Job,
    table: &SymbolTable,
    relocations: &Relocations,
    liveness: &Liveness,
) -> Option<Interface> {
    let (command, inputs) = (job.command, job.index.inputs);
    let takes_a_library = table
        .loaded_libraries()
        .any(|library| inputs.file_of(library).origin != Origin::Toolchain);
    let is_dynamic = command.product == Product::Shared || command.is_program() && takes_a_library;
    if !is_dynamic {
        return None;
    }

    let mut left_open = BTreeMap::new();
    for used in &relocations.undefined {
        if table.state(used.name).by_objects == Demand::Strong
            && !command.minds_undefined()
            && !command.forgives(job.index.link_name(used.name))
            && (!command.switches.collects_garbage || matches!(liveness.of_site(used.site), Life::Live))
        {
            left_open.entry(used.name).or_insert(used.site.unit);
        }
    }

    let switches = &command.switches;
    let binds_own_names = match command.linker.format() {
        Format::Elf => switches.symbolic,
        Format::MachO => !switches.has_flat_namespace,
        Format::Coff => true,
    };
    Some(Interface {
        exports: exports(job, table),
        assigned: table
            .states()
            .filter(|(_, state)| state.is_assigned && state.by_libraries > Demand::None)
            .map(|(name, _)| name)
            .collect(),
        left_open,
        libraries: libraries(job, table),
        binds_own_names,
    })
}

fn exports(job: &Job, table: &SymbolTable) -> Vec<Entry> {
    let command = job.command;
    let mut exports = Vec::new();
    for (name, state) in table.states() {
        let Some(winner) = state.definition.map(|definition| definition.entry) else {
            continue;
        };
        let is_offered = match command.linker.format() {
            // A program exports what its libraries use, and what they define too.
            Format::Elf if command.is_program() => {
                command.switches.exports_all
                    || state.by_libraries > Demand::None
                    || state.is_in_library
                    || job.opened.exports.is_dynamic(job.index.name(name))
            }
            Format::Elf | Format::MachO => true,
            // An image that imports from this one names it, so its exports affect no library that it loads.
            Format::Coff => false,
        };
        if is_offered && job.index.inputs[winner.unit].form.is_compiled() && is_exported(job, table, name) {
            exports.push(winner);
        }
    }
    exports
}

/// With `--as-needed`, a library that supplies nothing is left out.
fn libraries(job: &Job, table: &SymbolTable) -> Vec<UnitId> {
    let inputs = job.index.inputs;
    let wanted = table.states().filter(|(_, state)| state.demand() > Demand::None);
    let suppliers: HashSet<UnitId> = wanted
        .filter_map(|(_, state)| state.definition)
        .filter(|definition| definition.rank == Rank::Shared)
        .map(|definition| definition.entry.unit)
        .collect();
    let is_optional = |library: UnitId| {
        let mut mentions = job.opened.on_line().filter(|&(file, _)| file == inputs[library].file);
        mentions.all(|(_, mode)| mode.as_needed)
    };

    let mut libraries: Vec<UnitId> = table.loaded_libraries().collect();
    libraries.retain(|&library| {
        inputs[library].form == Form::Shared && (suppliers.contains(&library) || !is_optional(library))
    });
    libraries
}
