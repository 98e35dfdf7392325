//! The second phase: which units the link loads. Each of the four algorithms has a file.

mod assignments;
mod discarded;
mod extracted;
mod lazy;
mod objects_first;
mod queue;
mod ranked;
mod scan;

pub(super) use extracted::Extracted;

use super::inputs::Step;
use super::job::Job;
use super::symbol_table::SymbolTable;
use crate::link::linkers::{Algorithm, Linker};
use crate::model::UnitId;

pub(super) fn extract<'a>(job: &Job<'a>) -> Extracted<'a> {
    let mut extracted = as_linker(job, job.linker);
    if job.linker.opens_needed_libraries() && job.command.minds_undefined_in_libraries() {
        extracted.indirect_libraries = load_needed_libraries(job, &mut extracted.table);
    }
    assignments::settle(job, &mut extracted.table);
    extracted
}

/// What `linker` would load for the job's command line.
pub(super) fn as_linker<'a>(job: &Job<'a>, linker: &'static Linker) -> Extracted<'a> {
    let table = SymbolTable::new(job, linker);
    match &linker.extraction.algorithm {
        Algorithm::Scan(rules) => scan::extract(job, rules, &job.opened.steps, table).into(),
        Algorithm::Lazy(rules) => lazy::extract(job, rules, table),
        Algorithm::Queue(rules) => queue::extract(job, rules, table),
        Algorithm::Ranked => ranked::extract(job, table).into(),
    }
}

/// As if the whole command line were one group. None for a linker that does not mind its order.
pub(super) fn in_any_order<'a>(job: &Job<'a>) -> Option<SymbolTable<'a>> {
    let Algorithm::Scan(rules) = &job.linker.extraction.algorithm else {
        return None;
    };
    let steps = [&[Step::StartGroup], job.opened.steps.as_slice()].concat();
    Some(scan::extract(job, rules, &steps, SymbolTable::new(job, job.linker)))
}

/// The libraries in the `DT_NEEDED` of the loaded ones, and those that these need in turn.
fn load_needed_libraries(job: &Job, table: &mut SymbolTable) -> Vec<UnitId> {
    let mut pending: Vec<UnitId> = table.loaded_libraries().collect();
    // GNU ld says "DSO missing" of the file that first wanted a name. After `-u` there is none, unless the
    // plug-in's hook fills one in: `plugin_notice` in ld/plugin.c.
    let serves_requests = job.command.plugins.is_empty();
    let mut indirect = Vec::new();
    while let Some(library) = pending.pop() {
        for needed in job
            .opened
            .shared_libraries(job.index.inputs, &job.index.inputs[library].image.needed)
        {
            if !table.is_loaded(needed) {
                table.load_indirect(needed, serves_requests);
                pending.push(needed);
                indirect.push(needed);
            }
        }
    }
    indirect
}
