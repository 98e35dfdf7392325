//! The faults of ELF's symbol versions.

use super::link::Fault;
use crate::link::command::Product;
use crate::link::simulate::extract::Extracted;
use crate::link::simulate::job::Job;
use crate::link::simulate::undefined::{self, UndefinedNames};
use crate::model::Symbol;

pub(super) fn faults(job: &Job, extracted: &Extracted, undefined: &UndefinedNames) -> Vec<Fault> {
    let missing = undefined::missing_versions(job, extracted, undefined);
    let mut faults: Vec<Fault> = missing.into_iter().map(Fault::MissingVersion).collect();

    // A program makes up the versions that it lacks.
    if job.command.product == Product::Shared && job.index.target.format.has_symbol_versions() {
        for unit in extracted
            .table
            .loaded_objects()
            .filter(|&unit| !job.is_in_excluded_archive(unit))
        {
            let entries = job.index.entries(unit).map(|(entry, _)| entry);
            let faulty = entries.filter(|&entry| has_undefined_version(job, job.index.symbol(entry)));
            faults.extend(faulty.map(Fault::UndefinedVersion));
        }
    }
    faults
}

fn has_undefined_version(job: &Job, symbol: &Symbol) -> bool {
    let Some(version) = symbol.version().filter(|_| symbol.defined && !symbol.hidden) else {
        return false;
    };
    !job.opened
        .exports
        .versions()
        .iter()
        .any(|node| node.as_bytes() == version)
}
