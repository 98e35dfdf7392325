use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::link::{Clash, Conflict};
use crate::model::words::list;
use crate::model::{Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "shadowed-definition",
    level: Some(Severity::Warning),
    summary: "Link order silently picks one of two definitions.",
    explanation: "\
A linker takes a member from an archive only for a name that is still undefined. When two \
libraries define one name, the first wins and nothing is said, even for calls from inside the \
second. If a program later needs both members, the link fails with a duplicate.

Rename one of them, make it `static`, or link only one of the libraries.

It is a note where the members are identical, or are not known to meet.",
    checks: &[Check::Units(shadowed)],
};

fn shadowed(context: &Context) -> Vec<Finding> {
    let clashes = context
        .resolution
        .clashes
        .iter()
        .filter(|clash| matches!(clash.conflict, Conflict::Shadowed | Conflict::Harmless));
    clashes.map(|clash| shadow(context, clash)).collect()
}

fn shadow(context: &Context, clash: &Clash) -> Finding {
    let name = context.index.name(clash.name);
    let files = clash
        .definitions
        .iter()
        .map(|entry| context.inputs[entry.unit].file)
        .unique()
        .map(|file| &context.inputs[file])
        .collect_vec();
    let distinct = files.iter().map(|file| file.name()).all_unique();
    let names = list(files.iter().map(|file| {
        if distinct {
            file.name()
        } else {
            file.path.display().to_string()
        }
    }));
    let before = format!("{names} {} define ", if files.len() == 2 { "both" } else { "each" });
    let (after, help, severity) = match clash.conflict {
        Conflict::Harmless => (
            "",
            "nothing to do while they are the same code, or are never linked together",
            Severity::Note,
        ),
        _ if context.link.is_some() => (
            "; the link takes the first",
            "rename one side or make it `static`, or link only one of them",
            Severity::Warning,
        ),
        _ => (
            "; link order picks one",
            "rename one side or make it `static`, or link only one of them",
            Severity::Warning,
        ),
    };
    let finding = Finding::new(format!("{before}{name}{after}"), help)
        .about(name)
        .at_most(severity)
        .folded(before, after);
    finding.at(clash.definitions.iter().map(|&entry| context.definition(entry)))
}
