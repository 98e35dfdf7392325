use super::near_miss::NearMiss;
use super::{Check, Context, Rule};
use crate::index::Difference;
use crate::link::{Link, Unresolved};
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

If the object that defines `f` is in the link anyway, link.exe and lld-link make the pointer themselves. \
The link then succeeds with a slower call, and this is a warning. The rule also finds the opposite \
fault: a DLL's variable that is declared without `dllimport`.",
    checks: &[Check::UnresolvedInLink(in_link), Check::UnresolvedInferred(inferred)],
};

fn in_link(context: &Context, link: &Link, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Import])?;
    let is_patched = link
        .patched
        .iter()
        .any(|&name| context.index.link_name(name) == missing.name);
    Some(report(miss, is_patched))
}

/// Microsoft's linkers take the static definition with a warning (LNK4217), but fetch no member for it.
fn inferred(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Import])?;
    let mut definitions = missing.lookalikes.iter().flat_map(|found| &found.definitions);
    let is_patched = context.runtime.environment == Some(Environment::Msvc)
        && definitions.any(|&(unit, _)| is_loaded_anyway(context, unit, missing));
    Some(report(miss, is_patched))
}

/// `is_patched` says that the linker takes the static definition in place of the import.
fn report(miss: NearMiss, is_patched: bool) -> Finding {
    let name = miss.wanted;
    if !name.imported {
        let message = format!(
            "{name} is a variable of a DLL, but {} declares it without dllimport",
            miss.user
        );
        return miss.finding("imported by", message, "declare it `__declspec(dllimport)`");
    }

    let before = format!("{} declares ", miss.user);
    let message = format!("{before}{name} dllimport, but {} defines it statically", miss.definer);
    let help = "compile the caller without `__declspec(dllimport)`, often by defining the library's `_STATIC` macro, \
                or link its import library";
    let severity = if is_patched { Severity::Warning } else { Severity::Error };
    miss.finding("defined in", message, help)
        .folded(before, " dllimport that are defined statically")
        .at_most(severity)
}

fn is_loaded_anyway(context: &Context, definer: UnitId, missing: &Unresolved) -> bool {
    if context.inputs[definer].member.is_none() {
        return true;
    }
    missing.users.iter().all(|&user| {
        user == definer || context.resolution.share_a_program(user, definer) || needs_a_name_of(context, user, definer)
    })
}

fn needs_a_name_of(context: &Context, user: UnitId, definer: UnitId) -> bool {
    let mut needs = context.index.symbols(user).filter(|(_, symbol)| symbol.is_needed());
    needs.any(|(name, _)| {
        context
            .index
            .definitions(name)
            .iter()
            .any(|entry| entry.unit == definer)
    })
}
