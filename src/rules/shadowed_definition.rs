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
    checks: &[Check::Clashes(shadowed)],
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
    let file_ids = clash
        .definitions
        .iter()
        .map(|entry| context.inputs[entry.unit].file)
        .unique();
    let files = file_ids.map(|file| &context.inputs[file]).collect_vec();

    let mut file_names = files.iter().map(|file| file.name()).collect_vec();
    if !file_names.iter().all_unique() {
        file_names = files.iter().map(|file| file.path.display().to_string()).collect();
    }
    let quantifier = if files.len() == 2 { "both" } else { "each" };
    let before = format!("{} {quantifier} define ", list(file_names));

    let finding = if clash.conflict == Conflict::Harmless {
        let help = "nothing to do while they are the same code, or are never linked together";
        Finding::new(format!("{before}{name}"), help)
            .folded(before, "")
            .at_most(Severity::Note)
    } else {
        let after = if context.resolution.knows_winners() {
            "; the link takes the first"
        } else {
            "; link order picks one"
        };
        let help = "rename one side or make it `static`, or link only one of them";
        Finding::new(format!("{before}{name}{after}"), help).folded(before, after)
    };

    finding
        .about(name)
        .at(clash.definitions.iter().map(|&entry| context.definition(entry)))
}
