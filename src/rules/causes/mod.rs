//! Particular causes of an unresolved name: one file each, and one entry in a table below.
//!
//! They are asked before the rules that claim names, which know only the general kinds of fault. A cause
//! signs its finding with the rule whose name is true of it.

mod cause;
mod entry_point;
mod fortran;
mod import_library;
mod inlined;
mod lacking_flag;
mod no_rtti;
mod older_copy;
mod other_c_library;
mod qt;
mod unexported;
mod wchar;
mod windows_macro;

use rayon::prelude::*;

use cause::{Cause, Scene};

use super::context::Context;
use crate::link::{Link, Unresolved};
use crate::model::{Finding, Role, Severity};

pub(super) use fortran::is_fortran;

/// These hold even where some other library has the name. The first that knows a name has it.
static WHATEVER_ELSE_HAS_IT: &[Cause] = &[
    Cause::Each(lacking_flag::explain),
    Cause::Each(entry_point::explain),
    Cause::Together(unexported::explain),
    Cause::Together(older_copy::explain),
    Cause::Each(import_library::explain),
];

/// These are for a name that is nowhere to be found.
static WHERE_NOTHING_HAS_IT: &[Cause] = &[
    Cause::Together(qt::explain),
    Cause::Each(no_rtti::explain),
    Cause::Each(windows_macro::explain),
    Cause::Each(wchar::explain),
    Cause::Together(fortran::explain),
    Cause::Each(other_c_library::explain),
    Cause::Together(inlined::explain),
];

/// For each of the resolution's unresolved names, the finding of the cause that knows it.
pub(super) fn explain(context: &Context, link: Option<&Link>) -> Vec<Option<Finding>> {
    let scene = Scene { context, link };
    let unresolved = &context.resolution.unresolved;
    let mut findings = vec![None; unresolved.len()];

    let is_absent = |missing: &Unresolved| is_absent(&scene, missing);
    for cause in WHATEVER_ELSE_HAS_IT {
        ask(cause, &scene, is_absent, &mut findings);
    }
    let is_nowhere = |missing: &Unresolved| {
        is_absent(missing) && missing.supplier.is_none() && missing.elsewhere.is_none() && missing.neighbour.is_none()
    };
    for cause in WHERE_NOTHING_HAS_IT {
        ask(cause, &scene, is_nowhere, &mut findings);
    }
    findings
}

/// Whether code needs the name and no input defines it, for any target. Without a link command, a name
/// that a library supplies is no fault at all.
fn is_absent(scene: &Scene, missing: &Unresolved) -> bool {
    let is_fault = scene.link.is_some() || (missing.supplier.is_none() && !missing.users.is_empty());
    is_fault && missing.foreign.is_none() && scene.context.index.definitions_of(missing.name).is_empty()
}

/// Puts the names that have no finding yet, and that pass `test`, to one cause.
fn ask(cause: &Cause, scene: &Scene, test: impl Fn(&Unresolved) -> bool, findings: &mut [Option<Finding>]) {
    let unresolved = scene.context.resolution.unresolved.iter();
    let (open, places): (Vec<&Unresolved>, Vec<&mut Option<Finding>>) = unresolved
        .zip(findings)
        .filter(|(missing, finding)| finding.is_none() && test(missing))
        .unzip();
    if open.is_empty() {
        return;
    }

    let answers = match cause {
        Cause::Each(explain) => open.par_iter().map(|missing| explain(scene, missing)).collect(),
        Cause::Together(explain) => explain(scene, &open),
    };
    for (missing, place, answer) in itertools::izip!(open, places, answers) {
        *place = answer.map(|finding| with_doubt(scene, missing, finding));
    }
}

/// Under inference, the definition that was meant outweighs a library that might have the name by chance.
fn with_doubt(scene: &Scene, missing: &Unresolved, finding: Finding) -> Finding {
    let shows_definition = finding
        .locations
        .iter()
        .any(|location| location.role == Role::Definition);
    match missing.doubt {
        Some(doubt) if scene.link.is_some() || !shows_definition => finding.detail(doubt).at_most(Severity::Warning),
        _ => finding,
    }
}
