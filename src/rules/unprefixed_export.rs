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
names that compilers and linkers make are exempt. So are operators and specialisations for the \
namespace's own types.",
    checks: &[Check::Units(unprefixed)],
};

fn unprefixed(context: &Context) -> Vec<Finding> {
    if context.contract.prefixes.is_empty() || context.link.is_some() {
        return Vec::new();
    }
    let prefixes = context
        .contract
        .prefixes
        .iter()
        .map(|prefix| format!("`{prefix}`"))
        .join(" or ");
    let finding = |same: Vec<Global>| {
        let name = same.iter().find(|global| global.is_chosen())?.name;
        (!context.contract.has_prefix(name)).then(|| {
            Finding::new(
                format!("{name} is global and does not start with {prefixes}"),
                "rename it, or make it `static`",
            )
            .about(name)
            .at(same.iter().map(Global::location))
            .folded("", format!(" are global and do not start with {prefixes}"))
        })
    };
    context
        .surface()
        .libraries()
        .definitions()
        .into_values()
        .filter_map(finding)
        .collect()
}
