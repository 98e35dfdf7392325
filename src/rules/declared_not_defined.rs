use super::{Check, Context, Rule};
use crate::header::{Need, Promises};
use crate::link::Unresolved;
use crate::model::{Finding, Location, Role, Severity, Symbol, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "declared-not-defined",
    level: Some(Severity::Error),
    summary: "A header promises a name that the library lacks.",
    explanation: "\
A header given with `--header` declares a function or variable that the inputs do not define and \
the runtime does not supply. The library builds, and the first user of that name gets a link error.

Define it, or remove the declaration. If it belongs to a feature that this build leaves out, put \
it under that feature's `#if`, and give ldlint the build's macros with `-D` or \
`--compile-commands`. If the library's users are meant to define it, say so with \
`--allow declared-not-defined:NAME`.

A plain `inline` function of C promises one external definition, since the compiler is free to \
call it. Templates, and inline, pure, deleted, defaulted and private members, promise nothing.",
    checks: &[Check::Unresolved(broken)],
};

fn broken(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let header = missing
        .promise
        .as_ref()
        .filter(|location| location.role == Role::Declaration)?;
    let name = context.name(missing.name);
    let (help, similar) = advice(context, context.promises?, missing);
    let finding = Finding::new(
        format!("{} declares {name}, which the library does not define", header.path),
        help,
    )
    .about(name)
    .at(context.wanted_at(missing))
    .at(similar)
    .folded(
        format!("{} declares ", header.path),
        " that the library does not define",
    );
    Some(match missing.doubt {
        Some(doubt) => finding.detail(doubt).at_most(Severity::Warning),
        None => finding,
    })
}

/// The definitions that may have been meant to keep a promise.
pub(super) fn similar<'a>(missing: &Unresolved<'a>) -> impl Iterator<Item = (UnitId, &'a Symbol<'a>)> {
    missing
        .lookalikes
        .iter()
        .flat_map(|found| &found.definitions)
        .chain(&missing.close_spelling)
        .copied()
}

fn advice(context: &Context, promises: &Promises, missing: &Unresolved) -> (String, Option<Location>) {
    if let Some(path) = &missing.neighbour {
        return (format!("{} has it: name that too", path.display()), None);
    }

    // A similar name that a header also declares is another function, and not a misspelling of this one.
    if let Some((unit, symbol)) = similar(missing).find(|(_, symbol)| !promises.declares(symbol.name)) {
        let help = format!(
            "the library has {}, which no header declares: if that is meant, make the two agree",
            context.name(symbol.name)
        );
        return (
            help,
            Some(Location::definition(context.inputs, unit, symbol.name).labelled("similar in")),
        );
    }

    let promise = promises.find(missing.name);
    let is_c_inline = promise.is_some_and(|promise| promise.need == Need::ExternalCopy);
    let has_only_images = context.index.subjects().next().is_none();
    let is_data_member = context
        .name(missing.name)
        .cpp()
        .is_some_and(|cpp| cpp.signature.is_empty() && cpp.may_be_member());
    let help = if is_c_inline {
        "a plain `inline` function of C needs `extern inline` in one source file; or make it `static inline`"
    } else if is_data_member {
        "a static data member needs a definition outside its class, or `inline`"
    } else if has_only_images {
        "define it and export it, or remove the declaration; one that is hidden, or left out of the export list, does not count"
    } else {
        "define it, or remove the declaration; if this build leaves it out, put it under the same `#if`"
    };
    (help.to_owned(), None)
}
