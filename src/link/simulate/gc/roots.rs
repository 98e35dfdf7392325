//! The names from which garbage collection starts: those that the command asks for, and the exported ones.

use crate::index::{Entry, NameId};
use crate::link::command::Product;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::is_exported;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};
use crate::model::Form;

pub(super) fn find(job: &Job, table: &SymbolTable) -> Vec<NameId> {
    let exports_all = exports_all(job, table);
    let mut roots = Vec::new();
    for name in table.names() {
        let state = table.state(name);
        let is_wanted_outside = exports_all || state.by_libraries > Demand::None || preempts_library(job, table, name);
        if state.is_requested || state.definition.is_some() && is_wanted_outside && is_exported(job, table, name) {
            roots.push(name);
        }
    }

    if job.linker.elf().is_some_and(|elf| elf.gc.keeps_init_and_fini) {
        roots.extend(["_init", "_fini"].iter().filter_map(|name| job.id(name)));
    }
    roots
}

fn exports_all(job: &Job, table: &SymbolTable) -> bool {
    let is_asked_for = job.command.switches.exports_all;
    match job.command.product {
        Product::Shared => true,
        Product::Relocatable => false,
        Product::Pie => is_asked_for,
        Product::Program => {
            let is_static = table.loaded_libraries().next().is_none();
            let exports_anyway = job.linker.elf().is_none_or(|elf| elf.gc.exports_from_static_programs);
            is_asked_for && (!is_static || exports_anyway)
        }
    }
}

/// An ELF program exports what it defines in place of a shared library, so that the library uses that too.
fn preempts_library(job: &Job, table: &SymbolTable, name: NameId) -> bool {
    let index = job.index;
    let (Some(elf), Some(ours)) = (job.linker.elf(), table.winner(name)) else {
        return false;
    };
    if !table.state(name).is_in_library {
        return false;
    }

    let load_order = |entry: Entry| {
        table
            .loads
            .iter()
            .position(|load| load.unit == entry.unit)
            .unwrap_or(usize::MAX)
    };
    index.definitions(name).iter().any(|&theirs| {
        if index.inputs[theirs.unit].form != Form::Shared || !table.is_loaded(theirs.unit) {
            return false;
        }
        let is_overlooked = elf.gc.overlooks_later_other_kind
            && index.symbol(ours).kind != index.symbol(theirs).kind
            && load_order(ours) < load_order(theirs);
        !is_overlooked
    })
}
