//! The names from which garbage collection starts: those that the command asks for, and the exported ones.

use crate::index::{Entry, NameId};
use crate::link::command::Product;
use crate::link::linkers::KeptForLibraries;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::is_exported;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};
use crate::model::Form;

pub(super) fn find(job: &Job, table: &SymbolTable) -> Vec<NameId> {
    let exports_all = exports_all(job, table);
    let keeps_hidden_rivals = job.linker.elf().is_some_and(|elf| elf.gc.keeps_hidden_rivals);
    let mut roots = Vec::new();
    for name in table.names() {
        let state = table.state(name);
        let serves_a_library = state.by_libraries > Demand::None || preempts_library(job, table, name);
        let is_wanted_outside = exports_all || serves_a_library || is_asked_for(job, table, name);
        let is_kept_rival = keeps_hidden_rivals && state.is_in_library;
        if state.is_requested
            || is_kept_rival
            || serves_a_library && is_kept_for_library(job, table, name)
            || state.definition.is_some() && is_wanted_outside && is_exported(job, table, name)
        {
            roots.push(name);
        }
    }

    roots.extend(job.opened.optional_entry(job.command).and_then(|name| job.id(name)));
    if job.linker.elf().is_some_and(|elf| elf.gc.keeps_init_and_fini) {
        let switches = &job.command.switches;
        let functions = [
            switches.init.as_deref().unwrap_or("_init"),
            switches.fini.as_deref().unwrap_or("_fini"),
        ];
        roots.extend(functions.iter().filter_map(|name| job.id(name)));
    }
    roots
}

fn exports_all(job: &Job, table: &SymbolTable) -> bool {
    let command = job.command;
    command.product == Product::Shared
        || command.switches.keeps_exported
        || command.switches.exports_all && can_export(job, table)
}

/// By a dynamic list, or as an entry to the secure side of ARM's TrustZone.
fn is_asked_for(job: &Job, table: &SymbolTable, name: NameId) -> bool {
    let name = job.index.name(name);
    name.link.starts_with(b"__acle_se_") || job.opened.exports.is_dynamic(name) && can_export(job, table)
}

fn can_export(job: &Job, table: &SymbolTable) -> bool {
    match job.command.product {
        Product::Shared | Product::Pie => true,
        Product::Relocatable => false,
        Product::Program => {
            let is_static = table.loaded_libraries().next().is_none();
            !is_static || job.linker.elf().is_none_or(|elf| elf.gc.exports_from_static_programs)
        }
    }
}

/// Whether a definition that a shared library uses stays even if it is not exported.
fn is_kept_for_library(job: &Job, table: &SymbolTable, name: NameId) -> bool {
    let (Some(elf), Some(definition)) = (job.linker.elf(), table.winner(name)) else {
        return false;
    };
    let is_hidden = table.state(name).is_hidden || job.is_in_excluded_archive(definition.unit);
    let is_earlier_library = |reference: &Entry| {
        job.index.inputs[reference.unit].form == Form::Shared
            && load_order(table, *reference) < load_order(table, definition)
    };
    match elf.gc.keeps_for_libraries {
        KeptForLibraries::IfExported => false,
        KeptForLibraries::UnlessHidden => !is_hidden,
        KeptForLibraries::UnlessHiddenFirst => !is_hidden || job.index.references(name).iter().any(is_earlier_library),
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

    index.definitions(name).iter().any(|&theirs| {
        if index.inputs[theirs.unit].form != Form::Shared || !table.is_loaded(theirs.unit) {
            return false;
        }
        let is_overlooked = elf.gc.overlooks_later_other_kind
            && index.symbol(ours).kind != index.symbol(theirs).kind
            && load_order(table, ours) < load_order(table, theirs);
        !is_overlooked
    })
}

/// A unit that is not loaded comes last.
fn load_order(table: &SymbolTable, entry: Entry) -> usize {
    let position = table.loads.iter().position(|load| load.unit == entry.unit);
    position.unwrap_or(usize::MAX)
}
