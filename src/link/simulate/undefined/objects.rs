//! The undefined names that objects use.

use foldhash::HashSet;

use super::names::{Fate, UndefinedNames};
use super::substitutes::Substitutes;
use crate::index::NameId;
use crate::link::command::Product;
use crate::link::linkers::{Evidence, WeakFails};
use crate::link::simulate::gc::{Life, Liveness};
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::Relocations;
use crate::link::simulate::symbol_table::{Demand, NameState, SymbolTable};
use crate::model::{Form, UnitId};

pub(super) fn report(
    job: &Job,
    table: &SymbolTable,
    substitutes: &Substitutes,
    relocations: &Relocations,
    liveness: &Liveness,
    undefined: &mut UndefinedNames,
) {
    let lacking: HashSet<NameId> = table
        .states()
        .filter(|(_, state)| state.is_undefined())
        .map(|(name, _)| name)
        .filter(|&name| must_be_defined(job, table, name) && !substitutes.supplies(name))
        .collect();
    if lacking.is_empty() {
        return;
    }

    let goes_by_symbol_tables = job.linker.undefined.evidence == Evidence::SymbolTables;
    for unit in table.loaded_units() {
        if goes_by_symbol_tables || relocations.unread.contains(&unit) {
            report_symbols(unit, table, &lacking, liveness, undefined);
        }
    }
    if !goes_by_symbol_tables {
        report_relocations(table, relocations, &lacking, liveness, undefined);
    }

    if job.linker.elf().is_some_and(|elf| elf.minds_unused_hidden_names) {
        for &name in &lacking {
            let state = table.state(name);
            let is_collected = job.command.switches.collects_garbage && !state.is_requested;
            if state.is_hidden && state.by_objects == Demand::Strong && !is_collected {
                undefined.add(name, Fate::Fails, state.first_user);
            }
        }
    }
}

/// Whether a use of an undefined name would fail the link.
fn must_be_defined(job: &Job, table: &SymbolTable, name: NameId) -> bool {
    let (command, state) = (job.command, table.state(name));
    if command.product == Product::Relocatable {
        return false;
    }
    let is_needed = match state.by_objects {
        Demand::None => false,
        Demand::Weak => weak_reference_fails(job, state),
        Demand::Strong => true,
    };
    // The loader cannot supply a hidden or a protected name, so that is never left to it.
    let is_internal = state.is_hidden || state.is_protected;
    let is_left_to_loader = !command.minds_undefined() && !is_internal && !needs_versions_owner(job, name);
    let is_forgiven = is_internal && command.tolerance.undefined_hidden || command.forgives(job.index.link_name(name));
    is_needed && !is_left_to_loader && !is_forgiven
}

/// An image that imports `f@V1` records which library has that version.
fn needs_versions_owner(job: &Job, name: NameId) -> bool {
    let is_minded = job
        .linker
        .elf()
        .is_some_and(|elf| elf.versions.minds_undefined_versioned_names);
    is_minded && job.index.link_name(name).contains(&b'@')
}

fn weak_reference_fails(job: &Job, state: &NameState) -> bool {
    match job.linker.undefined.weak_reference_fails {
        WeakFails::Never => false,
        WeakFails::Always => true,
        WeakFails::IfRequested => state.is_requested,
        WeakFails::IfRequestedOrLibraryNeedsIt => {
            let library_needs_it = state.by_libraries == Demand::Strong && job.command.is_program();
            let loader_finds_it = state.is_in_library && !state.is_hidden;
            (state.is_requested || library_needs_it) && !loader_finds_it
        }
        WeakFails::IfOnlyLibraryDefinesIt => state.is_in_library,
    }
}

fn report_symbols(
    unit: UnitId,
    table: &SymbolTable,
    lacking: &HashSet<NameId>,
    liveness: &Liveness,
    undefined: &mut UndefinedNames,
) {
    for (name, symbol) in table.index.symbols(unit) {
        let is_used = !symbol.defined || table.wraps_definition(name);
        let name = table.wrapped(name);
        if !is_used || !lacking.contains(&name) {
            continue;
        }
        let may_be_optimised_away = table.index.inputs[unit].form == Form::Lto && !liveness.has_unit(unit);
        undefined.add(
            name,
            if may_be_optimised_away {
                Fate::Uncertain
            } else {
                Fate::Fails
            },
            Some(unit),
        );
    }
}

fn report_relocations(
    table: &SymbolTable,
    relocations: &Relocations,
    lacking: &HashSet<NameId>,
    liveness: &Liveness,
    undefined: &mut UndefinedNames,
) {
    for used in &relocations.undefined {
        if !lacking.contains(&used.name) || !use_counts(table, used.site.unit, used.name) {
            continue;
        }
        match liveness.of_site(used.site) {
            Life::Live => undefined.add(used.name, Fate::Fails, Some(used.site.unit)),
            Life::MayBeLive => undefined.add(used.name, Fate::Uncertain, Some(used.site.unit)),
            Life::Dead => {}
        }
    }
}

fn use_counts(table: &SymbolTable, user: UnitId, name: NameId) -> bool {
    if table.linker.undefined.evidence != Evidence::StrongRelocations || table.state(name).is_in_library {
        return true;
    }
    table
        .index
        .symbols(user)
        .any(|(own, symbol)| symbol.is_needed() && table.wrapped(own) == name)
}
