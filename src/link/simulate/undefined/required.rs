//! The names without which the command itself fails, whether or not any code uses them.

use crate::index::NameId;
use crate::link::command::Product;
use crate::link::linkers::Platform;
use crate::link::simulate::extract::Extracted;
use crate::link::simulate::gc::{Life, Liveness};
use crate::link::simulate::inputs::LAZY_BINDER;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::Relocations;
use crate::link::simulate::symbol_table::SymbolTable;

pub(super) fn names(job: &Job, extracted: &Extracted, relocations: &Relocations, liveness: &Liveness) -> Vec<NameId> {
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

    let mut names: Vec<NameId> = names.into_iter().filter_map(|name| job.id(name)).collect();
    for assignment in job.opened.assignments() {
        let is_carried_out = job
            .id(&assignment.name)
            .is_some_and(|name| table.state(name).is_assigned);
        if is_carried_out {
            let operands = assignment.operands.iter().filter_map(|name| job.id(name));
            names.extend(operands.map(|name| table.wrapped(name)));
        }
    }
    names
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
