use super::{Check, Context, Rule};
use crate::index::Difference;
use crate::link::Unresolved;
use crate::model::{Environment, Finding, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "dllimport-mismatch",
    level: Some(Severity::Error),
    summary: "A name is declared `dllimport`, but a static library or an object defines it.",
    explanation: "\
`__declspec(dllimport)` makes a caller use `__imp_f`, a pointer that only a DLL's import library \
defines. A static build of the same library defines plain `f`.

Most libraries have a macro, such as `FOO_STATIC`, that removes the attribute from their headers. \
Define it when you compile the caller, or link the import library instead.

Microsoft-style linkers make the pointer themselves if `f` is loaded anyway. That links, with a \
slower call, and is a warning. The opposite fault is a DLL's variable declared without `dllimport`.",
    checks: &[Check::Unresolved(mismatch)],
};

fn mismatch(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Import])?;
    let (name, user, definer) = (miss.wanted, miss.user.clone(), miss.definer.clone());
    if !name.imported {
        let message = format!("{name} is a variable of a DLL, but {user} declares it without dllimport");
        return Some(miss.finding("imported by", message, "declare it `__declspec(dllimport)`"));
    }
    let message = format!("{user} declares {name} dllimport, but {definer} defines it statically");
    let help = "compile the caller without `__declspec(dllimport)`, often by defining the library's `_STATIC` macro, or link its import library";
    let finding = miss
        .finding("defined in", message, help)
        .folded(format!("{user} declares "), " dllimport that are defined statically");
    let definers = missing.lookalikes.iter().flat_map(|found| &found.definitions);
    let would_patch = || {
        context.runtime.environment == Some(Environment::Msvc)
            && definers
                .into_iter()
                .any(|&(unit, _)| is_loaded_anyway(context, unit, missing))
    };
    let patched = context.link.map_or_else(would_patch, |link| {
        link.patched
            .iter()
            .any(|&name| context.index.link_name(name) == missing.name)
    });
    Some(if patched {
        finding.at_most(Severity::Warning)
    } else {
        finding
    })
}

fn is_loaded_anyway(context: &Context, definer: UnitId, missing: &Unresolved) -> bool {
    let is_needed_by = |user: UnitId| {
        let mut needs = context.index.symbols(user).filter(|(_, symbol)| symbol.is_needed());
        user == definer || needs.any(|(id, _)| context.index.definitions(id).iter().any(|entry| entry.unit == definer))
    };
    context.inputs[definer].member.is_none()
        || missing
            .users
            .iter()
            .all(|&user| context.resolution.share_a_program(user, definer) || is_needed_by(user))
}
