use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::index::Difference;
use crate::link::Unresolved;
use crate::model::{Finding, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "static-extern-conflict",
    level: Some(Severity::Error),
    summary: "One file uses a name that another defines as `static`.",
    explanation: "\
A `static` function or variable is private to its source file, so an `extern` declaration \
elsewhere cannot reach it. In C++ an unnamed namespace does the same, and so does `const` on a \
variable without `extern`.

Remove `static` from the definition, or reach it through a public function.

A static that shares its name with a global is legal. It gets a note, since it is easy to take the two \
for one.",
    checks: &[Check::Unresolved(out_of_reach), Check::Units(namesakes)],
};

fn out_of_reach(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Static])?;
    let message = if missing.users.is_empty() {
        format!(
            "{} declares {}, but it is static in {}",
            miss.user, miss.wanted, miss.definer
        )
    } else {
        format!(
            "{} is static in {}, so {} cannot reach it",
            miss.wanted, miss.definer, miss.user
        )
    };

    let help = if miss.offered.source().contains("anonymous namespace") {
        "move the definition out of its unnamed namespace"
    } else if miss.offered.cpp().is_some_and(|cpp| cpp.signature.is_empty()) {
        "remove `static` from the definition; a `const` variable of C++ also needs `extern` there"
    } else {
        "remove `static` from the definition, or reach it through a public function"
    };

    let before = format!("{} keeps ", miss.definer);
    Some(
        miss.finding("static in", message, help)
            .folded(before, " static that other objects need"),
    )
}

/// A static function or variable, and the unit that has it.
struct Static<'a> {
    name: &'a [u8],
    unit: UnitId,
}

fn namesakes(context: &Context) -> Vec<Finding> {
    let units: Vec<UnitId> = context.originals().collect();
    let mut statics: Vec<Static> = units
        .par_iter()
        .flat_map_iter(|&unit| statics_named_like_globals(context, unit))
        .collect();
    statics.sort_by_key(|local| (local.name, local.unit));

    let by_name = statics.chunk_by(|a, b| a.name == b.name);
    by_name.filter_map(|statics| namesake(context, statics)).collect()
}

fn statics_named_like_globals<'a>(context: &Context<'a>, unit: UnitId) -> impl Iterator<Item = Static<'a>> {
    // C++ mangles its statics, so they never share a global's name.
    context.inputs[unit]
        .locals
        .iter()
        .filter(|symbol| !symbol.sketch.is_mangled && !context.index.definitions_of(symbol.name).is_empty())
        .map(move |symbol| Static {
            name: symbol.name,
            unit,
        })
}

fn namesake(context: &Context, statics: &[Static]) -> Option<Finding> {
    let first = &statics[0];
    let name = context.name(first.name);
    if name.is_compiler_made() {
        return None;
    }

    let globals = context.examined(context.index.definitions_of(name.link));
    let global = globals
        .into_iter()
        .find(|entry| context.resolution.original(entry.unit) != first.unit)?;

    let private = context.inputs.short_name(first.unit);
    let public = context.inputs.short_name(global.unit);
    let message = format!("{name} is static in {private} and global in {public}; they are not the same thing");
    let locations = statics
        .iter()
        .map(|local| Location::definition(context.inputs, local.unit, name.link).labelled("static in"));

    let finding = Finding::new(message, "rename one, if they are meant to differ")
        .about(name)
        .at(locations)
        .at([context.definition(global).labelled("global in")])
        .at_most(Severity::Note)
        .folded("statics share ", " with globals");
    Some(finding)
}
