use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::debug;
use crate::link::{Clash, Conflict};
use crate::model::words::{base_name, list};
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

It is a note where the members are identical, where one includes the other's source, or where they \
are not known to meet.",
    checks: &[Check::Clashes(shadowed)],
};

fn shadowed(context: &Context) -> Vec<Finding> {
    let mut clashes: Vec<&Clash> = context.resolution.clashes.iter().collect();
    clashes.retain(|clash| matches!(clash.conflict, Conflict::Shadowed | Conflict::Harmless));

    let mut findings: Vec<Finding> = clashes.iter().map(|clash| shadow(context, clash)).collect();
    debug::find_lines(
        context.inputs,
        findings.iter_mut().flat_map(|finding| &mut finding.locations),
    );
    for (clash, finding) in clashes.iter().zip(&mut findings) {
        if is_included_source(context, clash, finding) {
            finding.severity = Severity::Note;
            finding.help = "nothing to do: one side includes the other's source, so both are the same line".to_owned();
        }
    }
    findings
}

/// A test may `#include` the source that it tests, to reach its statics. One source that is compiled
/// twice is another matter, since that is usually done with different macros.
fn is_included_source(context: &Context, clash: &Clash, finding: &Finding) -> bool {
    let Some(file) = finding.locations[0].file.as_ref().filter(|_| finding.is_at_one_line()) else {
        return false;
    };
    let sources = clash
        .definitions
        .iter()
        .filter_map(|entry| context.inputs[entry.unit].source);
    let is_own_source = |source: &[u8]| base_name(source) == base_name(file.as_bytes());
    !sources.map(is_own_source).all_equal()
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
