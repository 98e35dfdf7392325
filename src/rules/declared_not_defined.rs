use super::{Check, Context, Rule};
use crate::header::{Need, Promises};
use crate::link::Unresolved;
use crate::model::{Finding, Location, Name, Role, Severity, Symbol, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "declared-not-defined",
    level: Some(Severity::Error),
    summary: "A header declares a function or variable that the library does not define.",
    explanation: "\
A header given with `--header` declares a name that is defined nowhere: not in the inputs, not in the C \
or C++ library, and not in another library that the inputs need. The library builds, and whoever first \
uses that name gets a link error.

Define it, or remove the declaration. If it belongs to a feature that this build leaves out, put \
it under that feature's `#if`, and give ldlint the build's macros with `-D` or \
`--compile-commands`. If the library's users are meant to define it, say so with \
`--allow declared-not-defined:NAME`.

In C, a plain `inline` function also needs one `extern` definition, since the compiler may choose to \
call it and not inline it. In C++, templates are not checked, nor are inline, pure, deleted, defaulted \
and private members.

It is a note for a protected copy constructor or `operator=`, and for a name in a `detail` namespace, \
since those are often never meant to be called. It is also a note if a library in the same folder has \
the name, since several libraries may share their headers.",
    checks: &[Check::Unresolved(broken), Check::Inferred(never_meant)],
};

fn broken(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let header = missing
        .promise
        .as_ref()
        .filter(|location| location.role == Role::Declaration)?;
    let name = context.name(missing.name);
    let (help, similar) = advice(context, context.promises?, missing);
    let finding = lacks(header, name, help).at(context.wanted_at(missing)).at(similar);
    if missing.neighbour.is_some() && missing.users.is_empty() {
        return Some(finding.at_most(Severity::Note));
    }
    Some(match missing.doubt {
        Some(doubt) => finding.detail(doubt).at_most(Severity::Warning),
        None => finding,
    })
}

fn never_meant(context: &Context) -> Vec<Finding> {
    let Some(promises) = context.promises else {
        return Vec::new();
    };
    // A name that the library itself uses has a finding as an undefined reference.
    let is_known = |name: &[u8]| context.index.find(name).is_some() || context.runtime.supplies(name);

    let mut findings = Vec::new();
    for promise in &promises.all {
        if promise.need == Need::Unlikely && !promise.spellings().any(is_known) {
            let header = promise.location();
            let help = "nothing to do if it is never to be called; otherwise define it";
            let finding = lacks(&header, context.name(&promise.link_name), help);
            findings.push(finding.at([header]).at_most(Severity::Note));
        }
    }
    findings
}

fn lacks(header: &Location, name: Name, help: impl Into<String>) -> Finding {
    let before = format!("{} declares ", header.path);
    Finding::new(format!("{before}{name}, which the library does not define"), help)
        .about(name)
        .folded(before, " that the library does not define")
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
        return (format!("{} has it: add that to the inputs", path.display()), None);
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
