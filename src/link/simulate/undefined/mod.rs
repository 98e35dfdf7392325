//! The fifth phase: which of the names that stay undefined the linker reports.

mod assembly;
mod libraries;
mod names;
mod objects;
mod required;
mod substitutes;

pub(super) use libraries::missing_versions;
pub(crate) use names::MissingVersion;
pub(super) use names::{Fate, UndefinedNames};

use super::extract::Extracted;
use super::gc::Liveness;
use super::job::Job;
use super::relocations::Relocations;
use substitutes::Substitutes;

pub(super) fn find<'a>(
    job: &Job<'a>,
    extracted: &Extracted<'a>,
    relocations: &Relocations<'a>,
    liveness: &Liveness<'a, '_>,
) -> UndefinedNames {
    let table = &extracted.table;
    let substitutes = Substitutes {
        job,
        extracted,
        relocations,
        liveness,
    };
    let mut undefined = UndefinedNames::default();

    objects::report(job, table, &substitutes, relocations, liveness, &mut undefined);
    for name in required::lacking(job, extracted, relocations, liveness) {
        if !substitutes.supplies(name) {
            undefined.add(name, Fate::Fails, None);
        }
    }
    assembly::report(job, table, liveness, &mut undefined);
    undefined.patch(|name| substitutes.patches(name));
    libraries::report(job, extracted, liveness, &mut undefined);
    undefined
}
