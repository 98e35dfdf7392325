//! The names without which the command itself fails, whether or not any code uses them.

use crate::index::NameId;
use crate::link::command::Product;
use crate::link::linkers::{AliasOfLibraryName, Platform};
use crate::link::simulate::extract::Extracted;
use crate::link::simulate::gc::{Life, Liveness};
use crate::link::simulate::inputs::LAZY_BINDER;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::{Relocations, has_use};
use crate::link::simulate::symbol_table::{Rank, SymbolTable};
use crate::model::{Form, Kind, Usage};

/// The required names that nothing defines, and the operands of assignments that have no address.
pub(super) fn lacking(job: &Job, extracted: &Extracted, relocations: &Relocations, liveness: &Liveness) -> Vec<NameId> {
    let (table, tolerance) = (&extracted.table, &job.command.tolerance);
    let required_roots = job.roots.iter().chain(&extracted.roots).filter(|root| root.required);
    let mut names: Vec<&str> = required_roots.map(|root| root.name.as_str()).collect();

    // Only on ELF does a required name stay so under `/FORCE` or `-undefined dynamic_lookup`.
    let forgives_all = tolerance.undefined == Some(true);
    match &job.linker.platform {
        Platform::Elf(elf) => {
            let minds_exports = tolerance
                .undefined_exports
                .map_or(elf.minds_undefined_exports, |allowed| !allowed);
            if minds_exports {
                // A retired function lives on as `f@V1` alone.
                let exports = &job.opened.exports;
                let is_retired = |name: &&String| {
                    exports
                        .versions()
                        .iter()
                        .any(|version| table.defines(format!("{name}@{version}").as_bytes()))
                };
                names.extend(
                    exports
                        .listed
                        .iter()
                        .filter(|name| !is_retired(name))
                        .map(String::as_str),
                );
            }
        }
        Platform::Coff(_) | Platform::MachO(_) if forgives_all => names.clear(),
        Platform::Coff(_) if job.command.makes_only_import_library() => names.clear(),
        Platform::Coff(_) => {}
        Platform::MachO(_) => {
            names.extend(job.entry.as_deref().filter(|_| job.command.is_program()));
            if !table.defines(LAZY_BINDER.as_bytes()) && binds_lazily(job, table, relocations, liveness) {
                names.push(LAZY_BINDER);
            }
            names.retain(|name| !job.command.forgives(name.as_bytes()));
        }
    }

    let names = names.into_iter().filter_map(|name| job.id(name));
    let mut names: Vec<NameId> = names.filter(|&name| table.is_undefined(name)).collect();
    names.extend(operands(job, table).filter(|&name| !has_address(job, table, name)));
    names
}

/// The names in the assignments that were carried out.
fn operands(job: &Job, table: &SymbolTable) -> impl Iterator<Item = NameId> {
    let is_assigned = |name: &str| job.id(name).is_some_and(|name| table.state(name).is_assigned);
    job.opened
        .assignments()
        .filter(move |assignment| is_assigned(&assignment.name))
        .flat_map(|assignment| &assignment.operands)
        .filter_map(|name| Some(table.wrapped(job.id(name)?)))
}

fn has_address(job: &Job, table: &SymbolTable, name: NameId) -> bool {
    let state = table.state(name);
    if let Some(definition) = state.definition
        && definition.rank == Rank::Shared
        && !state.is_assigned
        && let Some(elf) = job.linker.elf()
    {
        let is_function = job.index.symbol(definition.entry).kind == Kind::Function;
        let is_direct = |usage| matches!(usage, Usage::FixedAddress | Usage::Relative | Usage::Pointer);
        return match elf.alias_of_library_name {
            AliasOfLibraryName::Allowed => true,
            AliasOfLibraryName::IfCopied => !is_function && program_may_use(job, table, name, is_direct),
            AliasOfLibraryName::IfUsedDirectly => program_may_use(job, table, name, is_direct),
            AliasOfLibraryName::IfUsedDirectlyOrCalled => {
                program_may_use(job, table, name, |usage| is_direct(usage) || usage.is_call())
            }
        };
    }
    !state.is_undefined()
}

/// Whether the output is a program with a use of the name that passes the test. LTO code does not show how it
/// uses a name, so any use there counts.
fn program_may_use(job: &Job, table: &SymbolTable, name: NameId, test: impl Fn(Usage) -> bool) -> bool {
    let index = job.index;
    let mut references = index
        .references(name)
        .iter()
        .filter(|entry| table.is_loaded(entry.unit));
    job.command.is_program()
        && references.any(|&entry| {
            let user = &index.inputs[entry.unit];
            user.form == Form::Lto || user.form == Form::Object && has_use(user, index.symbol(entry), &test)
        })
}

/// Whether live code calls into another image through a stub, which asks libSystem for the address.
fn binds_lazily(job: &Job, table: &SymbolTable, relocations: &Relocations, liveness: &Liveness) -> bool {
    let command = job.command;
    if command.switches.binds_at_load || command.product == Product::Relocatable {
        return false;
    }
    relocations.outside_calls.iter().any(|call| {
        let gets_stub = !table.is_undefined(call.name) || command.forgives(job.index.link_name(call.name));
        gets_stub && liveness.of_site(call.site) != Life::Dead
    })
}
