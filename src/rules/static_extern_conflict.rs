use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::index::Difference;
use crate::link::Unresolved;
use crate::model::{Finding, Location, Severity, Symbol, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "static-extern-conflict",
    level: Some(Severity::Error),
    summary: "The wanted name is static in another unit.",
    explanation: "\
A `static` function or variable is private to its source file, so an `extern` declaration \
elsewhere cannot reach it. In C++ an unnamed namespace does the same, and so does `const` on a \
variable without `extern`.

Remove `static` from the definition, or reach it through a public function.

A static that shares its name with a global is legal and gets a note: the two are different \
objects, which is easy to forget.",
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
    let (before, after) = (format!("{} keeps ", miss.definer), " static that other units need");
    Some(miss.finding("static in", message, help).folded(before, after))
}

fn namesakes(context: &Context) -> Vec<Finding> {
    let units: Vec<UnitId> = context.originals().collect();
    let statics = units
        .par_iter()
        .flat_map_iter(|&unit| context.inputs[unit].locals.iter().map(move |symbol| (unit, symbol)));
    // C++ mangles its statics, so they never share a global's name.
    let is_shared =
        |symbol: &Symbol| !symbol.sketch.is_mangled && !context.index.definitions_of(symbol.name).is_empty();
    let mut shared: Vec<(UnitId, &Symbol)> = statics.filter(|(_, symbol)| is_shared(symbol)).collect();
    shared.sort_by_key(|&(unit, symbol)| (symbol.name, unit));
    shared
        .chunk_by(|a, b| a.1.name == b.1.name)
        .filter_map(|statics| namesake(context, statics))
        .collect()
}

fn namesake(context: &Context, statics: &[(UnitId, &Symbol)]) -> Option<Finding> {
    let (unit, name) = (statics[0].0, context.name(statics[0].1.name));
    let globals = context.audited(context.index.definitions_of(name.link));
    let global = *globals
        .iter()
        .find(|entry| context.resolution.original(entry.unit) != unit && !name.is_compiler_made())?;
    let (private, public) = (context.inputs.short_name(unit), context.inputs.short_name(global.unit));
    let finding = Finding::new(
        format!("{name} is static in {private} and global in {public}; they are not the same thing"),
        "rename one, if they are meant to differ",
    );
    let statics = statics
        .iter()
        .map(|&(unit, _)| Location::definition(context.inputs, unit, name.link).labelled("static in"));
    let finding = finding
        .about(name)
        .at(statics)
        .at([context.definition(global).labelled("global in")]);
    Some(
        finding
            .at_most(Severity::Note)
            .folded("statics share ", " with globals"),
    )
}
