use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::contract::Global;
use crate::model::{Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "unprefixed-export",
    level: Some(Severity::Error),
    summary: "A global lacks the prefix or namespace that `--prefix` gives.",
    explanation: "\
Every global of a static library shares one namespace with the program and all its other libraries. \
That holds for hidden ones too. A helper called `swap_bytes` clashes with the user's own, or \
silently takes its place.

Make it `static` if one file uses it, or else rename it. `main`, inline functions, templates and the \
names that compilers and linkers make are exempt. So are C++ operators and template specialisations for \
your own types, such as `std::hash<acme::Id>`.",
    checks: &[Check::Inferred(unprefixed)],
};

fn unprefixed(context: &Context) -> Vec<Finding> {
    let contract = context.contract;
    if contract.prefixes.is_empty() {
        return Vec::new();
    }
    let prefixes = contract
        .prefixes
        .iter()
        .map(|prefix| format!("`{prefix}`"))
        .join(" or ");

    let mut findings = Vec::new();
    for definitions in context.surface().libraries().definitions().into_values() {
        if let Some(&Global { name, .. }) = definitions.iter().find(|global| global.is_chosen())
            && !contract.has_prefix(name)
        {
            let message = format!("{name} is global and does not start with {prefixes}");
            let finding = Finding::new(message, "rename it, or make it `static`")
                .about(name)
                .at(definitions.iter().map(Global::location))
                .folded("", format!(" are global and do not start with {prefixes}"));
            findings.push(finding);
        }
    }
    findings
}
