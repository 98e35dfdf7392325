use super::{Check, Context, Rule};
use crate::contract::Global;
use crate::model::{Finding, Severity, Spellings};

pub(super) static RULE: Rule = Rule {
    name: "unexpected-export",
    level: Some(Severity::Error),
    summary: "A global is not in the list that `--exports` gives.",
    explanation: "\
Users can link to any global, and you then cannot remove it without breaking them. In a static library \
this includes hidden globals, and those that a version script makes `local`, since both can still clash \
with a user's names.

Make it `static`, or add it to the list. `main`, inline functions, templates and the names that \
compilers and linkers make are exempt.",
    checks: &[Check::Inferred(unexpected)],
};

fn unexpected(context: &Context) -> Vec<Finding> {
    let Some(list) = &context.contract.exports else {
        return Vec::new();
    };

    let mut findings = Vec::new();
    for definitions in context.surface().libraries().definitions().into_values() {
        if let Some(&Global { name, .. }) = definitions.iter().find(|global| global.is_chosen())
            && !list.permits(&Spellings::with_link_name(name))
        {
            let message = format!("{name} is global but not in the export list");
            let finding = Finding::new(message, "make it `static`, or add it to the list")
                .about(name)
                .at(definitions.iter().map(Global::location))
                .folded("", " are global but not in the export list");
            findings.push(finding);
        }
    }
    findings
}
