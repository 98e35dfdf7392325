use foldhash::HashSet;

use super::{Check, Context, Rule};
use crate::contract::Global;
use crate::model::{Finding, Severity, Spellings, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "forbidden-import",
    level: Some(Severity::Error),
    summary: "A unit uses a name that `--forbid-imports` lists, or that `--allow-imports` does not.",
    explanation: "\
A library may have to do without `exit`, `malloc` or the C library as a whole. Names are matched as \
the source has them, so a ban on `sprintf` also finds `__sprintf_chk`. A compiler may swap one call \
for another, such as `puts` for `printf` or `memcpy` for an assignment; list both.

Remove the call, or add an exception for the member that needs it. The list of allowed names need \
not hold the inputs' own names, nor the compiler's helpers, such as `__stack_chk_fail`.",
    checks: &[Check::Units(forbidden)],
};

fn forbidden(context: &Context) -> Vec<Finding> {
    let (banned, allowed) = (&context.contract.forbidden_imports, &context.contract.allowed_imports);
    if banned.is_none() && allowed.is_none() {
        return Vec::new();
    }
    let surface = context.surface();
    let definitions = surface.definitions();
    let finding = |users: Vec<Global>| {
        let name = users[0].name;
        let (spellings, definers) = (
            Spellings::of(name),
            definitions.get(name.link).map_or(&[][..], Vec::as_slice),
        );
        let is_banned = banned.as_ref().is_some_and(|banned| banned.contains(&spellings));
        let is_unlisted = || allowed.as_ref().is_some_and(|allowed| !allowed.contains(&spellings));
        let (users, verdict) = if is_banned {
            (outsiders(context, users, definers), "forbids")
        } else if definers.is_empty() && !name.is_compiler_helper() && is_unlisted() {
            (users, "does not allow")
        } else {
            return None;
        };
        let message = format!("the policy {verdict} the use of `{}`", spellings.source);
        let finding = Finding::new(
            message,
            "do without it, or add an exception for the member that needs it",
        );
        let finding = finding
            .about(context.name(users.first()?.symbol.name))
            .at(users.iter().map(Global::location));
        Some(
            Finding {
                name: Some(spellings.source),
                ..finding
            }
            .folded(format!("the policy {verdict} the use of "), ""),
        )
    };
    surface.references().into_values().filter_map(finding).collect()
}

/// The users that lack the name in their own library. Loose objects count as one library.
fn outsiders<'a>(context: &Context, users: Vec<Global<'a>>, definers: &[Global]) -> Vec<Global<'a>> {
    let library = |unit: UnitId| {
        let unit = &context.inputs[unit];
        (unit.member.is_some() || !unit.form.is_compiled()).then_some(unit.file)
    };
    let owners: HashSet<_> = definers.iter().map(|definer| library(definer.unit)).collect();
    users
        .into_iter()
        .filter(|user| !owners.contains(&library(user.unit)))
        .collect()
}
