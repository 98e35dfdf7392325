use foldhash::HashSet;

use super::{Check, Context, Rule};
use crate::contract::Global;
use crate::model::{Finding, Severity, Spellings, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "forbidden-import",
    level: Some(Severity::Error),
    summary: "An object uses a name that `--forbid-imports` lists, or that `--allow-imports` does not.",
    explanation: "\
A library may have to do without `exit`, `malloc` or the C library as a whole. Names are matched as \
the source has them, so a ban on `sprintf` also finds `__sprintf_chk`. A compiler may swap one call \
for another, such as `puts` for `printf` or `memcpy` for an assignment; list both.

Remove the call, or add an exception for the member that needs it. `--allow-imports` always allows the \
names that the inputs define themselves, and the compiler's helpers, such as `__stack_chk_fail`.",
    checks: &[Check::Units(forbidden)],
};

fn forbidden(context: &Context) -> Vec<Finding> {
    let contract = context.contract;
    if contract.forbidden_imports.is_none() && contract.allowed_imports.is_none() {
        return Vec::new();
    }

    let surface = context.surface();
    let definitions = surface.definitions();
    let mut findings = Vec::new();
    for (link_name, users) in surface.references() {
        let name = users[0].name;
        let spellings = Spellings::of(name);
        let definers = definitions.get(link_name).map_or(&[][..], Vec::as_slice);

        let is_banned = contract
            .forbidden_imports
            .as_ref()
            .is_some_and(|banned| banned.contains(&spellings));
        let is_unlisted = contract
            .allowed_imports
            .as_ref()
            .is_some_and(|allowed| !allowed.contains(&spellings));
        if is_banned {
            let outsiders = outsiders(context, users, definers);
            findings.extend(finding(context, "forbids", spellings.source, &outsiders));
        } else if is_unlisted && definers.is_empty() && !name.is_compiler_helper() {
            findings.extend(finding(context, "does not allow", spellings.source, &users));
        }
    }
    findings
}

/// None where there are no users.
fn finding(context: &Context, verdict: &str, source_name: String, users: &[Global]) -> Option<Finding> {
    let name = context.name(users.first()?.symbol.name);
    let before = format!("the policy {verdict} the use of ");
    let help = "do without it, or add an exception for the member that needs it";

    let mut finding = Finding::new(format!("{before}`{source_name}`"), help).about(name);
    finding.name = Some(source_name);
    Some(finding.at(users.iter().map(Global::location)).folded(before, ""))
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
