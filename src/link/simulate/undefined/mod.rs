//! The fifth phase: which of the names that stay undefined the linker reports.

mod libraries;
mod names;
mod objects;
mod required;
mod substitutes;

pub(super) use names::{Fate, UndefinedNames};

use super::extract::Extracted;
use super::gc::Liveness;
use super::job::Job;
use super::relocations::Relocations;
use substitutes::Substitutes;

pub(super) fn find(job: &Job, extracted: &Extracted, relocations: &Relocations, liveness: &Liveness) -> UndefinedNames {
    let table = &extracted.table;
    let substitutes = Substitutes {
        job,
        extracted,
        relocations,
    };
    let mut undefined = UndefinedNames::default();

    objects::report(job, table, &substitutes, relocations, liveness, &mut undefined);
    for name in required::names(job, extracted, relocations, liveness) {
        if table.is_undefined(name) && !substitutes.supplies(name) {
            undefined.add(name, Fate::Fails, None);
        }
    }
    undefined.patch(|name| substitutes.patches(name));
    libraries::report(job, extracted, &substitutes, &mut undefined);
    undefined
}
